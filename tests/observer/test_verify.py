# SPDX-License-Identifier: MIT
"""The kernel's figures against the observer's."""
import soak
from support import CASES, GUESTS, CommandTest, case, error_counts, row

NS_PER_COUNT = 80


class Exactness(CommandTest):
    def test_examples(self) -> None:
        for name in "control", "inversion", "paper", "segments":
            with self.subTest(name):
                document = self.json("verify", GUESTS / f"{name}.elf",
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
                document = self.json("verify", CASES, "--", "-icount", shift,
                                     *case("random_phase"))
                runs = row(document, "timer")["runs"]
                self.assertGreater(runs, 900)
                for name in "case", "timer":
                    error = error_counts(row(document, name))
                    self.assertLess(
                        abs(error) * NS_PER_COUNT / 2**shift / runs, 1)

    def test_a_run_past_32_bits(self) -> None:
        document = self.json("verify", CASES, "--", *case("past_32_bits"))
        self.assertGreater(document["elapsed"], 2**32)
        self.assertTrue(document["ok"])

    def test_sleep_lasts_as_long_as_qemu_says(self) -> None:
        """The observer cannot time sleep, but a stimulus has QEMU's time."""
        idle = []
        for time in "1s", "4.5678s":
            self.write("s", f"{time} pin F5 0")
            document = self.json("verify", CASES, "--stimulus", "s", "--",
                                 *case("sleep_until_pressed"))
            idle.append(row(document, "idle")["true_counts"]
                        + row(document, "tick")["true_counts"])
        self.assertAlmostEqual(idle[1] - idle[0],
                               3_567_800_000 / NS_PER_COUNT, delta=1)


class Command(CommandTest):
    def test_table_shows_both_errors(self) -> None:
        result = self.irtos("verify", GUESTS / "segments.elf")
        self.assertRegex(result.stdout,
                         r"\ntask2 .* [+-]0\.0\d+% +0 +-100\.0000%")
        self.assertIn("\nOK: ", result.stdout)

    def test_a_failing_guest_fails(self) -> None:
        self.json("verify", CASES, "--", *case("exit_with", 0, 3), status=1)

    def test_a_varying_instruction_time_is_refused(self) -> None:
        self.assert_refused("shift from 0 to 10", "verify",
                            GUESTS / "segments.elf", "--", "-icount",
                            "shift=auto")

    def test_what_is_no_program_is_refused(self) -> None:
        self.assert_refused("not an ARM ELF", "verify", __file__)
