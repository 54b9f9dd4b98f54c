# SPDX-License-Identifier: MIT
"""What it costs the host to record another kernel on a Cortex-M."""

import subprocess
import tempfile
from pathlib import Path

import host

TESTS = Path(__file__).resolve().parents[1] / "tests"
WORKS = ["switching", "sorting", "copying", "hectic"]
SECONDS = 10


def compile_firmware(work: str, elf: Path) -> None:
    """The tests' scheduler, with the blocks and the stores of FreeRTOS.

    Or else hectic.c, which has many exceptions and masks, and only a pointer.
    """
    kernel = [TESTS / "kernels" / name
              for name in ("toy.c", "port.c", "freertos.c")]
    sources = ([TESTS / "cortex-m/hectic.c"] if work == "hectic"
               else [TESTS / "kernels/busy.c", *kernel])
    subprocess.run([
        "arm-none-eabi-gcc", "-mcpu=cortex-m3", "-mthumb", "-O2", "-g",
        "-nostartfiles", f"-DWORK={work}", f"-I{TESTS}/cortex-m",
        *(f"-ffile-prefix-map={file}=tasks.c" for file in kernel),
        "-Wl,--defsym=flash_start=0,--defsym=ram_bytes=4M",
        f"-T{TESTS}/cortex-m/firmware.ld", TESTS / "cortex-m/start.c",
        *sources, "-o", elf], check=True)


def ratios(build: Path, work: str, directory: Path) -> dict[str, float]:
    elf, stop = directory / "busy.elf", directory / "stop"

    def record(seconds: int) -> host.Cost:
        return host.cost([
            f"{build}/bin/irtos", "run", f"{elf}", "--board", "mps2-an385",
            "--for", f"{seconds}s", "--force", "--record", f"{directory}/r",
            *(["--current-task", "running"] if work == "hectic" else [])])

    compile_firmware(work, elf)
    stop.write_text(f"{SECONDS * 10**9} stop 0\n")
    alone = host.cost([
        f"{build}/bin/qemu-system-arm", "-M", f"mps2-an385,stimulus={stop}",
        "-display", "none", "-nodefaults", "-icount", "shift=cycles,sleep=off",
        "-kernel", f"{elf}"])
    short, long = record(SECONDS // 5), record(SECONDS)
    return {"time_over_qemu_alone": round(long.seconds / alone.seconds, 2),
            "cpu_over_qemu_alone": round(long.cpu / alone.cpu, 2),
            "memory_over_a_fifth_of_the_run": round(long.kib / short.kib, 2)}


def measure(build: Path) -> dict[str, object]:
    with tempfile.TemporaryDirectory() as directory:
        return {"recording_another_kernel": {
            work: ratios(build, work, Path(directory)) for work in WORKS}}
