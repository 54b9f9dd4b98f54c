# SPDX-License-Identifier: MIT
"""ChibiOS/RT, in the layouts of versions 5 to 8."""

from suite import (CONDITION, FLAGS, JOIN, NOTIFICATION, STACK_BYTES,
                   PlainWaits, Toy)
from support import row


class ChibiOS(Toy):
    disguise, path = "chibios.c", "/ChibiOS/os/rt/src/chschd.c"
    kernel, idle, alarm = "ChibiOS", "background", "alarm"

    def own_priority(self, priority):
        return 1 + 10 * priority


class Version7(ChibiOS, PlainWaits):
    flags = ("-DVERSION=7",)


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
        for flags in (["-DVERSION=5"], ["-DVERSION=5", "-DNO_REGISTRY"],
                      ["-DVERSION=6", "-DNO_REGISTRY"],
                      ["-DVERSION=7", "-DNO_REGISTRY"]):
            with self.subTest(flags):
                usage = self.run_scenario("starvation", *flags)
                self.assertEqual(
                    sorted((task["priority"], task["slices"] > 0)
                           for task in usage["contexts"]
                           if task["kind"] == "task" and "priority" in task),
                    [(21, False), (31, True)])

    def test_several_cores_are_refused(self):
        result = self.irtos(
            "run", *self.arguments("healthy", "-DVERSION=7", "-DSMP"), status=2)
        self.assertIn("ChibiOS built for several cores", result.stderr)
