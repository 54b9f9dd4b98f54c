# SPDX-License-Identifier: MIT
"""irtos with --time cycles."""

import re
from statistics import fmean

from guest import SWEEP, parameter
from support import DATA, GUESTS, CommandTest, capture, error_counts, row

PROGRAM = GUESTS / "inversion.elf"
CYCLES = ["--time", "cycles"]


class Commands(CommandTest):
    def test_a_recording_says_which_time_it_kept(self):
        for name, options in [
                ("instructions", []), ("cycles", ["--time", "Cycles"]),
                ("cycles", ["--", "-icount", "shift=cycles"])]:
            ran = self.json("run", PROGRAM, "--record", "r", "--force",
                            *options)
            self.assertEqual(ran["time"], name)
            self.assertEqual(self.json("report", "r"), ran)
        self.assertEqual(self.json("report", "r/report")["time"], "cycles")
        self.assertNotIn("time", self.json(
            "report", capture(PROGRAM, self.dir / "c", 0.01)))
        self.assertEqual(self.json("report", DATA / "recording-1")["time"],
                         "instructions")

    def test_a_baseline_in_the_other_time_is_refused(self):
        self.write("b", "[idle]\nmin_cpu = 1%")
        self.irtos("run", PROGRAM, "--record", "old")
        self.irtos("run", PROGRAM, "--record", "new", *CYCLES)
        for run in ["new"], [PROGRAM, *CYCLES]:
            self.assert_refused("keeps time in instructions", "check", *run,
                                "--budgets", "b", "--baseline", "old")
            self.irtos("check", *run, "--budgets", "b", "--baseline", "new")

    def test_bad_options(self):
        self.assert_refused("neither", "run", PROGRAM, "--time", "cycle")
        self.assert_refused("disagree", "run", PROGRAM, *CYCLES, "--",
                            "-icount", "shift=2")
        self.assert_refused("--time cycles", "run", PROGRAM, "--range")

    def test_a_margin_must_survive_the_range(self):
        usage = self.json("run", PROGRAM, *CYCLES, "--range")
        low, typical, high = (row(each, "tick")["counts"] for each in
                              (usage["low"], usage, usage["high"]))
        self.assertLess(low, typical)
        self.assertLess(typical, high)
        self.assertRegex(self.irtos("run", PROGRAM, *CYCLES, "--range").stdout,
                         r"\ntick +share +\S+% +\S+% +\S+%\n")

        self.write("b", f"[tick]\nmax_cpu = {(typical + high) * 40}ns")
        check = ["check", PROGRAM, *CYCLES, "--budgets", "b"]
        self.irtos(*check)
        text = self.irtos(*check, "--range", status=1).stdout
        self.assertRegex(text, "FAIL +tick, high estimates")
        self.assertIn("2 passed, 1 failed", text)

    def test_the_profile_says_where_the_cycles_went(self):
        text = self.irtos("profile", GUESTS / "bench/accuracy.elf",
                          *CYCLES).stdout
        cycles, running, interlocks, _, data, devices = map(int, re.search(
            r"\nspin +work +(\d+) +\S+ +\d+" + r" +(\d+)" * 5, text).groups())

        # 5,000,001 rounds of a subtraction and a branch, and 5 instructions.
        self.assertEqual(running, 5_000_001 * 4 - 2 + 1 + 3 + 3)
        self.assertEqual((interlocks, data, devices), (0, 0, 0))
        self.assertLess(cycles - running, 200)


class Accuracy(CommandTest):
    def test_the_examples_are_within_the_bound(self):
        for name in "control", "inversion", "paper", "segments":
            with self.subTest(name):
                self.irtos("verify", GUESTS / f"{name}.elf", *CYCLES)

    def errors(self, phases):
        errors = []
        for phase in phases:
            usage = self.json("verify", GUESTS / "bench/accuracy.elf", *CYCLES,
                              "--", *parameter(phase))
            work = row(usage, "work")
            self.assertLessEqual(abs(error_counts(work)), work["slices"])
            errors.append(100 * error_counts(work) / work["true_counts"])
        return errors

    def test_the_mean_error_is_within_a_hundredth_of_a_percent(self):
        self.assertLess(abs(fmean(self.errors(range(32)))), 0.01)

    def test_beside_a_sweep_of_the_cache(self):
        self.assertLess(abs(fmean(self.errors(range(SWEEP, SWEEP + 32)))),
                        0.01)
