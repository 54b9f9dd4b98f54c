# SPDX-License-Identifier: MIT
"""What the Cortex-M's cycle time costs the host."""

import subprocess
import tempfile
from pathlib import Path

import host

SOURCES = Path(__file__).resolve().parent.parent / "tests/cortex-m"
BOARD = "netduinoplus2"
TICK_CYCLES = 72_000
RECORDED_SECONDS = 5

# About 200 million instructions of each.
ROUNDS = {"everything": 40_000, "sort": 100_000, "arithmetic": 200_000,
          "look_up": 150_000, "sprawl": 300_000}


def firmware(directory: str, work: str, rounds: int) -> str:
    elf = f"{directory}/{work}-{rounds}.elf"
    subprocess.run([
        "arm-none-eabi-gcc", "-mcpu=cortex-m4", "-mthumb", "-mfloat-abi=hard",
        "-mfpu=fpv4-sp-d16", "-O2", "-g", "-nostartfiles", f"-DWORK={work}",
        f"-DROUNDS={rounds}U", f"-DTICK_CYCLES={TICK_CYCLES}",
        "-Wl,--defsym=flash_start=0x08000000,--defsym=ram_bytes=128K",
        f"-T{SOURCES}/firmware.ld", SOURCES / "start.c", SOURCES / "mixed.c",
        "-o", elf], check=True)
    return elf


def ratios(build: Path, elf: str) -> dict[str, float]:
    """For the same work, over instruction time."""
    def seconds(shift: str, setting: str) -> float:
        return host.cost([
            f"{build}/bin/qemu-system-arm", "-M", BOARD, "-nodefaults",
            "-display", "none", "-semihosting", "-kernel", elf,
            "-icount", f"shift={shift},sleep=off",
            "-global", f"cortex-m-timing.{setting}"]).cpu

    base = seconds("cycles", "model=instructions")
    return {name: round(seconds(*how) / base, 2) for name, how in {
        "no_waits": ("cycles", "wait-states=0"),
        "two_waits": ("cycles", "wait-states=2"),
        "plain_icount": ("4", "model=instructions")}.items()}


def for_the_same_time(build: Path, directory: str) -> dict[str, float]:
    """`irtos run --record` on a core that never sleeps."""
    elf = firmware(directory, "everything", 2**32 - 1)
    cycles, instructions = (host.cost([
        f"{build}/bin/irtos", "run", elf, "--board", BOARD, "--time", kind,
        "--for", f"{RECORDED_SECONDS}s", "--force", "--record",
        f"{directory}/run"]).cpu for kind in ("cycles", "instructions"))
    return {"cycles_over_instructions": round(cycles / instructions, 2),
            "times_real_time": round(RECORDED_SECONDS / cycles, 1)}


def measure(build: Path) -> dict[str, object]:
    with tempfile.TemporaryDirectory() as directory:
        return {
            "cortex_m_cycles_over_instructions": {
                work: ratios(build, firmware(directory, work, rounds))
                for work, rounds in ROUNDS.items()},
            "cortex_m_recording": for_the_same_time(build, directory)}
