# SPDX-License-Identifier: MIT
"""The emulator's figures, which depend on the host."""

import os
import shutil
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

import guest

ROUNDS = 3
IDLE_SECONDS = 100
RECORDED_SECONDS = 10
REQUEST = 0x3151455254524921
TIMEOUT = ["timeout", "300"]
STORE_LOOPS = ["words", "bytes", "stm", "two_rows", "copy", "unrolled"]
STORE_MEMORIES = ["uncached", "buffered", "write_through", "write_back"]


class Cost(NamedTuple):
    seconds: float
    kib: int  # the peak of the largest process
    cpu: float  # the seconds of all processes together


def cost(command: list[str]) -> Cost:
    """The least of each in a few runs."""
    runs = []
    for _ in range(ROUNDS):
        start = time.monotonic()
        child = subprocess.Popen(
            TIMEOUT + command, stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, child.returncode, resources = os.wait4(child.pid, 0)
        if child.returncode:
            raise RuntimeError(f"{command} failed")
        runs.append(Cost(time.monotonic() - start, resources.ru_maxrss,
                         resources.ru_utime + resources.ru_stime))
    return Cost(min(run.seconds for run in runs), min(run.kib for run in runs),
                min(run.cpu for run in runs))


def board(build: Path) -> dict[str, float]:
    """Our board's cost over the stock versatilepb's."""
    stock = shutil.which("qemu-system-arm", path=os.defpath)
    ratios = {}
    for loop in ("start", "compute", "poll", "interrupt"):
        ours, theirs = (cost([
            f"{qemu}", "-M", machine, "-m", "32", "-display", "none",
            "-nodefaults", "-no-reboot", "-icount", "shift=3,sleep=off",
            "-kernel", f"{build}/guest/bench/{machine}-{loop}.elf"])
            for qemu, machine in ((build / "bin/qemu-system-arm", "smdk2800"),
                                  (stock, "versatilepb")))
        ratios[f"{loop}_time"] = round(ours[0] / theirs[0], 2)
        if loop == "start":
            ratios["peak_memory"] = round(ours[1] / theirs[1], 2)
    return ratios


def bare_seconds(build: Path, program: str, shift: str, *more: str) -> float:
    """Of a benchmark's program in our QEMU alone."""
    return cost([
        f"{build}/bin/qemu-system-arm", "-M", "smdk2800", "-display", "none",
        "-nodefaults", "-no-reboot", "-icount", f"shift={shift},sleep=off",
        "-kernel", f"{build}/guest/bench/{program}.elf", *more])[0]


def cycle_time(build: Path) -> dict[str, float]:
    """The host's time for the same work, in cycles over in instructions."""
    seconds = partial(bare_seconds, build)

    def for_one_operation(number: int, shift: str) -> float:
        ticks = ["-device", "loader,addr=0x08000104,data=100,data-len=4"]
        operations = guest.run(build, "speed", number, shift, *ticks)
        return (seconds("speed", shift, *guest.parameter(number), *ticks)
                - seconds("smdk2800-start", shift)
                ) / int(operations["operations"])

    ratios = {"compute": seconds("smdk2800-compute", "cycles")
              / seconds("smdk2800-compute", "3")}
    for number, name in enumerate(guest.WORKLOADS):
        ratios[name] = (for_one_operation(number, "cycles")
                        / for_one_operation(number, "3"))
    return {name: round(ratio, 2) for name, ratio in ratios.items()}


def stores(build: Path) -> dict[str, float]:
    """The same for stores.S, without QEMU's start."""
    start = bare_seconds(build, "smdk2800-start", "3")

    def ratio(loop: int, memory: int) -> float:
        cycles, instructions = (
            bare_seconds(build, "stores", shift,
                         *guest.parameter(4 * loop + memory)) - start
            for shift in ("cycles", "3"))
        return round(cycles / instructions, 2)

    through = STORE_MEMORIES.index("write_through")
    return {**{name: ratio(0, memory)
               for memory, name in enumerate(STORE_MEMORIES)},
            **{name: ratio(loop, through)
               for loop, name in enumerate(STORE_LOOPS) if loop}}


def idle_speed(build: Path) -> float:
    return round(IDLE_SECONDS / cost([
        f"{build}/bin/irtos", "run", f"{build}/guest/bench/idle.elf",
        "--for", f"{IDLE_SECONDS}s"])[0], 1)


def recording(build: Path) -> dict[str, float]:
    """`irtos run --record` on plant.c, over QEMU alone and a shorter run."""
    def record(seconds: int) -> Cost:
        with tempfile.TemporaryDirectory() as directory:
            return cost([f"{build}/bin/irtos", "run", plant, "--for",
                         f"{seconds}s", "--force", "--record", directory])

    plant = f"{build}/guest/bench/plant.elf"
    short, long = record(RECORDED_SECONDS // 10), record(RECORDED_SECONDS)
    alone = bare_seconds(
        build, "plant", "3",
        "-serial", "file:/dev/null", "-serial", "file:/dev/null",
        "-device", f"loader,addr=0x08000000,data={REQUEST},data-len=8",
        "-device",
        f"loader,addr=0x08000008,data={RECORDED_SECONDS * 10**9},data-len=8")
    plain = cost([f"{build}/bin/irtos", "run", plant, "--for",
                  f"{RECORDED_SECONDS}s"])
    return {"time_over_a_plain_run": round(long[0] / plain[0], 2),
            "time_over_qemu_alone": round(long[0] / alone, 2),
            "memory_over_a_tenth_of_the_run": round(long[1] / short[1], 2)}


def measure(build: Path) -> dict[str, object]:
    return {"board_over_versatilepb": board(build),
            "cycles_over_instructions": cycle_time(build),
            "cycles_over_instructions_on_stores": stores(build),
            "recording": recording(build),
            "idle_times_real_time": idle_speed(build)}
