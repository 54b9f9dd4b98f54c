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
        "base", "boards", "recording", "observe", "follow", "kernels", "run",
        "analysis", "output", "commands", ".")],
]


# Only these may name a processor or a chip. Together they are one layer.
MACHINE = [Path("guest/port"), Path("guest/board")]
PORTABLE = [Path("guest", name)
            for name in ("cmsis", "common", "drivers", "kernel", "libc")]

CHIP_NAME = re.compile(
    r"(?<![a-z])(s3c\w*|smdk\w*|samsung|arm(v?\d\w*)?|aeabi|thumb|cortex|"
    r"fiq|[cs]psr|cp15|mmu|nvic|systick|pendsv|primask|basepri|stm32\w*|mps2|"
    r"pclk|uart|(?<!\w)timer \d)(?![a-z])", re.IGNORECASE)

# The command reads ARM's ELF files on any board. Eight hexadecimal digits are
# an address or an opcode, unless they are all ones or the packets' magic.
# A name that begins with z_ is a symbol of Zephyr's, whatever its port.
TOOL = Path("tools/irtos")
TOOL_RULES = [
    ("boards", re.compile(r"(?i)(?!arm\b|thumb\b)(?<!gdb_)(?<!\bz_)"
                          + CHIP_NAME.pattern)),
    ("boards", re.compile(r"(?i)0x(?!f{8}|c1fc1fc1)[0-9a-f]{8}")),
    ("kernels", re.compile(
        r"(?i:freertos|threadx|chibios|zephyr|nuttx|rtx5|uc/?os)|"
        r"\bMK_[A-Z][a-z]\w*|\bmk_\w+")),
]

# Help and templates name the board, and GDB has a module for each processor.
TOOL_EXEMPT = re.compile(
    r"main\.c|meson\.build|template.*|kernels/gdb_\w+\.py")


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


def name_rules(file: Path) -> list[tuple[str, re.Pattern[str]]]:
    """The names that a file may not have, each with where they belong."""
    if is_portable(file):
        return [("guest/port or guest/board", CHIP_NAME)]
    if TOOL not in file.parents or TOOL_EXEMPT.fullmatch(
            str(file.relative_to(TOOL))):
        return []
    return [(str(TOOL / home), names) for home, names in TOOL_RULES
            if file.parent != TOOL / home]


def misplaced_names(file: Path, text: str) -> str:
    return "".join(
        f"line {number}: {found[0]} belongs in {home}\n"
        for number, line in enumerate(text.splitlines(), 1)
        for home, names in name_rules(file)
        if (found := names.search(line)))


def wrong_includes(file: Path, text: str) -> str:
    """A file includes its own folder, and the headers of lower layers."""
    below = layers_below(file) or []
    complaints = ""
    for number, line in enumerate(text.splitlines(), 1):
        if found := re.match(r'\s*#\s*include\s*"(.*?)"', line):
            header = Path(os.path.normpath(file.parent / found[1]))
            layer, own = layer_of(header), layer_of(file)
            # A board's list of sources has its drivers, which see its files.
            if layer == own or not (is_portable(file) or is_portable(header)
                                    or file.parts[0] != "guest"):
                continue
            if layer not in below:
                complaints += f"line {number}: {layer} is not below {own}\n"
            elif layer != COMMON and header != layer / f"{layer.name}.h":
                complaints += (f"line {number}: {header.name} is private to "
                               f"{layer}; include {layer.name}.h\n")
    return complaints
