# SPDX-License-Identifier: MIT
"""An STM32's clocks and the counters of cycles, with the core running."""

import json

from firmware import SOURCES, build
from support import CommandTest


class Clocks(CommandTest):
    def run_counters(self, *arguments, flags=()):
        elf = build(SOURCES / "counters.c", *flags, board="netduinoplus2")
        return self.irtos("run", elf, "--board", "netduinoplus2", "--json",
                          *arguments, status=1)

    def figure(self, field, *arguments, **options):
        return json.loads(
            self.run_counters(*arguments, **options).stdout)[field]

    def test_the_counters_agree_in_both_kinds_of_time(self):
        # The status is the cycles in a round of SUBS and a branch.
        self.assertEqual(
            self.figure("exit_status", "--time", "instructions"), 2)

        # SUBS takes one cycle, and the branch one and a refill of 1 to 3.
        self.assertIn(self.figure("exit_status", flags=["-DWAIT_STATES=0"]),
                      (3, 4, 5))

        # With no cache, each round fetches from the flash at least once.
        self.assertGreaterEqual(self.figure("exit_status"), 1 + 5)

    def test_the_crystal(self):
        flags = "-DWAIT_STATES=0", "-g3", "-DHSE_VALUE=((uint32_t)8000000U)"
        self.assertEqual(self.figure("timer_hz"), 168_000_000)
        self.assertEqual(self.figure("timer_hz", flags=flags),
                         8_000_000 // 25 * 168)
        self.assertIn("now runs at 336 MHz", self.run_counters(
            "--", "-M", "crystal-hz=50000000", flags=flags).stderr)
