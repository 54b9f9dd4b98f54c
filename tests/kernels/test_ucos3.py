# SPDX-License-Identifier: MIT
"""uC/OS-III, with its idle task and without."""

import json

from suite import (CONDITION, FLAGS, NOTIFICATION, QUEUE, STACK_BYTES, Fatal,
                   PlainWaits, Toy)
from support import row


class UCOS(Toy):
    disguise, path = "ucos3.c", "/os/Ports/os_cpu_a.c"
    kernel, idle, alarm = "uC/OS-III", "uC/OS-III Idle Task", "objects[2]"

    def own_priority(self, priority):
        return 7 - priority


class Usual(UCOS, PlainWaits, Fatal):
    fatal = "CPU_SW_Exception"

    def test_the_idle_task_is_known_without_debug_information(self):
        result = self.irtos("run", "--json", *self.arguments("healthy", "-g0"))
        self.assertIn("build it with -g", result.stderr)
        self.assertEqual(
            row(json.loads(result.stdout), "OSIdleTaskTCB")["kind"], "idle")


class WithNoIdleTask(UCOS):
    flags = ("-DRARE",)

    def test_the_loop_in_the_last_call_is_idle(self):
        """The watcher is often both the last to wait and the next to wake."""
        usage = self.run_scenario("healthy")
        self.assertGreater(row(usage, "idle")["counts"],
                           0.8 * usage["elapsed"])
        self.assertEqual(row(usage, "watcher")["stack_bytes"], STACK_BYTES)
        self.assertIn(row(usage, "watcher")["stack_used_bytes"],
                      range(1000, 1080))
        self.assertEqual([row(usage, name)["voluntary_switches"]
                          for name in ("producer", "consumer", "watcher")],
                         [11, 11, 9])
        self.assertEqual(self.kinds_of_wait("watcher")[:4], [
            (FLAGS, self.alarm), (CONDITION, self.alarm), (QUEUE, None),
            (NOTIFICATION, None)])
