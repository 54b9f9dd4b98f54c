# SPDX-License-Identifier: MIT
"""The kernel's figures. They are exact, and the same in every run."""

import json
import math
import re
import subprocess
import tempfile
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import Any

Figures = dict[str, Any]

NS_PER_INSTRUCTION = 8
NS_PER_CYCLE = 5
SWEEP = 0x100
PEERS = json.loads((Path(__file__).parent / "data/peers.json").read_text())
WORKLOADS: list[str] = PEERS["workloads"]

# The events that a trace has of each operation of events.c.
EVENTS = {"yield": 2, "lock": 2, "pass": 2, "wake": 4, "mark": 1}

# What a peer has no part of, or leaves to its board support package.
RUNTIME = re.compile(r"board_smdk2800_(?!intc|fast)|drivers_|libc_"
                     r"|armv4t_(exception|lockdown|mmu|panic|reset|vectors)"
                     r"|kernel_(report_|system_stop|usage_snapshot)")


def parameter(value: int) -> list[str]:
    return ["-device", f"loader,addr=0x08000100,data={value},data-len=4"]


def output(command: list[str]) -> str:
    return subprocess.run(command, stdin=subprocess.DEVNULL, text=True,
                          capture_output=True, timeout=300, check=True).stdout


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
            for number in range(len(WORKLOADS))]
    unit_ns = NS_PER_CYCLE if cycles else NS_PER_INSTRUCTION
    return {r["workload"]: round(int(r["us"]) * 1000 / unit_ns
                                 / int(r["operations"]), 1) for r in runs}


def best_peer(kind: str) -> dict[str, int]:
    """The fewest cycles of any peer that is built so, for each workload."""
    return dict(zip(WORKLOADS, (min(column) for column in zip(
        *(peer["cycles"] for peer in PEERS[kind].values())))))


def mean_ratio(cycles: dict[str, float], kind: str) -> float:
    return round(geometric_mean(
        cycles[name] / peer for name, peer in best_peer(kind).items()), 3)


def event_costs(build: Path) -> dict[str, float]:
    """Instructions that the statistics and the trace add."""
    plain, stats, trace = (
        {name: int(value) for name, value in run(build, program, 0).items()}
        for program in ("events", "events-stats", "events-trace"))
    return {"timed_span": stats["mask"] - plain["mask"],
            "empty_job": plain["empty_job"],
            **{f"event_of_{name}": (trace[name] - stats[name]) / events
               for name, events in EVENTS.items()}}


def load_percent(build: Path, program: str) -> float:
    usage = json.loads(output([f"{build}/bin/irtos", "run", "--json", "--for",
                               "1s", f"{build}/guest/bench/{program}.elf"]))
    if usage["lost"]["events"]:
        raise RuntimeError(f"{program} lost events")
    idle, = (c for c in usage["contexts"] if c["kind"] == "idle")
    return round(float(100 - 100 * idle["counts"] / usage["elapsed"]), 2)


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


def with_longest_masked(build: Path, name: str, value: int,
                        shift: int | str) -> dict[str, int]:
    symbols = output(["arm-none-eabi-nm", f"{build}/guest/bench/{name}.elf"])
    landmarks = "".join(
        f",{key.lower()}=0x{address}" for address, key in re.findall(
            r"(\w+) T MK_Usage(Begins|Instant)", symbols))
    observer = f"{build}/libexec/irtos/observer.so".replace(",", ",,")
    with tempfile.NamedTemporaryFile("r") as seen:
        figures = run(build, name, value, shift, "-plugin",
                      f"file={observer},out={seen.name},irq-off=on{landmarks}")
        figures["longest_masked"] = re.findall(r"irq-off \d+ (\d+)",
                                               seen.read())[0]
    return {key: int(number) for key, number in figures.items()}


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
    return {
        "instructions_per_op": speed(build),
        "cycles_per_op": speed(build, cycles=True),
        "cycles_per_op_stats": speed(build, "speed-stats", cycles=True),
        "cycles_per_op_trace": speed(build, "speed-trace", cycles=True),
        **sizes(build),
        "added_instructions": event_costs(build),
        "latency_cycles": {
            caches: with_longest_masked(build, "latency", cold, "cycles")
            for cold, caches in enumerate(("warm", "cold"))},
        "by_tasks": {str(n): with_longest_masked(build, "scale", n, 7)
                     for n in (10, 100, 1000)},
        "plant_load_percent": {"default": load_percent(build, "plant"),
                               "traced": load_percent(build, "plant-trace")}}


def measure(build: Path) -> Figures:
    figures = gated(build)
    for kind in ("accounting", "plain"):
        figures[f"best_peer_cycles_{kind}"] = best_peer(kind)
    figures["mean_ratio_to_peers"] = mean_ratio(figures["cycles_per_op"],
                                                "accounting")
    figures["mean_ratio_to_plain_peers"] = mean_ratio(figures["cycles_per_op"],
                                                      "plain")
    figures["cycles_per_op_unaccounted"] = speed(build, "speed-unaccounted",
                                                 cycles=True)
    figures["cycles_per_op_without_fast_paths"] = speed(
        build, "../../guest-c/bench/speed", cycles=True)
    figures["cycles_per_op_cmsis"] = speed(build, "speed-cmsis", cycles=True)
    for variant in ("unaccounted", "stats", "trace", "cmsis"):
        figures[f"instructions_per_op_{variant}"] = speed(
            build, f"speed-{variant}")
    figures["accuracy"] = accuracy(build, "instructions", range(20))
    figures["accuracy_in_cycles"] = accuracy(build, "cycles", range(32))
    figures["accuracy_in_cycles_sweeping"] = accuracy(
        build, "cycles", range(SWEEP, SWEEP + 32))
    return figures
