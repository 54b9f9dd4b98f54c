# SPDX-License-Identifier: MIT
"""Files that release 2 wrote or read, and the JSON fields that it gave.

That release made each file in data/ that is named here. Never make one again.
"""

import json

from packets import ending, packet, snapshot
from support import DATA, GUESTS, OBEDIENT, CommandTest, row


def leaves(value, path=""):
    """(path, value) for all that a document holds."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from leaves(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from leaves(inner, f"{path}[]")
    else:
        yield path, value


class Stored(CommandTest):
    def test_a_capture_from_a_tracing_kernel(self):
        """It is 110 ms of the template, with a job in each later tick."""
        usage = self.json("report", DATA / "capture-3.bin")
        stored = json.loads((DATA / "capture-3.json").read_text())
        self.assertLessEqual(set(leaves(stored)), set(leaves(usage)))
        self.assertEqual(set(usage["lost"].values()), {0})
        self.assertEqual(row(usage, "control")["jobs"]["count"], 109)
        self.irtos("trace", DATA / "capture-3.bin", "-o", "t")
        self.assertEqual((self.dir / "t").read_text().count('"cat":"job"'),
                         109)
        self.irtos("check", DATA / "capture-3.bin", "--budgets",
                   self.write("b", "[control]\nmax_missed_deadlines = 0"))

    def test_budgets(self):
        for counts, verdict in (250_000, "5 passed"), (250_001, "1 failed"):
            self.write("c", packet(0, snapshot(counts) + ending()))
            self.assertIn(verdict, self.irtos(
                "check", "c", "--budgets", DATA / "budgets-2.ini",
                status=counts % 2).stdout)

    def test_a_stimulus(self):
        self.assertIn("\\\\x1b", self.irtos(
            "run", OBEDIENT, "--stimulus", DATA / "stimulus-2.txt").stdout)

    def fields(self):
        self.write("old", packet(0, snapshot(200_000) + ending()))
        self.write("new", packet(0, snapshot(400_000) + ending()))
        documents = {
            "report": [
                self.json("report", DATA / "recording-2"),
                self.json("report", DATA / "recording-3"),
                self.json("report", "new", "--baseline", "old")],
            "run": [
                self.json("run", OBEDIENT, typed="f", status=1),
                self.json("run", OBEDIENT, "--for", "20ms", "--time", "cycles",
                          "--range")],
            "verify": [self.json("verify", GUESTS / "segments.elf")]}
        return {f"{path[1:]} {type(value).__name__}"
                for path, value in leaves(documents)}

    def test_json_fields_keep_their_names_and_types(self):
        stored = set((DATA / "fields-2.txt").read_text().splitlines())
        self.assertGreater(len(stored), 100)
        self.assertEqual(stored - self.fields(), set())
