# SPDX-License-Identifier: MIT
"""docs/drivers.md, followed as written."""

import re
import subprocess

from building import Building
from support import GUESTS, blocks

PAGE = "docs/drivers.md"


class Guide(Building):
    def test_each_listing_does_what_the_page_says(self):
        self.irtos("new", "app")
        for source, commands, wanted in zip(blocks(PAGE, "c"), blocks(PAGE), [
                r"(?s)press 1: MK_OK\n.*\nled off .*press 2: MK_OK\n",
                r"(?s)sample 127\nsample 126\n.*silent; 0 lost\n.*\nadc ",
        ], strict=True):
            self.write("app/main.c", source)
            output = self.shell(f"cd app\nmake\n{commands}")
            self.assertRegex(output, wanted)
            self.assertNotIn("warning", output.lower())

    def test_a_driver_is_linked_only_if_it_is_called(self):
        def drivers(program):
            return set(re.findall(
                r"\bMK_(Flash|Gpio|Led|Switch|Timer2|Pclk|StaticBank)",
                subprocess.check_output(["nm", GUESTS / program], text=True)))

        self.assertEqual(len(drivers("panel.elf")), 7)
        self.assertEqual(drivers("paper.elf"), set())
