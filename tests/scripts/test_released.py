# SPDX-License-Identifier: MIT
"""What users built with a release, and their ways to build, still work.

data/app-VERSION.tar.xz is what that release's `irtos new` wrote, with its copy
of the kernel, and the app.elf that it builds. Do not edit the commands here to
suit a change: users have them in their own scripts.
"""

import shutil

from building import Building
from support import BUILD, ROOT, row

GCC_COMMAND = r"""
K=$(dirname "$(command -v irtos)")/../share/irtos/kernel
arm-none-eabi-gcc -mcpu=arm920t -O2 -g -ffunction-sections -fdata-sections \
    -I "$K/include" main.c "$K"/kernel/*.c "$K"/port/*.[cS] "$K"/board/*.[cS] \
    -nostartfiles -T "$K/board/smdk2800.ld" -Wl,--gc-sections -o app.elf
"""
VARIABLES = ["irtos_dep", "irtos_stats_dep", "irtos_trace_dep",
             "irtos_debug_dep", "irtos_unaccounted_dep"]
HELLO = """#include <stdio.h>
int main(void) { printf("%s\\n", "hello"); return 0; }
"""


class Unpacked(Building):
    def unpack(self, release):
        self.shell(f"tar xf '{ROOT}/tests/scripts/data/app-{release}.tar.xz'")

    def upgrade_the_kernel(self, app="."):
        shutil.rmtree(self.dir / app / "subprojects/irtos")
        shutil.copytree(BUILD / "share/irtos/kernel",
                        self.dir / app / "subprojects/irtos")

    def assert_runs_its_jobs(self, elf):
        """Five sleeps of 100 ticks, and a job in each tick."""
        jobs = row(self.json("verify", elf), "control")["jobs"]
        self.assertIn(jobs["count"], range(500, 520))
        self.assertEqual(jobs["missed_deadlines"], 0)

    def assert_debugs(self, elf):
        text = self.irtos("debug", elf, "--batch",
                          "--ex", "break MK_Printf", "--ex", "continue",
                          "--ex", "irtos tasks",
                          "--ex", "irtos bt control").stdout
        self.assertRegex(text, r"\n +35 +logger +10 +\d+ +\S+% +running\n")
        self.assertRegex(text, r"(?s)control, waiting:\n#0 .* in control ")


class First(Unpacked):
    def setUp(self):
        super().setUp()
        self.unpack(1)

    def test_the_gcc_command(self):
        for option in "", "-DMK_TRACE=1":
            with self.subTest(option):
                self.shell(f"rm app.elf\n{GCC_COMMAND.rstrip()} {option}")
                self.assert_runs_its_jobs("app.elf")

    def test_the_gcc_command_with_the_c_library(self):
        self.write("main.c", HELLO)
        self.assertIn("hello\n", self.shell(GCC_COMMAND + "irtos run app.elf"))

    def test_the_subprojects_variables(self):
        self.upgrade_the_kernel()
        self.write("meson.build", "project('mine', 'c')\n" + "".join(
            f"executable('{name}.elf', 'main.c', dependencies: "
            f"subproject('irtos').get_variable('{name}'))\n"
            for name in VARIABLES))
        self.shell("meson setup --cross-file subprojects/irtos/arm920t.ini b\n"
                   "ninja -C b")
        for name in VARIABLES[:-1]:
            with self.subTest(name):
                self.assert_runs_its_jobs(f"b/{name}.elf")
        self.assertIn("report 5:",
                      self.irtos("run", f"b/{VARIABLES[-1]}.elf").stdout)

    def test_an_application_with_its_own_kernel(self):
        version = self.shell("echo '#include <newlib.h>\n__NEWLIB__' | "
                             "arm-none-eabi-cpp -P").split()[-1]
        if int(version) > 3:
            self.skipTest("that kernel never built with this newlib")
        self.assertIn("4 passed, 0 failed", self.shell("make check"))

    def test_an_application_with_this_kernel(self):
        self.upgrade_the_kernel()
        self.assertIn("4 passed, 0 failed", self.shell("make check"))

    def test_run_of_a_program(self):
        self.assertRegex(self.irtos("run", "app.elf").stdout,
                         r"(?s)report 5:.*\nlogger +task ")

    def test_verify_of_a_program(self):
        self.assert_runs_its_jobs("app.elf")

    def test_debug_of_a_program(self):
        self.assert_debugs("app.elf")


class Second(Unpacked):
    """meson/ and cmake/ are native, and cmsis/ is what --api cmsis changes.

    The kernel is stored once. suggested.ini is from --suggest on app.elf.
    """

    def setUp(self):
        super().setUp()
        self.unpack(2)
        self.shell("cp -R meson/subprojects cmake")

    def assert_both_apis_pass(self, app):
        for change in "", f"cp cmsis/* {app}":
            self.assertIn("4 passed, 0 failed",
                          self.shell(f"{change}\nmake -j2 -C {app} check"))

    def test_meson_with_its_own_kernel(self):
        self.assert_both_apis_pass("meson")

    def test_cmake_with_its_own_kernel(self):
        self.assert_both_apis_pass("cmake")

    def test_meson_with_this_kernel(self):
        self.upgrade_the_kernel("meson")
        self.assert_both_apis_pass("meson")

    def test_cmake_with_this_kernel(self):
        self.upgrade_the_kernel("cmake")
        self.assert_both_apis_pass("cmake")

    def test_the_gcc_command(self):
        """app.elf is what it makes of the native one and its own kernel."""
        for api in "meson", "cmsis":
            self.shell(f"cd {api}{GCC_COMMAND}")
            self.irtos("check", f"{api}/app.elf", "--budgets",
                       f"{api}/budgets.ini")

    def test_a_program(self):
        self.assert_runs_its_jobs("app.elf")
        self.assert_debugs("app.elf")
        self.assertIn("12 passed, 0 failed", self.irtos(
            "check", "app.elf", "--budgets", "suggested.ini").stdout)
        self.assertRegex(self.irtos("profile", "app.elf").stdout,
                         r"\nmk_put_console +logger ")

    def test_the_probes_of_a_program_give_a_timeline(self):
        usage = self.json("run", "app.elf", "--record", "r")
        self.irtos("trace", "r", "-o", "t")
        self.assertEqual((self.dir / "t").read_text().count('"cat":"job"'),
                         row(usage, "control")["jobs"]["count"])
