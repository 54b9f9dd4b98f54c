# SPDX-License-Identifier: MIT
"""A run that a signal stops fails the check if it had hung, and only then."""

import signal
from pathlib import Path

from support import (DATA, GUESTS, OBEDIENT, ROOT, CommandTest, children,
                     cross_compile)

PLAIN = GUESTS / "tests/cli-plain.elf"
BARE_METAL = ROOT / "guest/examples/bare-metal"


def cpu_ticks(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rsplit(")")[-1].split()
    return int(fields[11])


class Stopped(CommandTest):
    def check(self, run, status):
        return self.irtos("check", run, "--budgets", self.write(
            "b", "[idle]\nmin_cpu = 0%"), status=status).stdout

    def stop(self, process, number=signal.SIGINT):
        """Returns the recording's failure, which the check must agree with."""
        process.send_signal(number)
        process.communicate()
        self.assertEqual(process.returncode, 128 + number)
        failure = self.json("report", "r").get("failure")
        self.check("r", int(bool(failure)))
        return failure and failure["text"]

    def record(self, *arguments):
        return self.start("run", *arguments, "--record", "r", "--", "-icount",
                          "shift=7")

    def obey(self, key, elf=PLAIN):
        return self.record(elf, "--stimulus",
                           self.write("s", f'50ms console "{key}"'))

    def stop_later(self, process, number=signal.SIGINT):
        """A hung guest sends nothing, so go by the work that QEMU has done."""
        self.wait_until((self.dir / "r/report").exists)
        qemu, = children(process.pid)
        enough = cpu_ticks(qemu) + 50
        self.wait_until(lambda: cpu_ticks(qemu) > enough)
        return self.stop(process, number)

    def test_interrupts_off(self):
        self.assertIn("interrupts off in obey",
                      self.stop_later(self.obey("h")))

    def test_a_storm(self):
        self.assertRegex(self.stop_later(self.obey("s"), signal.SIGTERM),
                         "in stuck at .* a storm")

    def test_a_loop_of_aborts(self):
        self.assertIn("one prefetch abort after another",
                      self.stop_later(self.obey("a")))

    def test_a_tick_that_has_stopped(self):
        self.assertRegex(self.stop_later(self.obey("t")),
                         "in obey .*no tick")

    def test_a_sleep_that_nothing_can_end(self):
        process = self.obey("z")
        self.assertIn("no active timers", process.stderr.readline())
        self.assertRegex(self.stop(process), "in idle .*no tick")

    def test_a_healthy_run(self):
        self.assertIsNone(self.stop_later(self.obey("e", OBEDIENT)))

    def foreign(self, *options):
        cross_compile(self.dir / "k.elf", "-nostdlib", "-I", BARE_METAL,
                      "-ffixed-r4", "-Wl,--no-warn-rwx-segments", "-T",
                      BARE_METAL / "flash.ld", BARE_METAL / "start.S",
                      ROOT / "tests/guest/firmware/kernel.c", *options)
        return self.stop_later(
            self.start("run", "k.elf", "--current-task", "running", "--record",
                       "r", "--", "-icount", "shift=5"))

    def test_another_kernel_with_interrupts_off(self):
        self.assertIn("interrupts off", self.foreign(
            '-DLAST=__asm__("msr cpsr_c, #0xd3; b .")'))

    def test_another_kernel_that_is_healthy(self):
        self.assertIsNone(self.foreign())

    def test_a_recording_of_release_2(self):
        """That release noted only that the run was interrupted."""
        self.assertIn("hung in obey, with interrupts off",
                      self.check(DATA / "recording-3-stopped", 1))
