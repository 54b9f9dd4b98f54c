# SPDX-License-Identifier: MIT
"""Each kind of application that `irtos new` writes."""

import os
import re
import shutil

from building import Building
from support import row


class New(Building):
    def assert_works(self, api, build, build_file):
        self.irtos("new", "app", "--api", api, "--build", build)
        self.assertEqual(
            {path.name for path in (self.dir / "app").iterdir()},
            {".github", ".gitignore", ".irtos", "Makefile", "README.md",
             "budgets.ini", "main.c", "subprojects", build_file})
        self.assertEqual("cmsis_os2.h" in (
            self.dir / "app/main.c").read_text(), api == "cmsis")
        self.assertNotIn("warning", self.shell("make -j2 -C app").lower())
        self.assertRegex(self.shell("make -C app check"),
                         r"[1-9]\d* passed, 0 failed")
        usage = self.json("run", "app/build/app.elf", "--for", "2s")
        self.assertGreater(row(usage, "control")["counts"], 0)

    def test_native_with_cmake(self):
        self.assert_works("native", "cmake", "CMakeLists.txt")

        # The check ends a program that does not end by itself.
        self.shell("sed -i '/MK_Exit/d' app/main.c")
        self.assertRegex(self.shell("make -C app check"),
                         r"(?s)main\.c\.o.* 0 failed")

    def test_cmsis_with_cmake(self):
        self.assert_works("cmsis", "cmake", "CMakeLists.txt")

    def test_cmsis_with_meson(self):
        self.assert_works("cmsis", "meson", "meson.build")

    def test_the_default_is_native_with_meson(self):
        self.irtos("new", "a")
        self.irtos("new", "b", "--api", "native", "--build", "meson")
        self.shell("diff -r a b")
        self.assertIn("--for 2s", self.shell("make -n -C a check"))

    def test_it_names_the_tools_that_are_missing(self):
        (self.dir / "bin").mkdir()
        for tool in "make", "ninja", "cmake", "arm-none-eabi-gcc":
            (self.dir / "bin" / tool).symlink_to(shutil.which(tool))
        for build, missing in ("meson", ["meson"]), ("cmake", []):
            result = self.irtos("new", build, "--build", build,
                                env={"PATH": self.dir / "bin"})
            self.assertEqual(re.findall(r"needs (\S+),", result.stderr),
                             missing)

    def test_a_wrong_choice_writes_nothing(self):
        self.assert_refused("'posix' is neither native nor cmsis",
                            "new", "app", "--api", "posix")
        self.assert_refused("'' is neither meson nor cmake",
                            "new", "app", "--build", "")
        self.assertEqual(os.listdir(self.dir), [])
