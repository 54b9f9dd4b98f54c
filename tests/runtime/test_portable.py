# SPDX-License-Identifier: MIT
"""The portable code builds for another processor, on the contracts alone."""

import re
import subprocess

from support import ROOT, CommandTest
from test_libraries import GUEST, TESTS

CONTRACT = f'"{TESTS / "contract.h"}"'


def mentioned(*files):
    return {name for file in files
            for name in re.findall(r"\w+", (GUEST / file).read_text())}


class Portable(CommandTest):
    def compile(self, *options):
        return subprocess.run(
            ["arm-none-eabi-gcc", "-mcpu=cortex-m3", "-mthumb", "-Wall",
             "-Wextra", "-Wundef", "-Werror", "-I", ROOT / "include", "-c",
             GUEST / "kernel/irtos.c", "-o", self.dir / "a.o", *options],
            text=True, capture_output=True)

    def test_for_a_cortex_m3(self):
        for options in ["-O2"], ["-O0", "-DMK_DEBUG=1"]:
            done = self.compile(f"-DMK_PORT_HEADER={CONTRACT}",
                                f"-DMK_BOARD_HEADER={CONTRACT}", *options)
            self.assertEqual((done.returncode, done.stderr), (0, ""))
            needed = set(re.findall(r"(?mi)^mk_\w+", subprocess.check_output(
                ["arm-none-eabi-nm", "-uj", self.dir / "a.o"], text=True)))
            self.assertIn("mk_board_read_counters", needed)
            self.assertEqual(
                needed - mentioned("port/port.h", "board/board.h"), set())

    def test_a_processor_with_no_port_is_refused(self):
        self.assertIn("iRTOS has no port for this processor",
                      self.compile().stderr)

    def test_the_offsets_are_the_generated_ones(self):
        subprocess.run([ROOT / "scripts/guest/offsets", self.dir / "a.h"],
                       check=True)
        self.assertEqual((self.dir / "a.h").read_text(),
                         (GUEST / "port/armv4t/offsets.h").read_text())
