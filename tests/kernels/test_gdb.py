# SPDX-License-Identifier: MIT
"""GDB's irtos tasks and irtos backtrace, on a kernel that is followed."""

import re

from suite import line
from test_freertos import FreeRTOS

IN_THE_TICK = ["break toy_tick_hook", "ignore 1 9", "continue"]


class OnACortexM(FreeRTOS):
    def debug(self, scenario, *commands, status=0):
        return self.irtos("debug", "--batch", *(
            word for command in commands for word in ("--ex", command)),
            *self.arguments(scenario), status=status)

    def test_states_priorities_and_backtraces(self):
        text = self.debug("healthy", *IN_THE_TICK, "irtos tasks",
                          "irtos backtrace").stdout
        for name, priority, state, comment in [
                ("producer", 3, "sleeping", "producer sleeps"),
                ("consumer", 2, "waiting for queue samples", "consumer waits"),
                ("watcher", 5, f"waiting for semaphore {self.alarm}",
                 "watcher waits")]:
            place = line(comment).strip("()")
            self.assertRegex(
                text, rf" {name} +{priority} +\d+ +\S+ +{state}\n")
            self.assertRegex(
                text, rf"{name}, {state}:\n(#.*\n)+#.* {name} \(.*{place}")
        self.assertRegex(text, r"background, interrupted:\n#0 ")

        # Two jobs so far, each a loop of 4,000 instructions and some calls.
        counts, = re.findall(r"producer +3 +(\d+)", text)
        self.assertIn(int(counts), range(8000, 12_000))

    def test_tasks_that_are_ready(self):
        result = self.debug("starvation", *IN_THE_TICK, "irtos bt starved",
                            "irtos bt hog", "irtos bt nobody", status=1)
        self.assertIn("starved, ready:\nIt has not run yet.", result.stdout)
        self.assertRegex(result.stdout, r"hog, interrupted:\n#0 .*"
                         + line("hog works").strip("()"))
        self.assertIn("There is no task nobody", result.stderr)

    def test_looking_does_not_change_the_figures(self):
        looking = ["continue", "irtos tasks", "irtos bt"]
        text = self.debug("healthy", "break toy_switch", "break toy_give",
                          *looking * 6, "delete", "continue").stdout
        undisturbed = self.irtos("run", *self.arguments("healthy")).stdout
        self.assertEqual(text.split("Usage over")[1],
                         undisturbed.split("Usage over")[1])


class OnTheS3C2800(OnACortexM):
    board = "smdk2800"

    def test_a_fault_stops_at_the_code_that_made_it(self):
        text = self.debug("starvation", "tbreak *hog", "continue",
                          "set var *(unsigned *)($pc + 4) = 0xe7f000f0",
                          "continue", "echo selected", "frame",
                          status=1).stdout
        self.assertRegex(text, r"has a fault in hog: undefined instruction"
                               r".*\n#0 .*\n#1 .* in hog (.*\n)+selected#1 ")
