# SPDX-License-Identifier: MIT
"""irtos profile follows each kind of call that Thumb has."""

import json
from collections import Counter

import firmware
from support import CommandTest

ROUNDS = 100
TICKS = {"microbit": 160_000 // 997, "mps2-an385": 250_000 // 997}


class Profile(CommandTest):
    def stacks(self):
        """Instructions, by context and by the stack below its first frame."""
        document = json.loads((self.dir / "p").read_text())
        names = [frame["name"] for frame in document["shared"]["frames"]]
        found = Counter()
        for lane in document["profiles"]:
            for stack, weight in zip(lane["samples"], lane["weights"]):
                found[lane["name"].removesuffix("_Handler"),
                      *(names[i] for i in stack[1:])] += weight
        return found

    def test_stacks_and_sleep(self):
        for board, ticks in TICKS.items():
            with self.subTest(board):
                text = self.irtos(
                    "profile", firmware.build(firmware.SOURCES / "calls.c",
                                              "-Os", board=board),
                    "--board", board, "--time", "instructions", "--for",
                    "10ms", "-o", "p").stdout
                stacks = self.stacks()
                for *calls, length in [("direct", 22), ("by_pointer", 42),
                                       ("jumps", 1), ("at_the_tail", 62),
                                       ("is_long", "direct", 22),
                                       ("chooses", "in_a_case", 82)]:
                    self.assertEqual(stacks["main", "main", *calls],
                                     ROUNDS * length, calls)
                self.assertEqual(stacks["SysTick", "in_the_handler"],
                                 ticks * 102)
                asleep = firmware.BOARDS[board].hz // 100 - stacks.total()
                self.assertIn(f"asleep for {asleep} cycles", text)
