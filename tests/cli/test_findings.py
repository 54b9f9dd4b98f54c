# SPDX-License-Identifier: MIT
"""The findings, on an application with planted faults, and baselines."""

import re
import subprocess

from packets import ending, event, packet, snapshot
from support import (CASES, GUESTS, IRTOS, OBEDIENT, CommandTest, case,
                     line_of, plant)


def place(function, comment):
    return re.escape(
        f"in {function} {line_of('guest/bench/plant.c', comment)}")


class Planted(CommandTest):
    def expect(self, fault, context, kinds, first):
        findings = self.json("run", *plant(fault))["findings"]
        self.assertEqual([each["kind"] for each in findings],
                         kinds + ["busiest"])
        self.assertEqual(findings[0]["context"], context)
        self.assertRegex(findings[0]["text"], first)
        return findings

    def test_a_healthy_program_has_no_alarm(self):
        self.expect("healthy", "regulate", [], "^regulate is the busiest")

    def test_interrupts_off(self):
        self.expect("masks", "regulate", ["missed_deadline", "interrupts_off"],
                    "while archive had interrupts off, "
                    + place("archive", "masking"))

    def test_a_full_queue(self):
        """The ninth message after a sleep begins is sent 36 ms into it."""
        self.expect("stalls", "regulate", ["missed_deadline", "queue_full"],
                    'took 14 ms, 14 ms of it waiting for queue "results", '
                    + place("regulate", "sending")
                    + r"\. The queue was full because uplink slept 50 ms, "
                    + place("uplink", "stalling"))

    def test_starvation(self):
        self.expect("polls", "archive", ["starved"],
                    r"^archive was ready for 1 s and never ran; radio ran "
                    r"9\d% of that time, " + place("await_slot", "polling"))

    def test_an_inversion(self):
        findings = self.expect(
            "inverts", "regulate", ["missed_deadline", "inversion"],
            'waiting for mutex "tuning", ' + place("regulate", "locking")
            + r"\. Its owner archive was kept from running by draw, .*"
            r"in sum_up \(plant\.c:")
        self.assertIn("draw is less urgent", findings[1]["text"])

    def test_the_late_jobs_own_time_is_whole(self):
        """The example's three tasks work for 20, 3 and 1 ms."""
        first = self.json("run", GUESTS / "inversion.elf")["findings"][0]
        self.assertRegex(first["text"], r"Meanwhile ran: medium 20(\.\d)? ms, "
                         r"low 2\.\d+ ms, high 1(\.0\d)? ms\.$")

    def test_every_command_ends_with_the_same(self):
        self.write("b", "[regulate]\nmax_missed_deadlines = 0")
        outputs = [
            self.irtos("run", "--record", "run", *plant("stalls")),
            self.irtos("report", "run"),
            self.irtos("check", "run", "--budgets", "b", status=1),
            self.irtos("check", "--budgets", "b", *plant("stalls"), status=1)]
        texts = [each["text"]
                 for each in self.json("report", "run")["findings"]]
        for output in outputs:
            self.assertEqual(
                [line[2:] for line in output.stdout.splitlines()[-3:]], texts)


class Failures(CommandTest):
    def test_a_fault_comes_first(self):
        first = self.json("run", OBEDIENT, typed="f", status=1)["findings"][0]
        self.assertEqual((first["kind"], first["context"]), ("fault", "obey"))

    def test_an_ended_task(self):
        findings = self.json("run", CASES, "--",
                             *case("restarted", 1000, 50))["findings"]
        self.assertEqual((findings[0]["kind"], findings[0]["context"]),
                         ("missed_deadline", "control"))

    def test_a_gap_marks_what_it_cuts_short(self):
        """A wait of 15 ms, of which a gap hides all but the last 1 ms."""
        switch, block, wake, job_end = 19, 20, 21, 27
        self.write("run", b"".join([
            packet(0, event(switch, "I", 34)
                   + event(block, "IBI", 34, 6, 0x1000, counts=100)
                   + event(switch, "I", 33, counts=110), stream=1, end=110),
            packet(2, event(wake, "Ii", 34, 0, counts=187_600)
                   + event(switch, "I", 34, counts=187_610)
                   + event(job_end, "IIB", 200, 187_700, 1, counts=187_700),
                   stream=1, begin=175_100, end=187_700),
            packet(0, snapshot() + ending())]))
        missed, *_, lost, _ = self.json("report", "run")["findings"]
        self.assertRegex(missed["text"], "took 15 ms, at least 1 ms of it "
                         "waiting .* A gap in the trace cuts")
        self.assertEqual(lost["kind"], "lost_events")


class Baseline(CommandTest):
    def setUp(self):
        super().setUp()
        self.write("old", packet(0, snapshot(200_000) + ending()))
        self.write("new", packet(0, snapshot(250_000) + ending()))

    def test_the_terminal(self):
        text = self.irtos("report", "new", "--baseline", "old").stdout
        self.assertRegex(text, r"control +share +20% +25% +\+25.0%\n"
                         r"idle +share +79% +74% +-6.3%\n")
        self.assertIn("No figure", self.irtos(
            "report", "old", "--baseline", "old").stdout)

    def test_markdown_keeps_a_name_text(self):
        self.write("new", packet(0, snapshot(name=b"a|<b>*c*") + ending()))
        text = self.irtos("report", "new", "--baseline", "old",
                          "--markdown").stdout
        self.assertIn("| a&#124;&#60;b&#62;&#42;c&#42; | share | - | 25% |",
                      text)
        self.assertIn("| control | share | 20% | - |", text)

    def test_standard_input(self):
        self.write("b", "[control]\nmax_cpu = 22%")
        for name, status in ("old", 0), ("new", 1):
            def piped(*arguments):
                return subprocess.run(
                    [IRTOS, *arguments], cwd=self.dir, capture_output=True,
                    input=(self.dir / name).read_bytes())

            self.assertEqual(piped("report", "-").stdout.decode(),
                             self.irtos("report", name).stdout)
            self.assertEqual(piped("check", "-", "--budgets", "b").returncode,
                             status)
            self.assertEqual(
                piped("report", "-", "--html", "page.html").returncode, 0)
