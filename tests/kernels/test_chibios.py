# SPDX-License-Identifier: MIT
"""ChibiOS/RT, in the layouts of versions 5 to 8."""

from suite import (CONDITION, FLAGS, JOIN, NOTIFICATION, STACK_BYTES,
                   Fatal, PlainWaits, Toy)
from support import row


class ChibiOS(Toy):
    disguise, path = "chibios.c", "/ChibiOS/os/rt/src/chschd.c"
    kernel, idle, alarm = "ChibiOS", "background", "alarm"

    def own_priority(self, priority):
        return 1 + 10 * priority


class Version7(ChibiOS, PlainWaits, Fatal):
    flags = ("-DVERSION=7",)
    fatal = "chSysHalt"


class OtherVersions(ChibiOS):
    def test_other_waits_and_the_main_stack(self):
        """The producer has the main thread's block."""
        usage = self.run_scenario("healthy", "-DVERSION=8", "-DRARE")
        self.assertEqual(self.kinds_of_wait("watcher")[:5], [
            (CONDITION, "alarm"), (JOIN, None), (FLAGS, None), (FLAGS, None),
            (NOTIFICATION, None)])
        self.assertEqual(row(usage, "watcher")["stack_bytes"], STACK_BYTES)
        self.assertEqual(row(usage, "producer")["stack_bytes"], STACK_BYTES)
        self.assertEqual(row(usage, "producer")["stack_used_bytes"],
                         STACK_BYTES // 2)

    def test_a_thread_that_never_runs_is_seen(self):
        for flags in (["-DVERSION=5"], ["-DVERSION=5", "-DLEAN"],
                      ["-DVERSION=6", "-DLEAN"],
                      ["-DVERSION=7", "-DLEAN"]):
            with self.subTest(flags):
                usage = self.run_scenario("starvation", *flags)
                self.assertEqual(
                    sorted((task["priority"], task["slices"] > 0)
                           for task in usage["contexts"]
                           if task["kind"] == "task" and "priority" in task),
                    [(21, False), (31, True)])
                self.assertIn(STACK_BYTES, [task.get("stack_bytes")
                                            for task in usage["contexts"]])

    def test_several_cores_are_refused(self):
        arguments = self.arguments("healthy", "-DVERSION=7", "-DSMP")
        result = self.irtos("run", *arguments, status=2)
        self.assertIn("ChibiOS built for several cores", result.stderr)
