# SPDX-License-Identifier: MIT
"""The default kernel seen from outside, against the kernel's own account."""
import re
import signal
from collections import Counter

from support import (GUESTS, OBEDIENT, PLANT, ROOT, CommandTest, capture, case,
                     cross_compile, events, irtos, line_of, plant, row)

PLAIN = GUESTS / "tests/cli-plain.elf"

# What both the kernel's trace and the observer's have.
SHARED = {"irq_enter", "irq_exit", "task_switch", "task_block", "task_wake",
          "task_priority", "task_end", "context_name", "job_start", "job_end",
          "mark", "value", "span", "mutex_owner", "queue_depth",
          "queue_refusal", "usage_reset", "usage_stop"}
BOUNDARIES = {"irq_enter", "irq_exit", "task_switch"}


class FromOutside(CommandTest):
    def test_looking_changes_no_count(self):
        alone = self.json("report", capture(PLANT, self.dir / "c", 0.35))
        seen = self.json("run", PLANT, "--for", "350ms", "--record", "r")
        self.assertEqual(seen["source"], "kernel")
        for theirs, ours in zip(alone["contexts"], seen["contexts"],
                                strict=True):
            self.assertEqual(theirs, {key: ours[key] for key in theirs})
        self.assertNotIn("ready_counts", row(alone, "draw"))
        self.assertGreater(row(seen, "draw")["ready_counts"], 0)

    def both_ways(self, elf, *arguments):
        for source in "kernel", "observer":
            usage = self.json("run", elf, "--record", source, "--trace-from",
                              source, *arguments)
            self.assertEqual(usage["lost"]["events"], 0)
        kernel, observer = ([event for event in events(self.dir / source)
                             if event[1] in SHARED]
                            for source in ("kernel", "observer"))
        self.assertEqual([event[1:] for event in kernel],
                         [event[1:] for event in observer])
        for (theirs, name, _), (ours, _, _) in zip(kernel, observer):
            # A probe is a few instructions from the kernel's reading.
            self.assertAlmostEqual(theirs, ours, msg=name,
                                   delta=0 if name in BOUNDARIES else 30)
        return {name for _, name, _ in kernel}

    def test_both_ways_give_the_same_events(self):
        self.assertEqual(
            self.both_ways(GUESTS / "bench/plant-trace.elf", "--for", "400ms"),
            SHARED - {"task_priority", "task_end", "queue_refusal"})

    def test_time_ready_and_longest_runs_by_arithmetic(self):
        """The handler runs 2,000 instructions, and the task is always ready.

        The kernel adds some 70 to each run, and a count is 20.
        """
        usage = self.json("run", GUESTS / "bench/accuracy.elf")
        work, timer = row(usage, "work"), row(usage, "timer")
        self.assertAlmostEqual(timer["longest_run_counts"], 2070 / 20, delta=6)
        self.assertAlmostEqual(work["ready_counts"],
                               usage["elapsed"] - work["counts"],
                               delta=work["slices"] / 2)

    def test_no_event_is_lost_at_any_rate(self):
        usage = self.json("run", GUESTS / "bench/speed.elf", "--record", "r",
                          "--", "-device",
                          "loader,addr=0x08000104,data=1,data-len=4")
        seen = Counter(name for _, name, _ in events(self.dir / "r"))
        tasks = [c for c in usage["contexts"] if c["kind"] == "task"]
        self.assertGreater(seen["task_switch"], 40_000)
        self.assertEqual(seen["task_switch"], 1 + sum(
            c["voluntary_switches"] + c["forced_switches"] for c in tasks))

    def test_every_budget_key_works_without_a_monitor(self):
        self.write("b", "max_interrupts_off = 1ms\n[tick]\nmax_run = 1ms\n"
                   "[control]\nmax_peak_load = 5%\nmax_stack = 50%")
        self.assertIn("4 passed", self.irtos(
            "check", GUESTS / "tests/template.elf", "--budgets", "b").stdout)

    def test_the_longest_span_with_interrupts_off(self):
        self.write("s", '30ms console "m"')
        masked = self.json("run", PLAIN, "--stimulus", "s")["longest_masked"]
        kept = self.json("run", OBEDIENT, "--stimulus", "s")["longest_masked"]
        self.assertAlmostEqual(masked["counts"], kept["counts"], delta=4)

        # The stimulus counts from power-on, up to 1 ms before the clock does.
        for span in masked, kept:
            self.assertAlmostEqual(span["start"], 29.5 * 12_500, delta=6_250)
        self.assertEqual(masked["context"], "obey")
        self.assertIn(line_of("tests/guest/cli.c", "the longest span"),
                      masked["place"])

    def test_probes_survive_any_optimisation(self):
        guest = ROOT / "guest"
        for options in ["-O0"], ["-Os"], ["-O3", "-flto"], [
                "-O3", "-DMK_DEBUG=1"]:
            with self.subTest(options):
                cross_compile(
                    self.dir / "a.elf", *options, "-I", ROOT / "include",
                    guest / "bench/plant.c", guest / "kernel/irtos.c",
                    *guest.glob("port/*.[cS]"), *guest.glob("board/*.[cS]"),
                    "-ffunction-sections", "-fdata-sections",
                    "-Wl,--gc-sections", "-T", guest / "board/smdk2800.ld")
                usage = self.json("run", "a.elf", "--for", "50ms", "--record",
                                  "r", "--force", "--trace-from", "observer")
                seen = events(self.dir / "r")
                self.assertEqual(
                    sum(name == "job_end" for _, name, _ in seen),
                    sum(c["jobs"]["count"] for c in usage["contexts"]
                        if "jobs" in c))
                self.assertIn('name = "tuning"', str(seen))


class BadEndings(CommandTest):
    def end(self, key, kind, elf=PLAIN):
        self.write("s", f'50ms console "{key}"')
        usage = self.json("run", elf, "--stimulus", "s", "--for", "400ms",
                          "--record", "r", "--force", "--", "-icount",
                          "shift=5", status=1)
        self.assertEqual((usage["source"], usage["failure"]["kind"]),
                         ("observer", kind))
        self.assertEqual(sum(c["counts"] for c in usage["contexts"]),
                         usage["elapsed"])
        self.assertEqual(self.json("report", "r"), usage)
        last = max(time for time, name, _ in events(self.dir / "r")
                   if name == "usage_stop")
        self.assertAlmostEqual(last, usage["start"] + usage["elapsed"],
                               delta=10)
        return usage

    def seconds(self, usage, counts):
        return counts / usage["timer_hz"]

    def test_a_hang(self):
        for elf in PLAIN, OBEDIENT:
            usage = self.end("h", "hang", elf)
            self.assertAlmostEqual(self.seconds(usage, usage["elapsed"]), 0.4,
                                   delta=0.001)
            for counts in (row(usage, "obey")["counts"],
                           usage["longest_masked"]["counts"]):
                self.assertAlmostEqual(self.seconds(usage, counts), 0.35,
                                       delta=0.01)
            self.assertEqual(usage["last_context"], "obey")
            inner, outer = usage["backtrace"][:2]
            self.assertEqual(inner["place"], "wait_for_ever " + line_of(
                "tests/guest/cli.c", "the hang"))
            self.assertEqual(outer["place"], "obey " + line_of(
                "tests/guest/cli.c", "its caller"))

    def test_a_storm(self):
        usage = self.end("s", "hang")
        self.assertRegex(usage["failure"]["text"], "in stuck at .* a storm")
        self.assertGreater(row(usage, "stuck")["load_ppm"], 990_000)

    def test_a_loop_of_aborts(self):
        usage = self.end("a", "hang")
        self.assertRegex(usage["failure"]["text"],
                         "in obey .*one prefetch abort after another")

    def test_a_reset(self):
        usage = self.end("r", "reset")
        self.assertAlmostEqual(self.seconds(usage, usage["elapsed"]), 0.3,
                               delta=0.01)
        self.assertRegex(usage["backtrace"][0]["place"], r"^obey \(cli\.c")

    def test_a_fault_has_a_backtrace(self):
        usage = self.json("run", PLAIN, typed="f", status=1)
        self.assertEqual(usage["backtrace"][0]["place"],
                         usage["fault"]["place"])

    def test_nonsense_for_a_time_does_not_stall_irtos(self):
        """This build never reads the count that its probes name."""
        self.assertIn("operations", irtos(
            "run", GUESTS / "bench/speed-unaccounted.elf").stdout)

    def test_ctrl_c(self):
        self.write("s", '0 console "h"')
        process = self.start("run", PLAIN, "--stimulus", "s", "--record", "r")
        trace = self.dir / "r/trace"
        self.wait_until(lambda: trace.exists() and trace.stat().st_size)
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate()
        self.assertEqual(process.returncode, 130)
        self.assertRegex(errors, r"(?m)^irtos: interrupted in obey at .*\n\Z")
        self.assertRegex(output, r"(?s)\nobey +task .*#0 .*wait_for_ever")


class OnABoard(CommandTest):
    def record(self, name, *arguments, status=0):
        self.usage = self.json(
            "run", GUESTS / "tests/cases-trace.elf", "--record", "r",
            *arguments, "--", *case(name, 1000), status=status)
        self.assertEqual(self.usage["lost"]["events"], 0)
        self.events = events(self.dir / "r")
        return [(text, int(value)) for value, text in re.findall(
            r"'mark', 'value = (\d+), text = \"(.*?)\"", str(self.events))]

    def test_stopping_and_starting(self):
        self.assertEqual(self.record("trace_stops_and_starts"),
                         [("on", n) for n in (0, 1, 2, 33, 34, 35)])

    def test_choosing_kinds(self):
        self.assertEqual(self.record("trace_of_marks_alone"), [
            (f"a text that takes several records: {n}", n) for n in range(5)])
        self.assertLess(sum(name in BOUNDARIES for _, name, _ in self.events),
                        3)

    def test_the_latest_events_follow_a_fault(self):
        numbers = [n for _, n in self.record("trace_kept_until_a_fault",
                                             status=1)]

        # A round has a mark, a wait, a tick's two ends, a wake and a switch.
        self.assertAlmostEqual(len(numbers), 4096 / 6, delta=10)
        self.assertEqual(numbers, list(range(2000 - len(numbers), 2000)))

    def test_the_latest_events_on_request(self):
        marks = self.record("trace_kept_until_asked", "--for", "1100ms",
                            status=1)
        kept = [n for text, n in marks if text == "kept"]
        self.assertAlmostEqual(len(kept), 4096 / 2, delta=20)
        self.assertEqual(kept, list(range(10000 - len(kept), 10000)))

    def test_a_capture_gets_its_places_from_the_elf_file(self):
        path = capture(GUESTS / "bench/plant-trace.elf", self.dir / "c", 0.35,
                       *plant("masks")[4:])
        self.assertNotIn("place", self.json("report", path)["longest_masked"])
        self.assertEqual(
            self.json("report", path, "--elf", GUESTS / "bench/plant-trace.elf"
                      )["longest_masked"]["place"],
            "archive " + line_of("guest/bench/plant.c", "masking"))

    def test_a_late_capture_has_the_names(self):
        whole = capture(GUESTS / "bench/plant-trace.elf", self.dir / "c",
                        1.5).read_bytes()
        self.write("late", whole[len(whole) // 2:len(whole) * 9 // 10])
        self.irtos("trace", "late", "-o", "t")
        text = (self.dir / "t").read_text()
        self.assertIn(r'queue \"readings\"', text)

    def test_the_sender_does_not_fill_the_trace(self):
        """With no idle time, its handler has to do all the sending."""
        self.irtos("run", GUESTS / "bench/plant-trace.elf", "--for", "1s",
                   "--record", "r", "--", "-device",
                   "loader,addr=0x08000100,data=3,data-len=4")
        usage = self.json("report", "r")
        entries = sum(event[1:] == ("irq_enter", "source = 22")
                      for event in events(self.dir / "r"))
        self.assertEqual(usage["lost"]["events"], 0)
        self.assertLess(entries, row(usage, "report")["runs"] / 2)
        self.assertGreater(entries, 0)
