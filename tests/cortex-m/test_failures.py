# SPDX-License-Identifier: MIT
"""Each failure has its cause and its backtrace, and ends the run."""

import firmware
from support import CommandTest, line_of

SCENARIOS = ["bus_error", "undefined", "null_call", "breakpoint", "masked_svc",
             "division", "mpu", "stack_gone", "nested", "lockup",
             "lockup_masked", "retries", "handled", "reset", "watchdog",
             "unexpected", "masked_spin", "basepri_spin", "assertion", "oops",
             "exit", "recursion", "masked_poll", "handler_poll",
             "masked_sleep"]
STORE = ["the store", "pokes", "in task"]


def line(comment):
    return line_of("tests/cortex-m/failures.c", comment)


class Failures(CommandTest):
    def arguments(self, scenario, *options, board="mps2-an386"):
        elf = firmware.build(firmware.SOURCES / "failures.c",
                             "-fno-crossjumping", board=board)
        return [elf, "--board", board, *options,
                *firmware.setting(SCENARIOS.index(scenario))]

    def assert_fails(self, scenario, kind, cause, comments, **options):
        """No --for is given, so the failure itself must end the run."""
        with self.subTest(scenario):
            usage = self.json("run", *self.arguments(scenario, **options),
                              status=1)
            failure = usage["failure"]
            self.assertEqual(failure["kind"], kind)
            self.assertRegex(failure["text"], cause)
            self.assertIn(failure["text"], usage["findings"][0]["text"])
            places = (frame.get("place", "") for frame in usage["backtrace"])
            for comment in comments:
                self.assertTrue(any(line(comment) in p for p in places),
                                f"{comment}: {usage['backtrace']}")
            if comments:
                self.assertIn(line(comments[0]), failure["text"])

    def test_faults(self):
        for scenario, cause, comments in [
                ("bus_error", r"in main .*bus error on a data access at "
                 r"0x70000000 \(BusFault, escalated to HardFault; CFSR "
                 r"0x00008200 PRECISERR; HFSR 0x40000000 FORCED\)$", STORE),
                ("undefined", "CFSR 0x00010000 UNDEFINSTR", ["undefined"]),
                ("null_call", "at 0x00000000.*INVSTATE", ["calls null"]),
                ("breakpoint", "a BKPT with no debugger", ["breaks"]),
                ("masked_svc", "an SVC where", ["calls masked"]),
                ("division", r"zero \(UsageFault; CFSR 0x02000000 DIVBYZERO\)",
                 ["divides"]),
                ("mpu", r"at 0x20001108 \(MemManage; CFSR 0x00000082",
                 ["the store"]),
                ("stack_gone", "stack overflow.*STKERR", ["overflows"]),
                ("recursion", "stack pointer has left the board's memory", []),
                ("retries", "returns to the same instruction", STORE)]:
            self.assert_fails(scenario, "fault", cause, comments)

    def test_a_cortex_m0_has_only_hardfault(self):
        self.assert_fails("undefined", "fault",
                          r"an undefined instruction \(HardFault\)$",
                          ["undefined", "in task"], board="microbit")

    def test_a_backtrace_passes_through_exceptions(self):
        """Two stacks, frames with the FPU's registers, and a realigned one."""
        self.assert_fails("nested", "fault", "in IRQ ?1", [
            "the store", "in IRQ 1", "in IRQ 0", "in thread",
            "is interrupted", "in task"])

    def test_lockups(self):
        self.assert_fails("lockup", "fault",
                          "0x70000000.*; then the core locked up", STORE)
        self.assert_fails("lockup_masked", "fault",
                          "0x70000000.*; the core locked up", ["the store"])

    def test_resets(self):
        self.assert_fails("reset", "reset", "SYSRESETREQ in main",
                          ["resets", "in task"])
        self.assert_fails("watchdog", "reset", "watchdog",
                          ["is late", "in task"])

    def test_spins(self):
        self.assert_fails("masked_spin", "hang", "spins with them masked",
                          ["spins", "in task"])
        self.assert_fails("masked_sleep", "hang", "interrupts off in main",
                          ["sleeps masked"])
        self.assert_fails("unexpected", "hang",
                          "the handler of exception 18 only spins", [])
        usage = self.json("run", *self.arguments(
            "basepri_spin", "--for", "2ms"), status=1)
        self.assertIn(line("asserts"), usage["failure"]["text"])

    def test_a_poll_that_holds_all_else_back(self):
        for scenario, cause in [("masked_poll", "interrupts off in main"),
                                ("handler_poll", "that never returned")]:
            usage = self.json("run", *self.arguments(
                scenario, "--for", "110ms"), status=1)
            self.assertIn(cause, usage["failure"]["text"])
            self.assertIn("wait_for_ever", usage["failure"]["text"])

    def test_a_fatal_call(self):
        self.assert_fails("assertion", "fault", r"called __assert_func\(\)",
                          ["calls assert", "in task"])

    def test_what_is_handled_is_no_failure(self):
        """The first is in a fault's handler nearly all the time."""
        for scenario, number, runs in ("handled", 3, 3), ("oops", 11, 1):
            usage = self.json("run", *self.arguments(
                scenario, "--time", "instructions", "--for", "2ms"))
            handler, = (c for c in usage["contexts"] if c["id"] == number)
            self.assertEqual(handler["runs"], runs)

    def test_the_loop_after_an_exit_is_no_failure(self):
        usage = self.json("run", *self.arguments("exit"))
        self.assertEqual(usage["exit_status"], 0)

    def test_a_recording_keeps_it_and_fails_the_check(self):
        budgets = self.write("b", "[main]\nmax_cpu = 100%")
        for scenario in "lockup", "masked_spin", "reset", "assertion":
            with self.subTest(scenario):
                usage = self.json("run", *self.arguments(
                    scenario, "--for", "1s", "--record", scenario), status=1)
                self.assertEqual(self.json("report", scenario), usage)
                self.assertIn(usage["failure"]["text"], self.irtos(
                    "check", scenario, "--budgets", budgets, status=1).stdout)
