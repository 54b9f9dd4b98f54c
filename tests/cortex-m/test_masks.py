# SPDX-License-Identifier: MIT
"""Spans under a mask have their length and their line."""

import firmware
from support import CommandTest, line_of

SCENARIOS = ["primask", "faultmask", "basepri", "library", "handler", "asleep",
             "start_up", "no_interrupts", "low_ones_masked", "through_a_call"]
WORK_INSTRUCTIONS = 2001


def line(comment):
    return line_of("tests/cortex-m/masks.c", comment)


class Masks(CommandTest):
    def run_it(self, scenario, time="5ms", *flags):
        return self.json(
            "run", firmware.build(firmware.SOURCES / "masks.c", *flags),
            "--board", "mps2-an385", "--time", "instructions", "--for", time,
            *firmware.setting(SCENARIOS.index(scenario)))

    def test_each_mask(self):
        """A span ends with the instruction that lifts the mask."""
        for scenario, comment, more in [("primask", "by PRIMASK", 1),
                                        ("faultmask", "by FAULTMASK", 1),
                                        ("basepri", "by BASEPRI", 3)]:
            with self.subTest(scenario):
                span = self.run_it(scenario)["longest_masked"]
                self.assertEqual(span["counts"], WORK_INSTRUCTIONS + more)
                self.assertIn(line(comment), span["place"])
                self.assertEqual(span["context"], "main")

    def test_a_return_lifts_faultmask(self):
        span = self.run_it("handler")["longest_masked"]
        self.assertEqual(span["counts"], WORK_INSTRUCTIONS + 1)
        self.assertIn(line("in a handler"), span["place"])
        self.assertIn("SysTick", span["context"])

    def test_a_span_that_a_handler_ends_is_its_callers(self):
        span = self.run_it("through_a_call")["longest_masked"]
        self.assertGreater(span["counts"], WORK_INSTRUCTIONS)
        self.assertEqual(span["context"], "main")

    def test_a_librarys_span_is_at_the_call(self):
        for flags in [], ["-O0"]:
            span = self.run_it("library", "5ms", *flags)["longest_masked"]
            self.assertIn(line("by a library"), span["place"])

    def test_sleep_is_no_part_of_a_span(self):
        self.assertEqual(self.run_it("asleep")["longest_masked"]["counts"], 1)

    def test_what_holds_no_work_back_is_no_alarm(self):
        """The start-up takes 120 ms, so the first run ends inside it."""
        for scenario, time in [("start_up", "110ms"), ("start_up", "130ms"),
                               ("no_interrupts", "110ms"),
                               ("low_ones_masked", "110ms")]:
            with self.subTest(scenario):
                findings = self.run_it(scenario, time)["findings"]
                self.assertEqual([f["kind"] for f in findings], ["busiest"])
