# SPDX-License-Identifier: MIT
"""Running irtos on the built guests."""
import json
import os
import subprocess
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("G_TEST_BUILDDIR", ROOT / "build"))
IRTOS = BUILD / "bin/irtos"
GUESTS = BUILD / "guest"
CASES = GUESTS / "tests/cases.elf"
SETTING_ADDRESS = 0x08000100
TIMEOUT_SECONDS = 300

Report = dict[str, Any]


def case(name: str, tick_us: int = 0, parameter: int = 0) -> list[str]:
    """QEMU's arguments for the struct setting of tests/guest/harness.h."""
    text = name.encode()
    words = [tick_us, parameter] + [int.from_bytes(text[i:i + 8], "little")
                                    for i in range(0, len(text), 8)]
    return [argument for i, word in enumerate(words) for argument in (
        "-device",
        f"loader,addr={SETTING_ADDRESS + 8 * i},data={word},data-len=8")]


def irtos(*arguments: object) -> "subprocess.CompletedProcess[str]":
    return subprocess.run([IRTOS, *map(str, arguments)], text=True,
                          stdin=subprocess.DEVNULL, capture_output=True,
                          timeout=TIMEOUT_SECONDS)


def report(command: str, elf: Path, *arguments: object,
           status: int = 0) -> Report:
    result = irtos(command, elf, "--json", *arguments)
    assert result.returncode == status, f"{result.returncode}: {result.stderr}"
    document: Report = json.loads(result.stdout)
    return document


def row(document: Report, name: str) -> Report:
    found: Report
    found, = (c for c in document["contexts"] if c["name"] == name)
    return found


def error_counts(context: Report) -> float:
    return float(context["counts"] - context["true_counts"])


def cross_compile(elf: Path, *arguments: object) -> None:
    subprocess.run(["arm-none-eabi-gcc", "-mcpu=arm920t", "-O2", "-g",
                    "-nostartfiles", "-o", elf, *map(str, arguments)],
                   check=True)
