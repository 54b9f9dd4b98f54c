# SPDX-License-Identifier: MIT
"""The README's commands work, and its output is real."""

import re
import subprocess

from support import BUILD, GUESTS, PATIENCE_SECONDS, CommandTest, blocks

COMMANDS = blocks("README.md")[0]
TABLE = blocks("README.md", "text")[0]


class Readme(CommandTest):
    def test_the_commands(self):
        (self.dir / "build").symlink_to(BUILD)
        subprocess.run(["sh", "-ec", COMMANDS], cwd=self.dir, check=True,
                       stdin=subprocess.DEVNULL, capture_output=True,
                       timeout=PATIENCE_SECONDS)
        self.assertIn("<canvas", (self.dir / "run1.html").read_text("utf-8"))

    def test_the_table_is_what_the_experiment_prints(self):
        # The last digits move with every change to the kernel's own code.
        def rounded(text):
            return re.findall(r"^(T\d) +task +\d+ +\S+% +(\d+)\.\d+ +(\d+)$",
                              text, re.MULTILINE)

        self.assertEqual(len(rounded(TABLE)), 4)
        self.assertEqual(
            rounded(self.irtos("run", GUESTS / "paper.elf").stdout),
            rounded(TABLE))
