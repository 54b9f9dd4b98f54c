# SPDX-License-Identifier: MIT
"""The layers of docs/architecture.md, and the includes that they allow."""

import os
import re
from pathlib import Path

# Each stack of layers, from the lowest up. Any guest file may use common/.
COMMON = Path("guest/common")
STACKS = [
    [COMMON, *(Path("guest", name) for name in (
        "port", "kernel/time", "kernel/sched", "kernel/sync",
        "kernel/usage", "kernel/report", "kernel/system", "drivers", "libc",
        "cmsis"))],
    [Path("tools/irtos", name) for name in (
        "base", "boards", "recording", "observe", "kernels", "run", "analysis",
        "output", "commands", ".")],
]


# Only these may name a processor or a chip. Together they are one layer.
MACHINE = [Path("guest/port"), Path("guest/board")]
PORTABLE = [Path("guest", name)
            for name in ("cmsis", "common", "drivers", "kernel", "libc")]

CHIP_NAME = re.compile(
    r"(?i)(?<![a-z])(s3c\w*|smdk\w*|samsung|arm(v?\d\w*)?|aeabi|thumb|cortex|"
    r"fiq|[cs]psr|cp15|mmu|nvic|systick|pendsv|primask|basepri|stm32\w*|mps2|"
    r"pclk|uart|(?<!\w)timer \d)(?![a-z])")


def layer_of(file: Path) -> Path:
    if file.parent == Path("tools/observer/arch"):
        return file.parent.parent
    if not any(folder in file.parents for folder in MACHINE):
        return file.parent
    # A board's drivers stand on the kernel, like any others.
    is_driver = file.parent.name == "drivers"
    return Path("guest/drivers") if is_driver else MACHINE[0]


def layers_below(file: Path) -> list[Path] | None:
    """None if the file, from the top of the checkout, is in no layer."""
    for stack in STACKS:
        if layer_of(file) in stack:
            return stack[:stack.index(layer_of(file))]
    return None


def is_portable(file: Path) -> bool:
    return any(folder in file.parents for folder in PORTABLE)


def chip_names(text: str) -> str:
    return "".join(
        f"line {number}: {found[0]} belongs in guest/port or guest/board\n"
        for number, line in enumerate(text.splitlines(), 1)
        if (found := CHIP_NAME.search(line)))


def wrong_includes(file: Path, text: str) -> str:
    """A file includes its own folder, and the headers of lower layers."""
    below = layers_below(file) or []
    complaints = ""
    for number, line in enumerate(text.splitlines(), 1):
        if found := re.match(r'\s*#\s*include\s*"(.*?)"', line):
            header = Path(os.path.normpath(file.parent / found[1]))
            layer, own = layer_of(header), layer_of(file)
            # A board's list of sources has its drivers, and they see its files.
            if layer == own or not (is_portable(file) or is_portable(header)
                                    or file.parts[0] != "guest"):
                continue
            if layer not in below:
                complaints += f"line {number}: {layer} is not below {own}\n"
            elif layer != COMMON and header != layer / f"{layer.name}.h":
                complaints += (f"line {number}: {header.name} is private to "
                               f"{layer}; include {layer.name}.h\n")
    return complaints
