# SPDX-License-Identifier: MIT
"""irtos trace."""

import json
import os

from packets import ending, event, packet, snapshot, turns
from support import GUESTS, CommandTest, case, plant


class Timeline(CommandTest):
    def record(self, elf, *arguments):
        return self.json("run", GUESTS / elf, "--record", "run", *arguments)

    def record_case(self, name):
        return self.record("tests/cases-debug.elf", "--", *case(name))

    def trace(self):
        self.irtos("trace", "run", "-o", "trace.json")
        return json.loads((self.dir / "trace.json").read_text())["traceEvents"]

    def test_slices_add_up_to_the_totals(self):
        usage = self.record("control.elf", "--for", "120ms")
        events = self.trace()
        for context in usage["contexts"]:
            us = sum(e["dur"] for e in events if e.get("cat") == "run"
                     and e["tid"] == context["id"] + 1)
            self.assertAlmostEqual(us * 12.5, context["counts"], delta=2,
                                   msg=context["name"])

    def test_lost_events_are_a_gap(self):
        self.assertGreater(self.record_case("flood")["lost"]["events"], 0)
        self.assertIn("gap", {event.get("cat") for event in self.trace()})

    def test_a_trace_that_stops_early_ends_in_a_gap(self):
        self.write("run", turns(1000) + packet(0, snapshot()))
        gap, = (event for event in self.trace() if event.get("cat") == "gap")
        self.assertEqual((gap["ts"], gap["dur"]), (319.84, 80_000 - 319.84))

    def test_a_run_without_a_trace_says_what_to_do(self):
        self.write("run", packet(0, snapshot() + ending()))
        self.assert_refused("irtos-trace", "trace", "run", "-o", "out")
        self.assertEqual(os.listdir(self.dir), ["run"])
        self.assert_refused("is a recording", "trace", "run", "-o", "run")

    def test_ready_time_arrows_and_counters(self):
        usage = self.json("run", "--record", "run", *plant("stalls"))
        events = self.trace()
        ids = {c["name"]: c["id"] + 1 for c in usage["contexts"]}

        def of(category, **fields):
            return [event for event in events if event.get("cat") == category
                    and fields.items() <= event.items()]

        # The least urgent task is ready while all the others start.
        ready = of("ready", tid=ids["archive"])[0]
        run = of("run", tid=ids["archive"])[0]
        self.assertAlmostEqual(ready["ts"] + ready["dur"], run["ts"], places=2)

        wakers = {event["id"]: event["tid"] for event in of("wake", ph="s")}
        for task, waker in ("smooth", "sensor"), ("radio", "timers"):
            self.assertEqual({wakers[event["id"]] for event in of(
                "wake", ph="f", tid=ids[task])}, {ids[waker]})

        def levels(name):
            return [e["args"]["value"] for e in of("level", name=name)]

        self.assertEqual(max(levels('queue "results"')), 8)
        self.assertEqual(len(levels("drive")), 1000 // 50)

    def spans(self, calls):
        """Capitals begin a span, 100 counts apart. Gives (name, from, to)."""
        self.write("run", packet(0, b"".join(
            event(39, "B", call.isupper(), text=call.lower().encode(),
                  counts=100 * n) for n, call in enumerate(calls))
            + event(30, "", counts=100 * len(calls)), version=3, stream=1,
            end=100 * len(calls)) + packet(0, snapshot() + ending()))
        warnings = self.irtos("trace", "run", "-o", "t").stderr
        return warnings, sorted(
            (each["name"], each["ts"] / 8, (each["ts"] + each["dur"]) / 8)
            for each in json.loads((self.dir / "t").read_text())["traceEvents"]
            if each.get("cat") == "span")

    def test_a_span_that_is_never_ended_stops_at_the_next(self):
        warnings, spans = self.spans("A" * 40)
        self.assertIn('"a" was begun 40 times and ended 0', warnings)
        self.assertEqual(spans, [("a", n, n + 1) for n in range(40)])
        warnings, spans = self.spans("AaABbAa")
        self.assertIn('"a" was begun 3 times and ended 2', warnings)
        self.assertEqual(spans, [("a", 0, 1), ("a", 2, 5), ("a", 5, 6),
                                 ("b", 3, 4)])
        self.assertEqual(self.spans("ABC")[1],
                         [("a", 0, 1), ("b", 1, 2), ("c", 2, 3)])

    def test_recursion_and_a_span_under_way_at_the_end_are_no_mistake(self):
        self.assertEqual(self.spans("AAaaAA"), (
            "", [("a", 0, 3), ("a", 1, 2), ("a", 4, 6), ("a", 5, 6)]))

    def test_names_stay_text(self):
        names = {c["name"] for c in self.record_case("odd_names")["contexts"]}
        self.assertIn("</script><img src=x>", names)
        self.assertLessEqual(names - {"idle", "tick", "report"},
                             {event["name"] for event in self.trace()})
