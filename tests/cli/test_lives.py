# SPDX-License-Identifier: MIT
"""Limits cover every life of a task, and namesakes can be told apart."""

import json
from xml.etree import ElementTree

from support import CASES, DATA, GUESTS, CommandTest, case, row

TRACED = GUESTS / "tests/cases-debug.elf"


class Lives(CommandTest):
    def record(self, name, parameter=0, elf=CASES):
        return self.json("run", elf, "--record", "run", "--force", "--",
                         *case(name, 1000, parameter))

    def check(self, budgets, *more, status=0, run="run"):
        result = self.irtos("check", run, "--budgets",
                            self.write("b", budgets), *more, status=status)
        return result.stdout + result.stderr

    def test_an_earlier_life_counts_while_the_next_lives_and_after(self):
        for ticks in 5, 50:
            self.record("restarted", ticks)
            for limit, value in [("max_missed_deadlines = 9", "10"),
                                 ("max_job = 1.4ms", "1.50"),
                                 ("max_response = 1.4ms", "1.5"),
                                 ("max_stack = 1000B", "1"),
                                 ("max_stack = 50%", ""),
                                 ("max_cpu = 15ms", "1")]:
                self.assertIn(f"the run has {value}",
                              self.check(f"[control]\n{limit}", status=1))
            self.check("[control]\nmax_missed_deadlines = 10\nmax_job = 1.6ms")

    def test_the_lives_add_up(self):
        self.record("restarted", 50)
        self.check("[control]\nmin_cpu = 16ms\nmax_cpu = 16.5ms")

    def test_from_a_program_and_from_a_capture(self):
        budgets = "[control]\nmax_missed_deadlines = 0"
        self.check(budgets, "--", *case("restarted", 1000, 5), run=CASES,
                   status=1)
        self.record("restarted", 5)
        self.check(budgets, run="run/report", status=1)

    def test_ten_thousand_lives_are_one_row(self):
        usage = self.record("many_lives", 10_000)
        worker, = usage["ended_tasks"]
        self.assertEqual((worker["name"], worker["lives"]), ("worker", 10_000))
        self.assertLess(10_000 * 100, worker["counts"])
        self.assertLess(worker["counts"], row(usage, "ended")["counts"])
        snapshots = 1 + usage["elapsed"] // usage["window_counts"]
        self.assertLess((self.dir / "run/report").stat().st_size,
                        1000 * snapshots)
        self.assertRegex(self.irtos("report", "run").stdout,
                         r"\nworker +10000 ")

    def test_many_lives_are_one_track(self):
        self.record("many_lives", 20, TRACED)
        self.irtos("trace", "run", "-o", "t")
        events = json.loads((self.dir / "t").read_text())["traceEvents"]
        self.assertEqual(len({e["tid"] for e in events
                              if e["name"] == "worker"}), 1)

    def test_names_that_share_a_row_never_pass(self):
        usage = self.record("numbered_names")
        self.assertEqual(sum(r["lives"] for r in usage["ended_tasks"]), 300)
        self.check("[case]\nmax_cpu = 100%\n[n#]\nmax_cpu = 100%")
        self.assertIn("MK_ENDED_ROWS",
                      self.check("[n299]\nmax_cpu = 100%", status=2))
        usage = self.record("endless_names")
        self.assertEqual(sum(r["lives"] for r in usage["ended_tasks"]), 300)
        self.check("[idle]\nmax_cpu = 100%")
        self.assertIn("MK_ENDED_ROWS",
                      self.check("[case]\nmax_cpu = 100%", status=2))

    def test_twins_are_judged_apart_whether_or_not_they_have_ended(self):
        for ticks in 5, 20:
            self.record("namesakes", ticks)
            self.assertIn("1 failed",
                          self.check("[twin]\nmax_cpu = 2.5ms", status=1))
            self.check("[twin]\nmax_cpu = 4.5ms")

    def test_namesakes_in_each_output(self):
        usage = self.record("namesakes", 1, TRACED)
        labels = ["twin", "twin #2", "twin (interrupt)"]
        self.assertEqual([c["label"] for c in usage["contexts"]
                          if c["name"] == "twin"], labels)
        self.check("[twin]\nmax_cpu = 5ms\nmax_run = 1s\nmax_stack = 99%\n"
                   "[twin #2]\nmax_cpu = 6ms", "--junit", "j")
        cases = [(each.get("classname"), each.get("name")) for each in
                 ElementTree.parse(self.dir / "j").iter("testcase")]
        self.assertEqual(cases, [
            *((label, "max_cpu") for label in labels), (labels[2], "max_run"),
            *((label, "max_stack") for label in labels[:2]),
            (labels[1], "max_cpu on line 6")])
        self.irtos("trace", "run", "-o", "t")
        for text in (self.irtos("report", "run").stdout,
                     (self.dir / "t").read_text()):
            self.assertTrue(all(label in text for label in labels))

    def test_a_new_period_or_a_stopped_budget_hides_nothing(self):
        self.record("changed_limits")
        self.assertIn("0 passed, 2 failed", self.check(
            "[case]\nmax_missed_deadlines = 0\nmax_budget_overruns = 0",
            status=1))

    def test_a_stored_recording_of_format_2(self):
        control, = self.json("report", DATA / "recording-2")["ended_tasks"]
        self.assertEqual((control["lives"], control["jobs"]["count"],
                          control["jobs"]["missed_deadlines"]), (2, 20, 10))
