# SPDX-License-Identifier: MIT
"""What a build shows and what it logs, with real ninjas and mock jobs."""

import os
import pty
import re
import subprocess

from sandbox import Sandbox, write

JOBS = 400

# As in the real build, the top ninja runs QEMU's through scripts/qemu/kit.
TOP = """rule qemu
  command = echo 'irtos: building QEMU' >&2; $
    ../scripts/qemu/kit src qemu kit emulator
  pool = console
build product: qemu
"""
QEMU = """rule compile
  command = echo "chatter of $out"; $
    [ $out != "$$BROKEN" ] || { echo "$out.c:1: error: bad"; exit 1; }
  description = Compiling $out
build qemu-system-arm: phony %s
"""


class Progress(Sandbox):
    def setUp(self) -> None:
        super().setUp()
        write(self.script("packages.txt"), "")
        self.build = self.checkout / "build"
        jobs = [f"job{n}" for n in range(JOBS)]
        write(self.build / "build.ninja", TOP)
        write(self.build / "qemu/build.ninja", QEMU % " ".join(jobs)
              + "".join(f"build {job}: compile\n" for job in jobs))
        write(self.build / "bin/irtos", "#!/bin/sh\necho the experiment\n")
        (self.build / "src").mkdir()

    def logged(self) -> str:
        return (self.build / "build.log").read_text()

    def test_a_file_gets_the_steps_and_each_quarter(self) -> None:
        done = self.call(self.script("run"))
        self.assertEqual(done.stdout, "the experiment\n")
        self.assertEqual(done.stderr.splitlines(), [
            "irtos: building QEMU",
            *(f"  [{'#' * (30 * n // 100):.<30}] {n:3}% QEMU"
              for n in (25, 50, 75, 100))])
        self.assertEqual(self.logged().count("chatter of job"), JOBS)

    def test_a_terminal_gets_one_line_that_is_cleared(self) -> None:
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        shown = b""
        with subprocess.Popen([self.script("run")], env=self.env,
                              stdout=theirs, stderr=theirs):
            os.close(theirs)
            while b"the experiment\r\n" not in shown:
                shown += os.read(ours, 4096)
        self.assertEqual(shown.count(b"\n"), 2)
        self.assertEqual([int(n) for n in re.findall(rb"(\d+)% QEMU", shown)],
                         [100 * n // JOBS for n in range(1, JOBS + 1)])
        self.assertTrue(shown.endswith(b"\r\033[Kthe experiment\r\n"))

    def test_a_failure_shows_its_cause_and_names_the_log(self) -> None:
        self.env["BROKEN"] = "job200"
        errors = self.assert_fails("\njob200.c:1: error: bad\n",
                                   self.script("run"))
        self.assertIn(f"the whole log is {self.build}/build.log\n", errors)
        self.assertLess(errors.count("\n"), 65)
        self.assertGreater(self.logged().count("\n"), 200)

    def test_advice_is_shown_whole_and_once(self) -> None:
        write(self.script("qemu/kit"), f"""#!/bin/bash
            . '{self.script("lib/common.sh")}'; die cause advice""")
        errors = self.assert_fails("irtos: error: cause\n  advice\n",
                                   self.script("run"))
        self.assertEqual(errors.count("advice"), 1)

    def test_apt_has_a_bar_too(self) -> None:
        write(self.script("packages.txt"), "build no-such-package -\n")
        write(self.dir / "bin/id", "#!/bin/sh\necho 0\n")
        write(self.dir / "bin/apt-get", """#!/bin/sh
            echo Reading lists
            case $* in *APT::Status-Fd=3*)
                exec >&3
                echo dlstatus:2:50.0000:Retrieving file 2 of 2
                echo pmstatus:libc6:amd64:80.5000:Unpacking
            esac""")
        self.env["PATH"] = f"{self.dir}/bin:{self.env['PATH']}"
        errors = self.call(self.script("run")).stderr
        self.assertRegex(errors, r" 50% downloading\n.* 80% installing\n")
        self.assertNotIn("Reading", errors)
        self.assertIn("Reading", (self.build / "packages.log").read_text())
