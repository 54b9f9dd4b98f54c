# SPDX-License-Identifier: MIT
"""What users built with a release, and their ways to build, still work.

data/app-VERSION.tar.xz is what that release's `irtos new app` wrote, with its
copy of the kernel, and the app.elf that it builds. Do not edit the commands
here to suit a change: users have them in their own scripts.
"""

import os
import shutil
import subprocess

from support import BUILD, ROOT, CommandTest, row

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


class Released(CommandTest):
    def setUp(self):
        super().setUp()
        self.shell(f"tar xf '{ROOT}/tests/scripts/data/app-1.tar.xz'")

    def shell(self, commands):
        done = subprocess.run(
            ["bash", "-ec", commands], cwd=self.dir, text=True, timeout=300,
            env=dict(os.environ, PATH=f"{BUILD}/bin:{os.environ['PATH']}"),
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.assertEqual(done.returncode, 0, done.stdout)
        return done.stdout

    def upgrade_the_kernel(self):
        shutil.rmtree(self.dir / "subprojects/irtos")
        shutil.copytree(BUILD / "share/irtos/kernel",
                        self.dir / "subprojects/irtos")

    def assert_runs_its_jobs(self, elf):
        """Five sleeps of 100 ticks, and a job in each tick."""
        jobs = row(self.json("verify", elf), "control")["jobs"]
        self.assertIn(jobs["count"], range(500, 520))
        self.assertEqual(jobs["missed_deadlines"], 0)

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
        text = self.irtos("debug", "app.elf", "--batch",
                          "--ex", "break MK_Printf", "--ex", "continue",
                          "--ex", "irtos tasks",
                          "--ex", "irtos bt control").stdout
        self.assertRegex(text, r"\n +35 +logger +10 +\d+ +\S+% +running\n")
        self.assertRegex(text, r"(?s)control, waiting:\n#0 .* in control ")
