# SPDX-License-Identifier: MIT
"""The layers of docs/architecture.md, and the includes that they allow."""

import os
import re
from pathlib import Path

# Each stack of layers, from the lowest up. Any guest file may use common/.
COMMON = Path("guest/common")
STACKS = [
    [COMMON, *(Path("guest", name) for name in (
        "board", "port", "kernel/time", "kernel/sched", "kernel/sync",
        "kernel/usage", "kernel/report", "kernel/system", "drivers", "libc",
        "cmsis"))],
    [Path("tools/irtos", name) for name in (
        "base", "recording", "run", "analysis", "output", "commands", ".")],
]


def layers_below(file: Path) -> list[Path] | None:
    """None if the file, from the top of the checkout, is in no layer."""
    for stack in STACKS:
        if file.parent in stack:
            return stack[:stack.index(file.parent)]
    return None


def wrong_includes(file: Path, text: str) -> str:
    """A file includes its own folder, and the headers of lower layers."""
    below = layers_below(file) or []
    complaints = ""
    for number, line in enumerate(text.splitlines(), 1):
        if found := re.match(r'\s*#\s*include\s*"(.*?)"', line):
            header = Path(os.path.normpath(file.parent / found[1]))
            layer = header.parent
            if layer == file.parent:
                continue
            if layer not in below:
                complaints += (f"line {number}: {layer} is not below "
                               f"{file.parent}\n")
            elif layer != COMMON and header.stem != layer.name:
                complaints += (f"line {number}: {header.name} is private to "
                               f"{layer}; include {layer.name}.h\n")
    return complaints
