# SPDX-License-Identifier: MIT
"""Building small firmware for the Cortex-M boards."""

import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

from support import ROOT

SOURCES = ROOT / "tests/cortex-m"


class Board(NamedTuple):
    flags: str
    flash_start: int
    ram_kib: int
    hz: int  # after reset


M3 = "-mcpu=cortex-m3"
M4F = "-mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16"
M7 = "-mcpu=cortex-m7 -mfloat-abi=hard -mfpu=fpv5-d16"
BOARDS = {
    "mps2-an385": Board(M3, 0, 4096, 25_000_000),
    "mps2-an386": Board(M4F, 0, 4096, 25_000_000),
    "mps2-an500": Board(M7, 0, 4096, 25_000_000),
    "lm3s6965evb": Board(M3, 0, 64, 12_500_000),
    "microbit": Board("-mcpu=cortex-m0", 0, 16, 16_000_000),
    "stm32vldiscovery": Board(M3, 0x08000000, 8, 8_000_000),
    "netduinoplus2": Board(M4F, 0x08000000, 128, 16_000_000),
}

_directory = tempfile.TemporaryDirectory(prefix="irtos-firmware-")
_built = {}


def build(*arguments, board="mps2-an385"):
    """The ELF file of start.c with these sources and flags, built once."""
    key = board, *map(str, arguments)
    if key not in _built:
        flags, flash_start, ram_kib, _ = BOARDS[board]
        elf = Path(_directory.name, f"firmware{len(_built)}.elf")
        subprocess.run([
            "arm-none-eabi-gcc", *flags.split(), "-mthumb", "-O2", "-g",
            "-Wall", "-Wextra", "-Werror", "-nostartfiles", "-I", SOURCES,
            f"-Wl,--defsym=flash_start={flash_start}",
            f"-Wl,--defsym=ram_bytes={ram_kib}K", "-T",
            SOURCES / "firmware.ld", SOURCES / "start.c", *key[1:], "-o", elf
        ], check=True)
        _built[key] = elf
    return _built[key]


def setting(number):
    """The last arguments of irtos, which give firmware its SETTING."""
    return ["--", "-device",
            f"loader,addr=0x20001000,data={number},data-len=4"]
