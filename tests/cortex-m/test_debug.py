# SPDX-License-Identifier: MIT
"""irtos debug on a Cortex-M, with no kernel or an unknown one."""

import re

import firmware
from support import CommandTest, line_of

SOURCE = "tests/cortex-m/debugged.c"
LOOP, WILD_STORE, WILD_STACK, FAULT_IN_HANDLER, ASSERTION, TASKS = range(6)

# The linker drops unused(), and leaves its debug information over the rest.
FLAGS = "-ffunction-sections", "-Wl,--gc-sections"


def at(function, comment):
    """A pattern for a line of a backtrace."""
    place = line_of(SOURCE, comment).strip("()")
    return rf"#\d+ .*\b{function} \(.*{place}\n"


class Debug(CommandTest):
    def debug(self, choice, commands, *options, flags=(), status=0):
        elf = firmware.build(firmware.SOURCES / "debugged.c", *FLAGS, *flags)
        result = self.irtos("debug", elf, "--board=mps2-an385", "--batch", *(
            word for command in ("tbreak main", "continue",
                                 f"set var choice = {choice}", *commands)
            for word in ("--ex", command)), "--for", "20ms",
            *options, status=status)
        self.assertNotIn("Python", result.stderr)
        return result.stdout

    def test_a_main_loop_under_a_handler(self):
        text = self.debug(LOOP, ["break SysTick_Handler", "ignore 2 2",
                                 "continue", "irtos tasks", "irtos bt"],
                          "--time", "instructions")
        self.assertRegex(text, r"SysTick_Handler +0 +\d+ +\S+ +running\n")
        self.assertRegex(text, r"main, interrupted:\n(#.*\n)+"
                         + at("main", "works"))

        # Three periods, after a start-up that clears 130 words.
        counts = sum(map(int, re.findall(r"(\d+) +\S+%", text)))
        self.assertIn(counts - 30_000, range(130, 1500))

    def test_a_fault_stops_at_the_code_that_made_it(self):
        for choice, cause, culprit in [
                (WILD_STORE, "main: .*0xf0000000", at("store", "stores")),
                (FAULT_IN_HANDLER, "SysTick_Handler: .*0xf0000000",
                 at("store", "stores")),
                (WILD_STACK, "main: .*stacking",
                 at("push_nowhere", "pushes"))]:
            with self.subTest(choice=choice):
                text = self.debug(choice, ["continue", "echo selected",
                                           "frame"], status=1)
                self.assertRegex(text, f"has a fault in {cause}.*\n(#.*\n)+"
                                 + culprit)
                self.assertRegex(text, "selected" + culprit)

    def test_a_failed_assertion_stops_the_guest(self):
        self.assertRegex(
            self.debug(ASSERTION, ["continue"], status=1),
            "cannot go on in main: it spins .*\n#0 .*\n" + at("main", "fails"))

    def test_tasks_that_switch_without_an_exception(self):
        for flags in (), ("-DPOINTER_LAST",):
            with self.subTest(flags=flags):
                text = self.debug(TASKS, [
                    "break yield_to", "ignore 2 1", "continue", "irtos bt",
                    "continue", "irtos bt second"],
                    "--current-task", "running", flags=flags)
                self.assertRegex(text, r"first:\n#0 .* swap \(\)\n(#.*\n)?"
                                 + at("first_task", "first yields"))
                self.assertIn("1234) at", text)
                self.assertRegex(text, r"second, running:\n#0 +yield_to ")
                self.assertRegex(text, r"second:\n#0 .* swap \(\)\n(#.*\n)?"
                                 + at("second_task", "second yields"))
