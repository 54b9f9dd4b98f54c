# SPDX-License-Identifier: MIT
"""irtos debug, with a real GDB."""
import re

from support import CASES, GUESTS, CommandTest, case

CONTROL = [GUESTS / "control.elf", "--for", "50ms"]


def batch(commands: list[str]) -> list[str]:
    return ["debug", "--batch",
            *(word for command in commands for word in ("--ex", command))]


class Debug(CommandTest):
    def output(self, commands: list[str], *arguments: object) -> str:
        result = self.irtos(*batch(commands), *arguments)
        self.assertEqual(result.stderr, "")
        return result.stdout

    def test_tasks_have_their_state_and_usage(self) -> None:
        text = self.output(["break MK_Exit", "continue", "irtos tasks"], CASES,
                           "--", *case("switching", 0, 100_000))
        self.assertRegex(text, r"\n +515 +case +100 +\d+ +\S+% +running\n")
        counts, = re.findall(r"worker +1 +(\d+) +\S+% +suspended", text)

        # Ten loops of 10,000 counts, and under 2,000 instructions of kernel.
        self.assertIn(int(counts), range(100_000, 100_200))

    def test_backtrace_of_a_waiting_task(self) -> None:
        text = self.output(["break thermal", "continue", "irtos bt control"],
                           *CONTROL)
        self.assertRegex(text, r"(?s)Task \d+, control, waiting:\n#0 .* in "
                               r"MK_Period\w+ .* in control .* mk_port_task")

    def test_backtrace_of_a_preempted_task(self) -> None:
        text = self.output(["break thermal", "continue", "break MK_PeriodWait",
                            "continue", "irtos bt thermal"], *CONTROL)
        self.assertRegex(text, r"(?s)thermal, ready:\n#0 .*\bthermal \(.* in "
                               r"mk_port_task_entry")

    def test_backtrace_of_an_interrupted_task(self) -> None:
        text = self.output(["break on_random_timer", "ignore 1 2", "continue",
                            "irtos bt case"],
                           CASES, "--", *case("random_phase"))
        self.assertRegex(text, r"(?s)case, interrupted:\n#0 .*spin .* in run ")

    def test_a_handlers_backtrace_ends_at_the_vector(self) -> None:
        text = self.output(["break on_sensor", "continue", "bt"], *CONTROL)
        self.assertRegex(text, r"\n#1 .* in MK_IntEnter ")
        self.assertNotRegex(text, "#2 |Backtrace stopped")

    def test_stopping_does_not_change_the_figures(self) -> None:
        looking = ["continue", "irtos tasks", "irtos bt", "stepi"]
        text = self.output(["break mk_tick", "break MK_PeriodWait",
                            *looking * 10, "ignore 1 999", "ignore 2 999",
                            "continue"], *CONTROL)
        undisturbed = self.irtos("run", *CONTROL).stdout
        self.assertEqual(text.split("Usage over")[1],
                         undisturbed.split("Usage over")[1])

    def test_a_step_over_the_idle_tasks_wait_returns(self) -> None:
        """It steps up to the wait, over it, and out of the sleep."""
        script = self.write("steps.gdb", """
            break mk_tick
            continue
            delete
            while *(unsigned *)$pc & 0xFFFF0FFF ^ 0xEE070F90
                stepi
            end
            set $wait = $pc
            stepi
            printf "over %d\\n", $pc - $wait
            set $before = $instructions""")
        awake = ["stepi", r'printf "awake %d\n", $instructions - $before']
        for time in "instructions", "cycles":
            options = [GUESTS / "bench/idle.elf", "--for", "50ms",
                       "--time", time]
            self.assertRegex(
                self.output([f"source {script}", *awake, "continue"],
                            *options), r"(?s)\nover 4\n.*\nawake 1\n")

            # A step takes no interrupt, so that last one delayed the tick.
            text = self.output([f"source {script}", "continue"], *options)
            self.assertEqual(
                text.split("Usage over")[1],
                self.irtos("run", *options).stdout.split("Usage over")[1])

    def test_names_stay_text(self) -> None:
        text = self.output(["break MK_UsagePrint", "continue", "irtos tasks",
                            "irtos bt 태스크"], CASES, "--", *case("odd_names"))
        self.assertIn("\ufffd[2Jescape", text)
        self.assertIn("태스크, suspended:", text)

    def test_it_stops_at_a_fault_with_the_backtrace(self) -> None:
        for name, frames in [
                ("null_pointer", r"#1 .* in null_pointer .* in run "),
                ("undefined_instruction", r"#1 .* in undefined_instruction "),
                ("large_frame", r"#1 .* in touch_a_frames_far_end .* in "
                                r"mk_port_task_entry"),
                ("assertion_in_handler", r"#0 +MK_Panic .* in MK_IntEnter")]:
            result = self.irtos(*batch(["continue", "echo stopped", "frame"]),
                                CASES, "--", *case(name, 0, 9000), status=1)
            self.assertRegex(result.stdout,
                             f"(?s)has a fault.*{frames}.*stopped#1 ")
            self.assertIn("the guest failed in", result.stderr)

    def test_mistakes_are_named(self) -> None:
        for commands, message in [
                (["irtos tasks"], "MK_Start() has not run yet"),
                (["break thermal", "continue", "irtos bt nobody"],
                 "There is no task nobody")]:
            result = self.irtos(*batch(commands), *CONTROL, status=1)
            self.assertIn(message, result.stderr)

    def test_a_missing_or_failing_gdb(self) -> None:
        for gdb, message in [("no-such-gdb", "no program no-such-gdb"),
                             ("false", "GDB ended before")]:
            self.assert_refused(message, *batch([]), "--gdb", gdb, *CONTROL)
