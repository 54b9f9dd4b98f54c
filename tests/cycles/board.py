# SPDX-License-Identifier: MIT
"""Running the board in cycle time, without irtos."""

import subprocess

from support import BUILD, PATIENCE_SECONDS, ROOT, cross_compile

BARE_METAL = ROOT / "guest/examples/bare-metal"
QEMU = [BUILD / "bin/qemu-system-arm", "-M", "smdk2800", "-display", "none",
        "-nodefaults", "-no-reboot", "-icount", "shift=cycles,sleep=off"]
ONE_AT_A_TIME = ["-accel", "tcg,one-insn-per-tb=on"]


def console(*arguments):
    return subprocess.run(
        [*QEMU, "-serial", "stdio", *arguments], stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE, text=True, timeout=PATIENCE_SECONDS,
        check=True).stdout


def estimates(**values):
    return [word for name, value in values.items() for word in (
        "-global", f"s3c2800-timing.{name.replace('_', '-')}={value}")]


def build(elf, *sources):
    cross_compile(elf, "-ffreestanding", "-nostdlib", "-I", BARE_METAL,
                  "-Wl,--no-warn-rwx-segments", "-T", BARE_METAL / "flash.ld",
                  BARE_METAL / "start.S", *sources)
