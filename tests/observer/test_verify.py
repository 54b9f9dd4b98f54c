# SPDX-License-Identifier: MIT
"""The kernel's figures against the observer's."""
import tempfile
import unittest
from pathlib import Path

import soak
from running import CASES, GUESTS, case, error_counts, irtos, report, row

NS_PER_COUNT = 80


class Exactness(unittest.TestCase):
    def test_examples(self) -> None:
        for name in "control", "inversion", "paper", "segments":
            with self.subTest(name):
                document = report("verify", GUESTS / f"{name}.elf",
                                  "--for", "300ms")
                self.assertTrue(document["ok"])
                self.assertEqual(
                    sum(c["counts"] for c in document["contexts"]),
                    document["elapsed"])

    def test_random_workloads(self) -> None:
        for seed in range(1, 7):
            with self.subTest(seed=seed):
                self.assertEqual(soak.failure(seed), "")

    def test_mean_error_is_within_an_instruction(self) -> None:
        for shift in 1, 2, 3, 4:
            with self.subTest(shift=shift):
                document = report("verify", CASES, "--", "-icount", shift,
                                  *case("random_phase"))
                runs = row(document, "timer")["runs"]
                self.assertGreater(runs, 900)
                for name in "case", "timer":
                    error = error_counts(row(document, name))
                    self.assertLess(
                        abs(error) * NS_PER_COUNT / 2**shift / runs, 1)

    def test_a_run_past_32_bits(self) -> None:
        document = report("verify", CASES, "--", *case("past_32_bits"))
        self.assertGreater(document["elapsed"], 2**32)
        self.assertTrue(document["ok"])

    def test_sleep_lasts_as_long_as_qemu_says(self) -> None:
        """The observer cannot time sleep, but a stimulus has QEMU's time."""
        idle = []
        for time in "1s", "4.5678s":
            with tempfile.NamedTemporaryFile("w") as stimulus:
                print(time, "pin F5 0", file=stimulus, flush=True)
                document = report("verify", CASES, "--stimulus", stimulus.name,
                                  "--", *case("sleep_until_pressed"))
            idle.append(row(document, "idle")["true_counts"]
                        + row(document, "tick")["true_counts"])
        self.assertAlmostEqual(idle[1] - idle[0],
                               3_567_800_000 / NS_PER_COUNT, delta=1)


class Command(unittest.TestCase):
    def test_table_shows_both_errors(self) -> None:
        result = irtos("verify", GUESTS / "segments.elf")
        self.assertEqual(result.returncode, 0)
        self.assertRegex(result.stdout,
                         r"\ntask2 .* [+-]0\.0\d+% +0 +-100\.0000%")
        self.assertIn("\nOK: ", result.stdout)

    def test_a_failing_guest_fails(self) -> None:
        report("verify", CASES, "--", *case("exit_with", 0, 3), status=1)

    def test_a_varying_instruction_time_is_refused(self) -> None:
        result = irtos("verify", GUESTS / "segments.elf", "--",
                       "-icount", "shift=auto")
        self.assertEqual(result.returncode, 2)
        self.assertIn("shift from 0 to 10", result.stderr)

    def test_what_is_no_program_is_refused(self) -> None:
        self.assertEqual(irtos("verify", Path(__file__)).returncode, 2)
