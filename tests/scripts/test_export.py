# SPDX-License-Identifier: MIT
"""scripts/export-patches gives a series that git am takes."""

import re

from sandbox import Sandbox, write
from support import ROOT

OVERLAY = ROOT / "qemu-s3c2800"
PATCH = OVERLAY / "s3c2800.patch"


def stand_in_for_qemu():
    """Each file that the patch changes, with just the lines that it needs."""
    for name, diff in re.findall(r"^--- a/(\S+)\n.*?\n(.*?)(?=^diff |\Z)",
                                 PATCH.read_text(), re.MULTILINE | re.DOTALL):
        yield name, "".join(line[1:] for line in diff.splitlines(True)
                            if line[0] in " -") + "more\n"


class Export(Sandbox):
    def setUp(self):
        super().setUp()
        for who in "AUTHOR", "COMMITTER":
            self.env[f"GIT_{who}_NAME"] = "Test"
            self.env[f"GIT_{who}_EMAIL"] = "test@localhost"

    def test_the_series_adds_the_whole_overlay(self):
        tree = self.dir / "qemu"
        for name, text in stand_in_for_qemu():
            write(tree / name, text)
        self.call(ROOT / "scripts/export-patches", "series")
        for command in (["init"], ["add", "."], ["commit", "-m", "QEMU"],
                        ["am", *sorted(self.dir.glob("series/*"))],
                        ["apply", "--reverse", "--check", PATCH]):
            self.call("git", *command, cwd=tree)
        for file in OVERLAY.rglob("*"):
            if file.is_file() and file != PATCH:
                self.assertEqual(
                    (tree / file.relative_to(OVERLAY)).read_bytes(),
                    file.read_bytes())

    def test_it_overwrites_nothing(self):
        write(self.dir / "series/mine", "")
        self.assert_fails("not an empty", ROOT / "scripts/export-patches",
                          "series")
