# SPDX-License-Identifier: MIT
"""The guides to CI, other kernels and real boards, followed as written."""

from xml.etree import ElementTree

from building import Building
from support import blocks


class Guides(Building):
    def test_budgets_in_ci(self):
        suggest, baseline, compare = blocks("docs/ci.md")
        self.irtos("new", "app")
        self.assertIn(" 0 failed", self.shell(f"cd app\n{suggest}{baseline}"))
        self.write("app/limits.ini", blocks("docs/ci.md", "ini")[0])
        self.assertIn(" 0 failed", self.shell(f"cd app\n{compare}"))

        # Some 5 us more for each job is inside the limit, but not the 5%.
        main = self.dir / "app/main.c"
        main.write_text(main.read_text().replace(
            "position +=",
            "for (volatile int i = 0; i < 100; i++) {}\nposition +="))
        self.assertIn("status 1", self.shell(
            f"cd app\nrm -r change\n{compare.rstrip()} || echo status $?"))
        self.assertIn("| control | max CPU |",
                      (self.dir / "app/summary.md").read_text())
        failure, = (case for case in ElementTree.parse(
            self.dir / "app/results.xml").iter("testcase")
            if len(case) and case.get("classname") == "control")
        self.assertIn("max_response", failure.get("name"))

    def test_another_kernel(self):
        from_elf, from_image = map(self.shell, blocks("docs/other-kernels.md"))
        for output in from_elf, from_image:
            self.assertRegex(output, r"\nbusy +task ")
            self.assertRegex(output, r"\ntimer0 +isr ")

    def test_a_real_board(self):
        """The job of tick 301 waits until tick 299 + 8."""
        self.irtos("new", "app")
        self.write("app/main.c", blocks("docs/real-board.md", "c")[0])
        self.assertRegex(
            self.shell("cd app\n" + blocks("docs/real-board.md")[0]),
            r'first:\n! control missed 1 deadline\. The worst took 6\.0\d ms, '
            r'.* for mutex "settings"\. Its owner saver slept (8|7\.9\d) ms')
