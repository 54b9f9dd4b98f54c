# SPDX-License-Identifier: MIT
"""Every row has the instructions of its code, and the rest is sleep."""

import firmware
from support import CommandTest, events

SCENARIOS = ["privileged", "unprivileged", "wfi", "wfi_masked",
             "wfi_above_basepri", "wfe", "wfe_after_sev", "wfe_on_pending",
             "sleep_on_exit", "late_clock"]
ROUNDS = 1000
TICK_CYCLES = 997
SYSTICK = 15
SYSTICK_INSTRUCTIONS = 12

# By exception number: runs in a round, instructions in a run, and priority.
HANDLERS = {11: (1, 30, 0x40), 14: (2, 15, 0xC0), 16: (1, 86, 0x80),
            17: (1, 43, 0x40), 18: (1, 62, 0xC0)}


def handlers(usage):
    return {context["id"]: context for context in usage["contexts"]
            if context["kind"] == "isr"}


class Exceptions(CommandTest):
    def arguments(self, scenario, time, board, *flags, kind="instructions"):
        return [firmware.build(firmware.SOURCES / "exceptions.c", *flags,
                               board=board),
                "--board", board, "--time", kind, "--for", time, "--record",
                "r", "--force", *firmware.setting(SCENARIOS.index(scenario))]

    def run_it(self, *arguments, **options):
        usage = self.json("run", *self.arguments(*arguments, **options))
        self.assertEqual(sum(c["counts"] for c in usage["contexts"]),
                         usage["elapsed"])
        return usage

    def assert_every_tick(self, usage):
        """The start-up takes less than one period."""
        self.assertIn(usage["elapsed"] - TICK_CYCLES *
                      handlers(usage)[SYSTICK]["runs"], range(2 * TICK_CYCLES))

    def test_nesting_and_tail_chains(self):
        for scenario, board in [("privileged", "microbit"),
                                ("unprivileged", "mps2-an385"),
                                ("unprivileged", "mps2-an386"),
                                ("privileged", "mps2-an500")]:
            with self.subTest(board):
                usage = self.run_it(scenario, "20ms", board)
                rows = handlers(usage)
                self.assertEqual(usage["elapsed"],
                                 firmware.BOARDS[board].hz // 50)
                self.assert_every_tick(usage)
                tick = rows.pop(SYSTICK)
                self.assertEqual(tick["counts"],
                                 tick["runs"] * SYSTICK_INSTRUCTIONS)
                self.assertEqual(
                    {number: (r["runs"], r["counts"], r["priority"])
                     for number, r in rows.items()},
                    {number: (ROUNDS * runs, ROUNDS * runs * length, priority)
                     for number, (runs, length, priority) in HANDLERS.items()})

    def test_each_run_is_seen_in_cycle_time_too(self):
        """There an interrupt can arrive in the cycles of another's entry."""
        usage = self.run_it("privileged", "40ms", "mps2-an386", kind="cycles")
        rows = handlers(usage)
        self.assert_every_tick(usage)
        for number, (runs, length, _) in HANDLERS.items():
            self.assertEqual(rows[number]["runs"], ROUNDS * runs)
            self.assertGreaterEqual(rows[number]["counts"],
                                    ROUNDS * runs * length)

    def test_sleep_at_a_clock_whose_period_is_no_whole_nanosecond(self):
        """Each tick wakes the core for its handler, and a turn of the loop."""
        for scenario, awake in [("wfi", 2), ("wfi_masked", 4),
                                ("wfi_above_basepri", 3), ("wfe", 4),
                                ("wfe_after_sev", 4), ("sleep_on_exit", 0),
                                ("wfe_on_pending", 5 - SYSTICK_INSTRUCTIONS)]:
            with self.subTest(scenario):
                usage = self.run_it(scenario, "2ms", "netduinoplus2", "-DPLL")
                self.assertEqual(usage["timer_hz"], 168_000_000)
                self.assertEqual(usage["elapsed"], 168_000 * 2)
                switches = [time for time, name, _ in events(self.dir / "r")
                            if name == "task_switch"]
                wakes, sleeps = switches[2::2], switches[3::2]
                self.assertGreater(len(sleeps), 300)
                self.assertEqual({b - a for a, b in zip(wakes, wakes[1:])},
                                 {TICK_CYCLES})
                self.assertEqual({b - a for a, b in zip(wakes, sleeps)},
                                 {awake + SYSTICK_INSTRUCTIONS})

    def test_a_wake_between_two_cycles(self):
        """The stimulus keeps no step with the core's clock."""
        stimulus = self.write("s", "1ms interrupt 2 at 99991Hz for 5ms")
        rows = handlers(self.json(
            "run", "--stimulus", stimulus,
            *self.arguments("wfi", "7ms", "netduinoplus2", "-DPLL")))
        self.assertEqual((rows[18]["runs"], rows[18]["counts"]),
                         (500, 500 * HANDLERS[18][1]))

    def test_a_late_change_of_clock_gets_a_warning(self):
        result = self.irtos("run", *self.arguments(
            "late_clock", "300ms", "netduinoplus2"))
        self.assertRegex(result.stderr, "changed from 16 to 168 MHz by 0.25")
        self.assertIn("300.000 ms (4800000 counts)", result.stdout)

    def test_two_runs_give_the_same_bytes(self):
        elf = firmware.build(firmware.SOURCES / "hectic.c")
        for name in "ab":
            self.irtos("run", elf, "--board", "mps2-an385", "--for", "250ms",
                       "--current-task", "running", "--record", name)
        first, second = ({file.name: file.read_bytes()
                          for file in (self.dir / name).iterdir()}
                         for name in "ab")
        self.assertGreater(len(first["trace"]), 50_000)
        self.assertEqual(first, second)
