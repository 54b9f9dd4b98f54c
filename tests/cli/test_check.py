# SPDX-License-Identifier: MIT
"""irtos check."""

import re
from xml.etree import ElementTree

from packets import ending, event, packet, snapshot
from support import DATA, GUESTS, OBEDIENT, CommandTest

BUDGETS = (DATA / "budgets-1.ini").read_text()


class Check(CommandTest):
    def setUp(self) -> None:
        super().setUp()
        self.record("run", snapshot())

    def record(self, name: str, events: bytes, status: int = 0) -> None:
        self.write(name, packet(0, events + ending(status)))

    def check(self, budgets: str | bytes, *more: str, status: int = 0) -> str:
        result = self.irtos("check", "run", "--budgets",
                            self.write("b", budgets).name, *more,
                            status=status)
        return result.stderr if status == 2 else result.stdout

    def test_a_value_at_its_limit_passes(self) -> None:
        self.assertIn("\n13 passed, 0 failed", self.check(BUDGETS))

    def test_each_limit_fails_one_step_further(self) -> None:
        for found in re.finditer(r"(m..)_(?!regr)\w+ = (\d+)", BUDGETS):
            tighter = int(found[2]) + (1 if found[1] == "min" else -1)
            line = BUDGETS.count("\n", 0, found.start()) + 1
            self.assertRegex(
                self.check(f"{BUDGETS[:found.start(2)]}{tighter}"
                           f"{BUDGETS[found.end():]}", status=1),
                f"\nb:{line}: .* is {tighter}.* has {found[2]}.*\n"
                "12 passed, 1 failed")

    def test_a_near_miss_shows_the_difference(self) -> None:
        self.record("run", snapshot(250_001))
        self.assertIn("control: max_cpu is 25%, but the run has 25.0001%",
                      self.check("[control]\nmax_cpu=25%", status=1))

    def test_files_as_people_type_them(self) -> None:
        plain = self.check(
            "[control]\nmax_cpu=25%\nmax_job=500us\nmax_jitter=10us\n"
            "max_stack=1536B")
        text = ('; Ours\r\n\r\n [ Control ] # loop\r\nMAX_CPU : 25\xa0%\r\n'
                '\tMax-Job = 0,5ms ; tight\r\nmax_jitter = "10 µs"\r\n'
                'max_stack = 1.5 KiB\r\n')
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252"):
            self.assertEqual(self.check(text.encode(encoding)), plain)

    def test_a_mistake_is_an_error_with_its_line(self) -> None:
        for line, reason in {
            "max_cpuu = 5%": "no key 'max_cpuu'",
            "max_cpu = 5": "such as 25%",
            "max_cpu = 101%": "more than 100%",
            "max_cpu = -5%": "not a number",
            "max_cpu = nan%": "not a number",
            "max_cpu =": "expected a value",
            "max_job = 5 uss": "such as 400us",
            "max_job = 5%": "such as 400us",
            "max_job = 1,000us": "comma",
            "max_missed_deadlines = 0.5": "such as 0",
            "min_cpu = 2%": "already set on line 2",
            "max_run = 5us": "not an interrupt",
            "max_interrupts_off = 5us": "before the first section",
            "[contrl]": "no context 'contrl'; the run has control, tick, idle",
            "[idle": "expected",
        }.items():
            self.assertRegex(
                self.check(f"[control]\nmin_cpu = 1%\n{line}\n", status=2),
                f"b:3: .*{re.escape(reason)}")

    def test_a_file_that_checks_nothing(self) -> None:
        self.assertIn("without any limit", self.check("", status=2))
        self.assertIn("without any limit", self.check("[idle]", status=2))
        self.assertIn("[context]", self.check("max_cpu = 5%", status=2))
        self.assertIn("than 1 MiB", self.check("#" * 2**21, status=2))
        self.assert_refused("--budgets", "check", "run")

    def test_what_was_not_measured_never_passes(self) -> None:
        self.record("run", snapshot(jobs=0, stats=False))
        self.assertIn("no job finished",
                      self.check("[control]\nmax_job = 1s", status=1))
        self.assertIn("MK_PeriodStart",
                      self.check("[idle]\nmax_job = 1s", status=2))
        self.assertIn("irtos-stats",
                      self.check("max_interrupts_off = 1s", status=2))

    def test_a_failed_guest_fails(self) -> None:
        self.record("run", snapshot(), status=3)
        self.assertIn("0 passed, 1 failed", self.check(BUDGETS, status=1))

    def test_a_baseline_allows_five_percent(self) -> None:
        budgets = "[control]\nmax_cpu = 90%"
        self.record("old", snapshot(200_000))
        self.record("run", snapshot(210_000))
        self.check(budgets, "--baseline", "old")
        self.record("run", snapshot(210_100))
        self.assertIn("is 21% (baseline 20% +5%), but the run has 21.01%",
                      self.check(budgets, "--baseline", "old", status=1))
        self.check("max_regression = 6%\n" + budgets, "--baseline", "old")
        self.check("[idle]\nmin_cpu = 1%\nmax_regression = 1%", "--baseline",
                   "old", status=1)

    def test_junit_holds_any_name(self) -> None:
        self.record("run", snapshot(name='<제어 & "\033\uffff">'.encode()))
        self.check('[<제어 & "\033\uffff">]\nmax_cpu = 1%\nmax_job = 1s',
                   "--junit", "j.xml", status=1)
        suite = ElementTree.parse(self.dir / "j.xml").getroot()[0]
        self.assertEqual((suite.get("tests"), suite.get("failures")),
                         ("2", "1"))
        self.assertEqual(suite[0].get("classname"), '<제어 & "\\x1b\ufffd">')
        self.assertEqual([len(case) for case in suite], [1, 0])

    def test_patterns(self):
        """Idle, with 74%, matches none."""
        self.assertIn("2 passed, 0 failed", self.check("[*]\nmax_cpu = 25%"))
        self.assertRegex(self.check("[*]\nmax_cpu = 2%", status=1),
                         r"b:2: control: max_cpu.*\n1 passed, 1 failed")
        self.assertIn("1 passed", self.check("[T?c*]\nmax_cpu = 1%"))
        self.assertIn("1 passed", self.check("[*]\nmax_job = 1s"))
        self.assertIn("2 passed", self.check(
            "[*]\nmax_cpu = 2%\n[control]\nmax_cpu = 30%"))
        self.assertIn("b:1: ", self.check("[net*]\nmax_cpu = 2%", status=2))

    def test_time_kept_waiting(self):
        """It is 900 counts of 80 ns, in 80 ms."""
        for limit, status in (("72us", 0), ("71us", 1), ("0.09%", 0),
                              ("0.08%", 1)):
            self.check(f"[control]\nmax_kept_waiting = {limit}", status=status)

    def test_lost_events(self):
        self.write("run", packet(0, event(19, "I", 34), stream=1, dropped=7)
                   + packet(0, snapshot() + ending()))
        self.check("max_lost_events = 7")
        self.assertIn("the run has 7",
                      self.check("max_lost_events = 6", status=1))

    def test_a_suggested_file_passes_until_something_grows(self):
        budgets = self.irtos("check", "run", "--suggest").stdout
        self.assertRegex(budgets, r"\[control\]\nmax_cpu = 32% ")
        self.assertIn(" 0 failed", self.check(budgets))
        self.record("run", snapshot(330_000))
        self.assertIn(" 1 failed", self.check(budgets, status=1))

    def test_a_suggested_file_covers_a_task_of_any_name(self):
        for name in ["adc[0]", "a]#b", "*", "t?ck", " x ", "", '"tick"',
                     "idle", "ended", "a\nb\\x41", "\xa0제어", "\x01" * 63]:
            self.record("run", snapshot(name=name.encode()))
            budgets = self.irtos("check", "run", "--suggest").stdout
            self.assertIn(" 0 failed", self.check(budgets))
            self.record("run", snapshot(name=name.encode(), jobs=0))
            self.assertIn("no job finished", self.check(budgets, status=1))

    def test_a_name_in_quotes_is_no_pattern(self):
        self.assertIn("1 passed",
                      self.check('["c\\x6fntrol"]\nmax_cpu = 25%'))
        self.assertIn("no context",
                      self.check('["c*"]\nmax_cpu = 25%', status=2))

    def test_a_program_is_run(self) -> None:
        self.write("b", "[control]\nmax_missed_deadlines = 0\nmin_cpu = 90%")
        self.assertIn("1 passed, 1 failed", self.irtos(
            "check", GUESTS / "control.elf", "--for", "50ms", "--budgets", "b",
            status=1).stdout)
        self.write("s", '0 console "f"')
        self.assertIn("undefined", self.irtos(
            "check", OBEDIENT, "--stimulus", "s", "--budgets", "b",
            status=1).stdout)
        self.assertIn("do not apply",
                      self.check(BUDGETS, "--for", "1s", status=2))
