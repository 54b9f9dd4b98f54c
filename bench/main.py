# SPDX-License-Identifier: MIT
"""Prints the benchmarks, or checks them against the recorded figures."""

import argparse
import json
import sys
from collections.abc import Iterator
from pathlib import Path

import cortex_m
import foreign
import guest
import host
import reading

RECORD = Path(__file__).with_name("data") / "recorded.json"


def flatten(figures: guest.Figures) -> Iterator[tuple[str, float]]:
    for name, value in figures.items():
        if isinstance(value, dict):
            yield from ((f"{name}.{key}", v) for key, v in flatten(value))
        else:
            yield name, value


def compiler() -> str:
    return guest.output(["arm-none-eabi-gcc", "-dumpfullversion"]).strip()


def check(figures: guest.Figures) -> None:
    """In TAP. The limits are the record, the peers, and 10 tasks for 1000."""
    now = dict(flatten(figures))
    record = json.loads(RECORD.read_text())
    limits = []
    if record.pop("compiler") == compiler():
        limits += [(name, limit, "its record")
                   for name, limit in flatten(record)]
        for suffix, kind, count in (("", "accounting", 7),
                                    ("_stats", "statistics", 7),
                                    ("_trace", "trace", 4)):
            limits += [(f"cycles_per_op{suffix}.{name}", peer, "the best peer")
                       for name, peer in guest.best_peer(kind).items()][:count]
    else:
        print("# The record and the peers' figures are for another compiler.")
    limits += [(f"by_tasks.1000.{name}", value, "with 10 tasks")
               for name, value in figures["by_tasks"]["10"].items()
               if name in ("switch", "wake_up", "tick", "longest_masked")]
    print(f"1..{len(limits)}")
    for number, (name, limit, what) in enumerate(limits, 1):
        print("ok" if now[name] <= limit else "not ok", number,
              f"{name} is {now[name]}; {what}: {limit}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench")
    parser.add_argument("build", type=Path)
    choice = parser.add_mutually_exclusive_group()
    for flag in ("--json", "--check", "--record"):
        choice.add_argument(flag, action="store_true")
    options = parser.parse_args()

    if options.check:
        check(guest.gated(options.build))
    elif options.record:
        record = {"compiler": compiler()} | guest.gated(options.build)
        RECORD.write_text(json.dumps(record, indent=2) + "\n")
    else:
        print("measuring; about 3 minutes", file=sys.stderr)
        figures = (guest.measure(options.build) | host.measure(options.build)
                   | cortex_m.measure(options.build)
                   | foreign.measure(options.build)
                   | reading.measure(options.build))
        if options.json:
            print(json.dumps(figures, indent=2))
        else:
            for name, value in flatten(figures):
                print(f"{name:<56} {value:>9}")


if __name__ == "__main__":
    main()
