# SPDX-License-Identifier: MIT
"""The kernel's figures. They are exact, and the same in every run."""

import json
import math
import re
import subprocess
import tempfile
from pathlib import Path
from statistics import fmean
from typing import Any

Figures = dict[str, Any]

NS_PER_INSTRUCTION = 8
NS_PER_CYCLE = 5
SWEEP = 0x100
PEERS = {"cooperative": 71, "preemptive": 197, "interrupt": 116,
         "interrupt_preemption": 313, "message": 131, "synchronization": 55,
         "memory": 64}

# What a peer has no part of, or leaves to its board support package.
RUNTIME = re.compile(r"board_|drivers_|libc_|kernel_report_"
                     r"|port_(exception|lockdown|mmu|panic|reset|vectors)"
                     r"|kernel_(system_stop|usage_snapshot)")


def parameter(value: int) -> list[str]:
    return ["-device", f"loader,addr=0x08000100,data={value},data-len=4"]


def output(command: list[str]) -> str:
    return subprocess.run(command, stdin=subprocess.DEVNULL, text=True,
                          stdout=subprocess.PIPE, timeout=300,
                          check=True).stdout


def run(build: Path, name: str, value: int, shift: int | str = 3,
        *more: str) -> dict[str, str]:
    """The "name value" lines that a benchmark prints."""
    text = output([
        f"{build}/bin/qemu-system-arm", "-M", "smdk2800", "-display", "none",
        "-serial", "stdio", "-no-reboot", "-icount",
        f"shift={shift},sleep=off", "-kernel",
        f"{build}/guest/bench/{name}.elf", *parameter(value), *more])
    if "fault" in text:
        raise RuntimeError(text)
    return dict(re.findall(r"^(\w+) (\S+)$", text, re.MULTILINE))


def speed(build: Path, program: str = "speed",
          cycles: bool = False) -> dict[str, float]:
    runs = [run(build, program, number, "cycles" if cycles else 3)
            for number in range(len(PEERS))]
    unit_ns = NS_PER_CYCLE if cycles else NS_PER_INSTRUCTION
    return {r["workload"]: round(int(r["ns"]) / unit_ns
                                 / int(r["operations"]), 1) for r in runs}


def mean_ratio(figures: dict[str, float]) -> float:
    ratios = [figures[name] / peer for name, peer in PEERS.items()]
    return round(math.pow(math.prod(ratios), 1 / len(ratios)), 3)


def sizes(build: Path) -> dict[str, int]:
    """Code and constants of the kernel's library in the speed benchmark."""
    text = (build / "guest/bench/speed.map").read_text()
    totals = {"kernel_text_bytes": 0, "runtime_text_bytes": 0}
    for size, member in re.findall(
            r"^ \.(?:text|rodata|mk\.vectors)\S*\s+\w+\s+(\w+) "
            r".*libirtos\.a.(.*)",
            text.partition("Linker script and memory map")[2], re.MULTILINE):
        kind = "runtime" if RUNTIME.search(member) else "kernel"
        totals[f"{kind}_text_bytes"] += int(size, 16)
    image = output(["arm-none-eabi-size", f"{build}/guest/bench/speed.elf"])
    return totals | {"image_text_bytes": int(image.splitlines()[1].split()[0])}


def scale(build: Path, tasks: int) -> dict[str, int]:
    symbols = output(["arm-none-eabi-nm", f"{build}/guest/bench/scale.elf"])
    landmarks = "".join(
        f",{name.lower()}=0x{address}" for address, name in re.findall(
            r"(\w+) T MK_Usage(Begins|Instant)", symbols))
    observer = f"{build}/libexec/irtos/observer.so".replace(",", ",,")
    with tempfile.NamedTemporaryFile("r") as seen:
        figures = run(build, "scale", tasks, 7, "-plugin",
                      f"file={observer},out={seen.name},irq-off=on{landmarks}")
        figures["longest_masked"] = re.findall(r"irq-off \d+ (\d+)",
                                               seen.read())[0]
    return {name: int(value) for name, value in figures.items()}


def accuracy(build: Path, time: str, phases: range) -> dict[str, float]:
    """The task's error over the phases, against the observer."""
    errors: list[float] = []
    per_interrupt = []
    unit_ns = NS_PER_CYCLE if time == "cycles" else NS_PER_INSTRUCTION
    for phase in phases:
        usage = json.loads(output([
            f"{build}/bin/irtos", "verify", "--json", "--time", time,
            f"{build}/guest/bench/accuracy.elf", "--", *parameter(phase)]))
        task = usage["contexts"][0]
        error = task["counts"] - task["true_counts"]
        errors.append(100 * error / task["true_counts"])
        per_interrupt.append(error * 1e9 / usage["timer_hz"] / unit_ns
                             / task["slices"])
    worst = max(errors, key=math.fabs)
    return {
        "mean_error_percent": round(fmean(errors), 5),
        "worst_error_percent": round(worst, 5),
        f"mean_{time}_per_interrupt": round(fmean(per_interrupt), 2)}


def gated(build: Path) -> Figures:
    """The figures that must not get worse."""
    return {"instructions_per_op": speed(build),
            "cycles_per_op": speed(build, cycles=True), **sizes(build),
            "by_tasks": {str(n): scale(build, n) for n in (10, 100, 1000)}}


def measure(build: Path) -> Figures:
    figures = gated(build)
    figures["mean_ratio_to_peers"] = mean_ratio(figures["instructions_per_op"])
    for variant in ("unaccounted", "stats", "trace"):
        figures[f"instructions_per_op_{variant}"] = speed(
            build, f"speed-{variant}")
    figures["accuracy"] = accuracy(build, "instructions", range(20))
    figures["accuracy_in_cycles"] = accuracy(build, "cycles", range(32))
    figures["accuracy_in_cycles_sweeping"] = accuracy(
        build, "cycles", range(SWEEP, SWEEP + 32))
    return figures
