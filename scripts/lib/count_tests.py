#!/usr/bin/env python3
# SPDX-License-Identifier: MIT
"""Total the cases in Meson's test log.

Meson itself counts only programs, and does not show why a TAP case failed.
"""

import argparse
import json
import re
import sys
from collections import Counter
from pathlib import Path

VERDICTS = {"OK": "passed", "EXPECTEDFAIL": "passed", "SKIP": "skipped"}
FAILURE = re.compile(r"^not ok .*\n(?:#.*\n)*", re.MULTILINE)


def count_program(result: str, output: str) -> Counter[str]:
    """Count a program's TAP cases, or the program itself if it has none."""
    verdict = VERDICTS.get(result, "failed")
    counts: Counter[str] = Counter()
    for status, rest in re.findall(r"^(ok|not ok) (.*)", output, re.MULTILINE):
        if re.search(r"# *(SKIP|TODO)", rest, re.IGNORECASE):
            counts["skipped"] += 1
        else:
            counts["passed" if status == "ok" else "failed"] += 1
    # A crash or a time-out leaves no "not ok" behind.
    if not counts or (verdict == "failed" and not counts["failed"]):
        counts[verdict] += 1
    return counts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lint", choices=["OK", "FAIL"],
                        help="count the linters as one more case")
    parser.add_argument("log", type=Path)
    args = parser.parse_args()

    if not args.log.exists():
        sys.exit("irtos: error: no test ran")
    total = count_program(args.lint, "") if args.lint else Counter()
    with args.log.open(encoding="utf-8") as log:
        for line in log:
            test = json.loads(line)
            total += count_program(test["result"], test["stdout"])
            print(*FAILURE.findall(test["stdout"]), sep="", end="")

    if args.lint == "FAIL":
        print("The linters failed: see above, or run scripts/lint.")
    skipped = f", {total['skipped']} skipped" if total["skipped"] else ""
    print(f"{total['passed']} passed, {total['failed']} failed{skipped}")
    return 1 if total["failed"] or not total["passed"] else 0


if __name__ == "__main__":
    sys.exit(main())
