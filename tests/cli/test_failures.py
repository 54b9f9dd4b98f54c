# SPDX-License-Identifier: MIT
"""A run that failed never passes, and every output says so."""

import json
from xml.etree import ElementTree

from packets import ending, event, packet, snapshot, turns
from support import GUESTS, OBEDIENT, CommandTest

FAULT = event(6, "II", 34, 0x1234, text=b"the pump burst") + ending(1)


def boot(*reports):
    """A run's first packet, and one for each report."""
    return b"".join(packet(number, events)
                    for number, events in enumerate([b"", *reports]))


class Failures(CommandTest):
    def setUp(self):
        super().setUp()
        self.write("b", "[idle]\nmin_cpu = 0%")

    def check(self, run, *more, status=0):
        return self.irtos("check", run, "--budgets", "b", *more, status=status)

    def junit(self):
        return ElementTree.parse(self.dir / "j").getroot()[0]

    def assert_shown_everywhere(self, run, kind, words):
        self.assertIn(words, self.check(run, "--junit", "j", status=1).stdout)
        self.assertIn(words, self.junit().find("*/failure").text)
        self.assertIn(words, self.irtos("report", run).stdout)
        failure = self.json("report", run)["failure"]
        self.assertEqual(failure["kind"], kind)
        self.assertIn(words, failure["text"])
        self.irtos("report", run, "--html", "page")
        self.assertIn(words, (self.dir / "page").read_text())
        self.irtos("trace", run, "-o", "t")
        last = [each["name"] for each in json.loads((self.dir / "t").read_text(
            ))["traceEvents"] if each.get("cat") == "failure"]
        self.assertEqual(last, [failure["text"]])

    def test_the_recording_of_a_hang_or_a_reset(self):
        for key, kind, words in [("h", "hang", "hung with interrupts off"),
                                 ("r", "reset", "reset the chip")]:
            self.write("s", f'250ms console "{key}"')
            usage = self.json("run", OBEDIENT, "--stimulus", "s",
                              "--for", "1s",
                              "--record", key, "--", "-icount", "shift=7",
                              status=1)
            self.assertEqual(usage["failure"]["kind"], kind)
            self.assert_shown_everywhere(key, kind, words)

    def test_a_capture_in_which_the_board_started_again(self):
        healthy = boot(snapshot()) + turns(100)
        for first, kind, words in [
                (boot(snapshot(), FAULT), "fault", "in control at 0x00001234"),
                (boot(snapshot(), ending(3)), "exit", "status 3"),
                (boot(snapshot()), "reset", "in run 1, the chip was reset"),
                (packet(0, FAULT), "fault", "the pump burst")]:
            self.write("c", first + healthy)
            self.assert_shown_everywhere("c", kind, words)
        self.assertEqual(self.json("report", "c")["fault"]["cause"],
                         "the pump burst")

    def test_a_fault_with_no_snapshot(self):
        self.write("c", packet(0, FAULT))
        self.assertIn("burst", self.check("c", status=1).stdout)
        self.assertIn("burst", self.irtos("report", "c").stdout)

    def test_a_healthy_capture_that_stops_or_starts_again(self):
        self.check(self.write("c", boot(snapshot())))
        self.check(self.write("c", boot(snapshot(), ending()) * 2
                              + boot(snapshot())))

    def test_a_least_time_fails_a_capture_that_stops_early(self):
        """The manual's way to catch a board's hang. Idle has 59.2 ms."""
        self.write("c", boot(snapshot()))
        for time, status in ("59ms", 0), ("60ms", 1):
            self.write("b", f"[idle]\nmin_cpu = {time}")
            self.check("c", status=status)

    def test_an_earlier_run_is_held_to_the_limits(self):
        self.write("b", "[control]\nmax_cpu = 30%")
        self.write("c", boot(snapshot(500_000), ending()) + boot(snapshot()))
        self.assertIn("control in run 1: max_cpu is 30%, but the run has 50%",
                      self.check("c", status=1).stdout)

    def test_an_earlier_run_that_lacks_a_context_is_held_to_the_rest(self):
        self.write("b", "[control]\nmax_cpu = 90%\n[idle]\nmin_cpu = 60%")
        self.write("c", boot(snapshot(500_000, b"other"), ending())
                   + boot(snapshot()))
        self.assertIn("idle in run 1", self.check("c", status=1).stdout)

    def test_no_older_junit_file_stays(self):
        self.write("c", boot(snapshot()))
        self.write("bad", "[idle]\nmax_job = 1s")
        for arguments, reason in [
                (["missing", "--budgets", "b"], "No such file"),
                (["c", "--budgets", "bad"], "not measured"),
                (["c"], "needs --budgets"),
                (["c", "--wrong", "--budgets", "b"], "--wrong")]:
            self.check("c", "--junit", "j")
            self.assertEqual(self.junit().get("errors"), "0")
            self.irtos("check", *arguments, "--junit", "j", status=2)
            self.assertEqual(self.junit().get("errors"), "1")
            self.assertIn(reason, self.junit().find("*/error").text)

    def test_a_baseline_of_another_length(self):
        self.write("b", "[control]\nmax_cpu = 1s")
        self.write("old", boot(snapshot(250_000, elapsed=2_000_000)))
        self.write("c", boot(snapshot(250_000)))
        result = self.check("c", "--baseline", "old", status=1)
        self.assertIn("lasted 160.000 ms and this run 80.000 ms",
                      result.stderr)
        self.assertIn("baseline scaled to 10 ms", result.stdout)

        # Each did all its work, so the longer was merely slower.
        self.write("old", boot(snapshot(elapsed=2_000_000), ending()))
        self.write("c", boot(snapshot(), ending()))
        self.assertIn("as they are",
                      self.check("c", "--baseline", "old").stderr)

    def test_stimulus_that_is_not_played(self):
        program = GUESTS / "segments.elf"
        self.write("s", "1ms pin F5 0\n\n2s pin F5 1")
        late = self.irtos("run", program, "--stimulus", "s", "--for", "1s")
        self.assertIn("s:3: --for 1s ends the run before this step",
                      late.stderr)
        self.assertEqual(self.irtos(
            "run", program, "--stimulus", "s", "--for", "3s").stderr, "")
        self.assertIn("nothing to play", self.irtos(
            "run", program, "--stimulus", self.write("s", "# empty")).stderr)
