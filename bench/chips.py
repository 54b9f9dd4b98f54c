# SPDX-License-Identifier: MIT
"""Compares the Cortex-M's cycle time with the real chips that CMEmu ran."""

import argparse
import os
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean

import cmemu

# No rule was tuned on these.
RESERVED = ["crc32", "md5sum", "nbody", "nettle-sha256", "picojpeg", "slre",
            "statemate", "asymmetric", "signature", "symmetric"]

# They call the CC2650's ROM, which is not in the checkout.
NEEDS_ROM = "rom_crypto"

# In a shorter program, the call that starts it would be much of the time.
LEAST_CYCLES = 1000

# Each stores the cycles between two reads of CYCCNT, on either side of an
# entry, a tail-chain or a return.
EXCEPTION_PROGRAMS = ["interrupt_handler_latencies", "tail_chain",
                      "tail_chain_same_interrupt",
                      "interrupt_handler_different_mem"]


def on_or_off(value: object) -> str:
    return "on" if value else "off"


def flash_of(name: str, measurement: cmemu.Measurement) -> dict[str, object]:
    """TI's flash controller is not modelled, so its setting is given."""
    if name == "STM32F100":
        return {}
    return {"cache": on_or_off(measurement.settings.get("cache_enabled")),
            "line-buffer": on_or_off(measurement.settings.get("lbEn", True))}


def programs(tests: Path, name: str, options: argparse.Namespace
             ) -> Iterator[tuple[str, cmemu.Measurement]]:
    chip = cmemu.CHIPS[name]
    for archive in sorted((tests / chip.folder / "benchmarks")
                          .rglob("*.tzst")):
        if ((archive.stem in RESERVED) == options.tuning
                or archive.parent.name == NEEDS_ROM
                or not re.search(options.only, f"{name}/{archive.stem}")):
            continue
        for measurement in cmemu.measurements(chip, archive):
            settings = measurement.settings
            as_reset = settings["wbEn"] and (settings["lbEn"]
                                             or name == "STM32F100")
            if ((as_reset or options.all_settings)
                    and measurement.on_the_chip("cyccnt")[0] >= LEAST_CYCLES):
                yield archive.stem, measurement


def compare_programs(qemu: Path, tests: Path,
                     options: argparse.Namespace) -> None:
    def run(job: tuple[str, str, cmemu.Measurement]) -> tuple[str, float]:
        name, program, measurement = job
        flash = flash_of(name, measurement)
        group = name + (f", cache {flash['cache']}" if flash else "")
        real, = measurement.on_the_chip("cyccnt")
        ours, = cmemu.in_qemu(qemu, measurement, "cyccnt", flash)
        error = 100 * (ours - real) / real
        level = measurement.settings["BENCHMARK_OPT_LEVEL"]
        print(f"{group:<18} {program:<22} {level:<4} {real:>11} {ours:>11} "
              f"{error:>+7.2f}%\n", end="", flush=True)
        return group, abs(error)

    print(f"{'Chip':<18} {'Program':<27} {'On the chip':>11} {'In QEMU':>11} "
          f"{'Error':>8}")
    errors = defaultdict(list)
    with ThreadPoolExecutor(options.jobs) as pool:
        for group, error in pool.map(run, (
                (name, *program) for name in cmemu.CHIPS
                for program in programs(tests, name, options))):
            errors[group].append(error)
    print(f"\n{'Chip':<18} {'Images':>6} {'Mean error':>11} {'Worst':>8}")
    for group, values in errors.items():
        print(f"{group:<18} {len(values):>6} {fmean(values):>10.2f}% "
              f"{max(values):>7.2f}%")


def compare_exceptions(qemu: Path, tests: Path) -> None:
    chip = cmemu.CHIPS["CC2650"]
    print(f"\n{'Exceptions on the CC2650':<32} {'Spans':>6} "
          f"{'Worst, in cycles':>17}")
    for program in EXCEPTION_PROGRAMS:
        errors = [
            abs(ours - real)
            for measurement in cmemu.measurements(
                chip, tests / chip.folder / "interrupts" / f"{program}.tzst")
            for real, ours in zip(
                measurement.on_the_chip("times"),
                cmemu.in_qemu(qemu, measurement, "times", {"cache": "off"}))
            if real]
        print(f"{program:<32} {len(errors):>6} {max(errors):>17}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/chips", description=__doc__)
    parser.add_argument("build", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("checkout", type=Path, help="of CMEmu")
    parser.add_argument("--tuning", action="store_true",
                        help="run the programs that are not reserved")
    parser.add_argument("--all-settings", action="store_true",
                        help="also with the line buffer or write buffer off")
    parser.add_argument("--only", default="", metavar="REGEX",
                        help="of CHIP/PROGRAM, such as STM32F100/crc32")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options = parser.parse_args()

    tests = options.checkout / "cmemu-tests" / "tests"
    for chip in cmemu.CHIPS.values():
        if not (tests / chip.folder / "benchmarks").is_dir():
            sys.exit(f"{options.checkout} is not a checkout of CMEmu: it has "
                     f"no cmemu-tests/tests/{chip.folder}/benchmarks")
    qemu = options.build / "bin" / "qemu-system-arm"
    compare_programs(qemu, tests, options)
    compare_exceptions(qemu, tests)


if __name__ == "__main__":
    main()
