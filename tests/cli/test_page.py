# SPDX-License-Identifier: MIT
"""The page of irtos report, used in Chromium."""

from browser import drive
from packets import ending, packet, snapshot, turns
from support import (CASES, GUESTS, PATIENCE_SECONDS, CommandTest, case,
                     line_of, plant)
from test_causes import program

# What a reader does and sees. A test's script adds to `seen`.
DRIVER = """<script>
const seen = {};
const all = selector => [...document.querySelectorAll(selector)];
const words = selector => all(selector).map(each => each.textContent);
const press = (...names) => names.forEach(
  key => canvas.dispatchEvent(new KeyboardEvent('keydown', {key})));
const facts = () => Object.fromEntries([
  ['title', words('#detail h3')[0]],
  ...all('#detail dl:first-of-type dt').map(
    dt => [dt.textContent, dt.nextSibling.textContent.replace(/\\s/g, ' ')])]);
const topOf = name => placedRows().find(({row}) => row.name === name).top;
const pointAt = (type, counts, y, more) => {
  const {left, top} = canvas.getBoundingClientRect();
  canvas.dispatchEvent(new PointerEvent(type, {
    clientX: left + LABELS + (counts - state.view[0]) / perPixel(),
    clientY: top + y, ...more}));
};
%s
add(document.body, 'output', JSON.stringify(seen));
</script>"""

MS = 12_500


class Page(CommandTest):
    def use(self, script, *options, address=""):
        self.irtos("report", "run", "--html", "page.html", *options)
        return drive(self.dir / "page.html", DRIVER % script,
                     PATIENCE_SECONDS, address)

    def record(self, fault):
        return self.json("run", "--record", "run", *plant(fault))

    def test_from_a_finding_to_its_cause_by_keyboard(self):
        usage = self.record("stalls")
        seen = self.use("""
            seen.findings = words('#findings li');
            all('#findings a')[0].click();
            seen.job = facts();
            seen.views = [state.view];
            for (const key of ['+', 'ArrowRight']) {
              press(key);
              seen.views.push(state.view);
            }
            press('n');
            seen.next = facts();
            press('p', 'p');
            seen.before = facts();
            press('w', 'a', 'b');
            seen.measure = words('#measure h3')[0];
            all('#detail dd button')[0].click();
            seen.wait = facts();""")
        self.assertEqual(seen["findings"],
                         [each["text"] for each in usage["findings"]])
        self.assertEqual(seen["job"]["title"],
                         "regulate: job missed its deadline")
        self.assertRegex(seen["job"]["response"], r"^14(\.0\d)? ms")
        self.assertRegex(seen["job"]["woken by"], "^uplink ")
        self.assertRegex(seen["next"]["response"], r"^13(\.0\d)? ms")
        self.assertEqual(seen["before"]["title"], "regulate: job")
        self.assertRegex(seen["measure"], r"^A to B: 14(\.0\d*)?\sms")
        self.assertIn(line_of("guest/bench/plant.c", "sending"),
                      seen["wait"]["where"])
        job, zoomed, panned = seen["views"]
        self.assertAlmostEqual(job[1] - job[0], 1.5 * 14 * MS, delta=MS / 10)
        self.assertAlmostEqual(zoomed[1] - zoomed[0], (job[1] - job[0]) / 2,
                               delta=1)
        self.assertGreater(panned[0], zoomed[0])

    def test_the_states_look_different_and_the_mouse_works(self):
        """While radio polls, archive is ready and draw sleeps."""
        self.record("polls")
        seen = self.use("""
            show(10.2 * 12500, 10.4 * 12500);
            seen.inked = ['radio', 'archive', 'draw'].map(name => canvas
              .getContext('2d').getImageData(400, topOf(name) + 3, 4, 14)
              .data.filter((alpha, n) => n % 4 === 3 && alpha).length);
            pointAt('pointerdown', 10.3 * 12500, topOf('draw') + 8);
            pointAt('pointerup', 10.3 * 12500, topOf('draw') + 8);
            seen.title = facts().title;
            pointAt('pointerdown', 10.25 * 12500, 200, {shiftKey: true});
            pointAt('pointermove', 10.35 * 12500, 200);
            seen.cursors = state.cursors;
            seen.between = words('#measure dt');""")
        self.assertEqual(seen["inked"], [4 * 14, 4 * 14 / 2, 4])
        self.assertEqual(seen["title"], "draw: slept")
        self.assertAlmostEqual(seen["cursors"][1] - seen["cursors"][0],
                               0.1 * MS, delta=10)
        self.assertEqual(seen["between"], ["radio"])

    def test_labels_stay_apart_at_the_left_edge(self):
        self.record("stalls")
        seen = self.use("""
            const pen = canvas.getContext('2d');
            let labels = [];
            pen.fillText = (text, x, y) => labels.push(
              {text, x, y, end: x + pen.measureText(text).width});
            seen.count = 0;
            seen.clashes = [];
            for (let start = 99; start < 101; start += 0.05) {
              show(start * 12500, (start + 4) * 12500);
              labels = [];
              drawTimeline();
              seen.count += labels.length;
              seen.clashes.push(...labels.filter(a => labels.some(
                b => a !== b && a.y === b.y && a.x <= b.x && b.x < a.end)));
            }""")
        self.assertGreater(seen["count"], 1000)
        self.assertEqual(seen["clashes"], [])

    def test_a_refusal_has_a_colour_of_its_own(self):
        self.irtos("run", "--record", "run", *program("backlog"))
        seen = self.use("""
            const pen = canvas.getContext('2d');
            const lane = [...lanes.values()].find(lane => lane.refusal.count);
            const at = lane.refusal.start[0];
            show(at - 50, at + 500);
            const x = LABELS + (at - state.view[0]) / perPixel() + 1;
            const [r, g, b] = pen.getImageData(
              x, topOf(lane.name) + 1, 1, 1).data;
            seen.drawn = `rgb(${r}, ${g}, ${b})`;
            seen.legend = all('#legend i').filter(each => getComputedStyle(
              each).backgroundColor === seen.drawn).map(
              each => each.parentNode.textContent.trim());""")
        self.assertEqual(seen["legend"], ["send refused"])

    def test_the_address_holds_the_view(self):
        self.record("stalls")
        look = """
            settle();
            seen.address = location.hash;
            seen.picture = canvas.toDataURL();
            seen.rows = shownRows().map(row => row.name);
            seen.facts = facts();
            seen.events = words('#events tr');"""
        first = self.use("""
            all('#findings a')[1].click();
            press('a', 'b');
            $('shown1').click();
            $('up3').click();
            $('find').value = 'Results & é';
            $('find').oninput();""" + look)
        self.assertEqual(self.use(look, address=first["address"]), first)
        self.assertEqual(first["rows"][:3], ["CPU load", "smooth", "regulate"])
        self.assertLessEqual(
            {'queue "results"', 'mutex "tuning"', "drive", "draw: spans",
             "LED 0", "console"}, set(first["rows"]))
        nonsense = self.use(look, address="#view=x&chosen=9999,1&order=-1")
        self.assertEqual(nonsense["rows"][:2], ["CPU load", "timers"])

    def test_events_tables_and_plots(self):
        self.record("healthy")
        seen = self.use("""
            $('find').value = 'ARCHIVED';
            $('find').oninput();
            settle();
            seen.found = words('#events td:nth-child(3)');
            all('#events button')[1].click();
            seen.title = facts().title;
            all('[name=console]')[0].click();
            settle();
            seen.filtered = words('#events tr');
            all('#tables th button')[2].click();
            seen.sorted = words('#tables div:first-child td:first-child');
            seen.jobs = words('#jobs h3');""")
        self.assertEqual(seen["found"],
                         [f"printed: archived {n}" for n in (1, 2, 3)])
        self.assertRegex(seen["title"], "printed: archived 2$")
        self.assertEqual(seen["filtered"], [])
        self.assertEqual(seen["sorted"][:2], ["idle", "regulate"])
        self.assertRegex(seen["jobs"][1], r"^draw: 40 jobs, 0 .* 25\sms")

    def test_a_profile_and_a_baseline(self):
        self.json("run", "--record", "old", *plant("healthy"))
        self.irtos("profile", "--record", "run", *plant("inverts"))
        seen = self.use("""
            seen.flame = words('#flames details:first-of-type button');
            seen.changes = words('#changes td');
            seen.notes = words('#changes li');""", "--baseline", "old")
        self.assertEqual(seen["flame"][0], "draw 100.0%")
        self.assertRegex(" ".join(seen["flame"]), r"sum_up (99\.\d|100\.0)%")
        self.assertIn("missed", seen["changes"])
        self.assertIn("inversion", " ".join(seen["notes"]))

    def test_a_file_that_is_no_profile(self):
        self.write("run", packet(0, snapshot() + ending()))
        self.write("p", '{"profiles": 1, "shared": 2}')
        self.assert_refused("is not a profile", "report", "run", "--html",
                            "page.html", "--profile", "p")

    def test_the_end_of_a_long_run_is_summarised(self):
        """The limit is 1,500,000 spans, of 4 counts each on average.

        The rest makes steps of 150 counts, which some slices straddle.
        """
        self.write("run", turns(1_575_000) + packet(
            0, snapshot(elapsed=6_300_000) + ending()))
        seen = self.use("""
            seen.limits = $('limits').textContent;
            change({cursors: [usage.summary_start, lastCounts]});
            seen.ran = runnersWithin(...state.cursors).map(p => p[1]);""")
        self.assertRegex(seen["limits"], r"From 480\sms on")

        # The last turn of all has no end, and a step's share is in ppm.
        control, idle = seen["ran"]
        self.assertAlmostEqual(control, 225_000, delta=1)
        self.assertAlmostEqual(idle, 75_000 - 2, delta=1)

    def test_the_timeline_adds_up_to_the_tables(self):
        """The page sums spans for any interval, so here for the whole run.

        A boundary is rounded to a count, and FIQ comes in the masked span.
        """
        usage = self.json("run", CASES, "--record", "run", "--",
                          *case("every_statistic", 1000, 2))
        seen = self.use("""
            for (const lane of lanes.values()) {
              seen[lane.name] = {
                counts: lane.run.within(firstCounts, lastCounts),
                ready: readyWithin(lane, firstCounts, lastCounts),
                waits: lane.wait.count,
                jobs: lane.job.count,
                response: lane.job.length(lane.job.worst()),
                masked: lane.masked.length(lane.masked.worst()) || 0};
            }""")
        for context in usage["contexts"] + usage["ended_tasks"]:
            if context["kind"] != "ended":
                with self.subTest(context["label"]):
                    self.assert_lane_has(context, seen[context["label"]])
        longest = usage["longest_masked"]
        self.assertEqual(longest["context"], "case")
        self.assertAlmostEqual(seen["case"]["masked"], longest["counts"],
                               delta=1)

    def assert_lane_has(self, context, lane):
        # A lane also has each end of a task, of under 300 counts.
        margin = context["slices"] + 300 * context.get("lives", 0)
        self.assertAlmostEqual(lane["counts"], context["counts"], delta=margin)
        if "ready_counts" in context:
            # A wait on the page begins at the call that blocks. In the table
            # it begins at the switch, which is under 50 counts later.
            self.assertIn(context["ready_counts"] - round(lane["ready"]),
                          range(-margin, margin + 50 * lane["waits"]))
        if "jobs" in context:
            self.assertEqual(lane["jobs"], context["jobs"]["count"])
            self.assertEqual(lane["response"],
                             context["jobs"]["response_counts"]["max"])

    def test_totals_alone(self):
        self.write("run", packet(0, snapshot() + ending()))
        seen = self.use("""
            seen.limits = $('limits').textContent;
            seen.shares = words('#shares td:last-child');""")
        self.assertIn("no trace", seen["limits"])
        self.assertEqual(seen["shares"][0], "25.0% / 25.0%")

    def test_names_stay_text(self):
        usage = self.json("run", GUESTS / "tests/cases.elf", "--record", "run",
                          "--", *case("odd_names"))
        names = [context["name"] for context in usage["contexts"]]
        seen = self.use("""
            press('ArrowDown', 'ArrowDown');
            settle();
            seen.names = words('#shares td:first-child');
            seen.images = document.images.length;""")
        self.assertIn("</script><img src=x>", names)
        self.assertEqual((seen["names"][:len(names)], seen["images"]),
                         (names, 0))
