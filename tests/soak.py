#!/usr/bin/python3
# SPDX-License-Identifier: MIT
"""Runs seeded random workloads against the observer."""
import argparse
import json
import os
import random
import shlex
import sys
from concurrent.futures import ThreadPoolExecutor

from support import CASES, GUESTS, IRTOS, case, error_counts, irtos


def command(seed: int) -> list[str]:
    """The seed chooses the kernel's build and the machine too."""
    chance = random.Random(seed)
    elf = chance.choice([CASES, CASES, GUESTS / "tests/cases-debug.elf"])
    tick_us = chance.choice([0, 500, 1000, 10000])
    shift = chance.choice([2, 3, 3, 4, 5])
    stray = chance.choice(["on", "off"])
    return ["verify", str(elf), "--json", "--", "-icount", f"shift={shift}",
            "-global", f"s3c2800-timer.stray-read={stray}",
            *case("random_workload", tick_us, seed)]


def failure(seed: int) -> str:
    """What went wrong with a workload, or nothing."""
    result = irtos(*command(seed))
    if result.returncode == 0:
        return ""
    rows = json.loads(result.stdout or "{}").get("contexts", [])
    return "".join([
        f"seed {seed}: {shlex.join([str(IRTOS), *command(seed)])}\n",
        *(f"  {c['name']} is off by {error_counts(c):+.1f} counts in "
          f"{c['slices']} slices\n" for c in rows if not c["ok"]),
        result.stderr])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=1000)
    parser.add_argument("--first-seed", type=int, default=1)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.count)
    failed = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for done, text in enumerate(pool.map(failure, seeds), 1):
            failed += bool(text)
            print(text, end="", flush=True)
            if done % 100 == 0:
                print(f"{done} of {len(seeds)}", file=sys.stderr)
    print(f"{len(seeds) - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
