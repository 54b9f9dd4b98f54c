# SPDX-License-Identifier: MIT
"""Each statistic that has to be worked out twice, from one run.

A kernel on a real board keeps its own figures. The observer keeps the same
from events, and GDB corrects a stopped kernel's. tests/cli/test_page.py holds
the timeline's sums to the same workload.
"""
import json
import re

from support import GUESTS, CommandTest, case, events

STATS = GUESTS / "tests/cases-stats.elf"
RESETS, USES_FIQ = 1, 2

# With no report from the kernel, the recording has the observer's figures.
UNPLUGGED = ["-set", "chardev.report.path=/dev/null"]

# A probe is within so many counts of the kernel's own reading of its clock.
PROBE = 30

# Counts, for 3,000 instructions. The kernel takes an ended task's figures up
# to so long before its end, and the monitor closes a window up to so long
# after its tick.
CALL = 300
WINDOW = 1_250_000


def last_snapshot(recording):
    """Every field of each row, by the row's id and kind, and the head's."""
    seen = events(recording)
    start = max(i for i, event in enumerate(seen) if event[1] == "snapshot")
    rows, key = {}, "head"
    for _, name, text in seen[start:]:
        if name == "snapshot_end":
            return rows
        fields = {field: json.loads(value) for field, value in
                  re.findall(r'(\w+) = ("[^"]*"|-?\d+)', text)}
        if name == "context":
            key = fields["context"], fields["kind"]
        if name in ("snapshot", "masked_start", "context", "task", "jobs",
                    "interrupt", "lives"):
            rows.setdefault(key, {}).update(
                (f"{name}.{field}", value) for field, value in fields.items())


def margins(fields):
    """How far the observer may be off. A field that is not here is equal."""
    slices = fields.get("context.slices", 0)
    ends = fields.get("lives.lives", 0)
    wakes = 1 + ends + fields.get("task.voluntary_switches", 0)
    return {
        "snapshot.window": CALL,
        "snapshot.masked_counts": 2 * PROBE,
        "masked_start.counts": PROBE,
        # The kernel keeps fractions of a count, and the observer rounds.
        "context.counts": slices + ends * CALL,
        "task.ready_counts": slices + wakes * PROBE,
        "interrupt.longest_run_counts": 2,
        "context.load_ppm": (slices + 2 * CALL) * 1e6 / WINDOW,
        "context.peak_load_ppm": (slices + 2 * CALL) * 1e6 / WINDOW,
    }


class KernelAndObserver(CommandTest):
    def both(self, name, parameter=0):
        arguments = ["--force", "--", *case(name, 1000, parameter)]
        self.irtos("run", STATS, "--record", "kernel", *arguments)
        self.irtos("run", STATS, "--record", "observer", *arguments,
                   *UNPLUGGED, status=1)
        kernel, observer = (last_snapshot(self.dir / source)
                            for source in ("kernel", "observer"))
        self.assertNotEqual(kernel["head"].pop("snapshot.options"),
                            observer["head"].pop("snapshot.options"))
        self.assertEqual(list(kernel), list(observer))
        return kernel, observer

    def compare_every_field(self, parameter):
        kernel, observer = self.both("every_statistic", parameter)
        for key, theirs in kernel.items():
            self.assertEqual(list(theirs), list(observer[key]))
            for field, value in theirs.items():
                with self.subTest(row=theirs.get("context.name"), field=field):
                    self.assertAlmostEqual(value, observer[key][field],
                                           delta=margins(theirs).get(field, 0))

        # A field that is 0 in every row would have shown nothing.
        fields = [item for each in kernel.values() for item in each.items()]
        self.assertLessEqual(
            {field for field, _ in fields}
            - {field for field, value in fields if value},
            {"snapshot.start", "lives.grouping"})

    def test_ended_tasks_jobs_loads_and_nested_interrupts(self):
        self.compare_every_field(0)

    def test_after_a_reset(self):
        self.compare_every_field(RESETS)

    def test_fiq_in_a_span_with_irq_off(self):
        self.compare_every_field(USES_FIQ)

    def test_rows_that_several_names_share(self):
        for name in "numbered_names", "endless_names":
            kernel, observer = (
                [[each.get(field) for field in (
                    "context.name", "lives.lives", "lives.grouping",
                    "lives.next_id")] for each in rows.values()]
                for rows in self.both(name))
            self.assertEqual(kernel, observer)
            self.assertTrue(any(each[2] for each in kernel))


class KernelAndGdb(CommandTest):
    def test_gdb_corrects_the_totals_as_the_kernel_does(self):
        """The kernel also carries a fraction of a count from row to row."""
        arguments = [STATS, "--", *case("every_statistic", 1000, RESETS)]
        usage = self.json("run", *arguments)
        text = self.irtos(
            "debug", "--batch", "--ex", "break mk_usage_stop", "--ex",
            "continue", "--ex", "finish", "--ex", "irtos tasks",
            *arguments).stdout
        counts = dict(re.findall(r"(?m)^ *(\d+)  \w+ +-?\d+ +(\d+) +\S+%",
                                 text))
        self.assertEqual(len(counts), len(usage["contexts"]))
        for context in usage["contexts"]:
            self.assertAlmostEqual(int(counts[str(context["id"])]),
                                   context["counts"], delta=1)
