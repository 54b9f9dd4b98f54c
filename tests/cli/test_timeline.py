# SPDX-License-Identifier: MIT
"""irtos trace, and the page of irtos report in Chromium."""

import json
import os

from browser import drive
from packets import ending, packet, snapshot, turns
from support import GUESTS, PATIENCE_SECONDS, CommandTest, case

# Uses the page, and leaves what it saw in the document.
DRIVER = """<script>
const seen = {views: [canvas.dataset.view], images: document.images.length,
              findings: [...$('findings').children].map(li => li.textContent),
              names: [...$('shares').rows].map(r => r.cells[0].textContent),
              ran: rows.map(lane => ranIn(
                lane, {start: usage.summary_start, end: view.end}))};
for (const act of [
  () => document.querySelector('#findings a').click(),
  () => $('in').click(),
  () => canvas.dispatchEvent(
    new KeyboardEvent('keydown', {key: 'ArrowRight'})),
]) {
  act();
  seen.views.push(canvas.dataset.view);
}
add(document.body, 'output', JSON.stringify(seen));
</script>"""


class Timeline(CommandTest):
    def record(self, elf, *arguments):
        return self.json("run", GUESTS / elf, "--record", "run", *arguments)

    def record_case(self, name):
        return self.record("tests/cases-debug.elf", "--", *case(name))

    def trace(self):
        self.irtos("trace", "run", "-o", "trace.json")
        return json.loads((self.dir / "trace.json").read_text())["traceEvents"]

    def page(self):
        self.irtos("report", "run", "--html", "page.html")
        return drive(self.dir / "page.html", DRIVER, PATIENCE_SECONDS)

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

    def test_the_end_of_a_long_run_is_summarised(self):
        """The limit is 1,500,000 spans, of 4 counts each on average.

        The rest makes steps of 150 counts, which some slices straddle.
        """
        self.write("run", turns(1_575_000) + packet(
            0, snapshot(elapsed=6_300_000) + ending()))
        seen = self.page()
        self.assertIn("From 480 ms on", seen["findings"][-1])

        # The last turn of all has no end, and a step's share is in ppm.
        control, _, idle = seen["ran"]
        self.assertAlmostEqual(control, 225_000, delta=1)
        self.assertAlmostEqual(idle, 75_000 - 2, delta=1)

    def test_a_run_without_a_trace_says_what_to_do(self):
        self.write("run", packet(0, snapshot() + ending()))
        self.assert_refused("irtos-trace", "trace", "run", "-o", "out")
        self.assertEqual(os.listdir(self.dir), ["run"])
        self.assert_refused("is a recording", "trace", "run", "-o", "run")

    def test_the_page_explains_a_missed_deadline(self):
        self.record("inversion.elf")
        seen = self.page()
        self.assertRegex(
            seen["findings"][0], r'^high missed 2 deadlines.*waiting for '
            r'mutex "plain mutex"\. Meanwhile ran: medium 20\.')
        whole, job, zoomed, panned = (
            [float(counts) for counts in view.split()]
            for view in seen["views"])
        self.assertLess(job[1] - job[0], (whole[1] - whole[0]) / 4)
        self.assertAlmostEqual(zoomed[1] - zoomed[0], (job[1] - job[0]) / 2)
        self.assertGreater(panned[0], zoomed[0])

    def test_names_stay_text(self):
        names = [c["name"] for c in self.record_case("odd_names")["contexts"]]
        seen = self.page()
        self.assertIn("</script><img src=x>", names)
        self.assertEqual((seen["names"], seen["images"]), (names, 0))
        self.assertLessEqual(set(names) - {"idle", "tick", "report"},
                             {event["name"] for event in self.trace()})
