# SPDX-License-Identifier: MIT
"""scripts/export-patches gives a series that git am takes."""

import os
from pathlib import Path

from sandbox import Sandbox, write
from support import ROOT

OVERLAYS = [ROOT / f"qemu-{name}"
            for name in ("common", "s3c2800", "cortex-m")]
PATCHES = [patch for overlay in OVERLAYS
           for patch in sorted(overlay.glob("patches/*"))]
QEMU_BUILD = Path(os.environ["QEMU_KIT"], "../build").resolve()


def files_that_qemu_has():
    """Each file that the patches change, as it was before them."""
    pristine = QEMU_BUILD.parent / "src/.pristine"
    return [(file.relative_to(pristine), file.read_bytes())
            for file in pristine.rglob("*") if file.is_file()]


class Export(Sandbox):
    def setUp(self):
        super().setUp()
        for who in "AUTHOR", "COMMITTER":
            self.env[f"GIT_{who}_NAME"] = "Test"
            self.env[f"GIT_{who}_EMAIL"] = "test@localhost"

    def test_the_series_adds_the_whole_overlay(self):
        tree = self.dir / "qemu"
        for name, text in files_that_qemu_has():
            write(tree / name, text)
        self.call(ROOT / "scripts/export-patches", "series")
        for command in (["init"], ["add", "."], ["commit", "-m", "QEMU"],
                        ["am", *sorted(self.dir.glob("series/*"))]):
            self.call("git", *command, cwd=tree)
        self.assertEqual(self.call(
            "git", "log", "-1", "--format=%s", f"HEAD~{len(PATCHES) - 1}",
            cwd=tree).stdout, PATCHES[0].read_text().splitlines(True)[2])
        for overlay in OVERLAYS:
            for file in overlay.rglob("*"):
                if file.is_file() and file not in PATCHES:
                    self.assertEqual(
                        (tree / file.relative_to(overlay)).read_bytes(),
                        file.read_bytes())

    def test_it_overwrites_nothing(self):
        write(self.dir / "series/mine", "")
        self.assert_fails("not an empty", ROOT / "scripts/export-patches",
                          "series")
