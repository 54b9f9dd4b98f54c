# SPDX-License-Identifier: MIT
"""Writing recordings, and reading whole and damaged ones."""

import json
import os
import re
import resource
import signal
import subprocess
from pathlib import Path

from packets import ending, packet, snapshot
from support import DATA, GUESTS, OBEDIENT, CommandTest, children

# Snapshot n gives the task n counts.
CAPTURE = [packet(n, snapshot(n)) for n in range(4)] + [packet(4, ending())]


def babeltrace(directory: Path) -> str:
    return subprocess.run(["babeltrace2", "--clock-cycles", directory],
                          check=True, capture_output=True, text=True).stdout


class Writing(CommandTest):
    RECORD = ("run", str(OBEDIENT), "--for", "10ms", "--record")

    def test_babeltrace_and_report_read_what_run_showed(self) -> None:
        usage = self.json("run", GUESTS / "control.elf", "--for", "150ms",
                          "--record", "r")
        self.assertEqual(self.json("report", "r"), usage)
        text = babeltrace(self.dir / "r")
        self.assertIn("task_switch", text)
        theirs = re.findall(r' counts = (\d+),.* name = "(.*)"', text)
        ours = [(str(each["counts"]), each["name"])
                for each in usage["contexts"]]
        self.assertEqual(theirs[-len(ours):], ours)

    def test_nothing_is_replaced_unasked(self) -> None:
        self.irtos(*self.RECORD, "r")
        before = (self.dir / "r/report").read_bytes()
        self.assert_refused("--force", *self.RECORD, "r")
        self.assert_refused("is a recording", "check", "r", "--budgets",
                            DATA / "budgets-1.ini", "--junit", "r/report")
        self.assertEqual((self.dir / "r/report").read_bytes(), before)
        self.assert_refused("QEMU failed", *self.RECORD, "r", "--force", "--",
                            "-nonsense")
        self.assertEqual((self.dir / "r/report").read_bytes(), before)
        self.irtos(*self.RECORD, "r", "--force")
        self.write("r/notes", "mine")
        self.assert_refused("notes", *self.RECORD, "r", "--force")
        self.assertEqual((self.dir / "r/report").read_bytes(), before)

    def test_a_full_disk_is_an_error_that_leaves_whole_packets(self) -> None:
        self.assert_refused(
            "cannot write the recording", "run", OBEDIENT, "--record", "r",
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE,
                                                  (20_000, 20_000)))
        self.assertEqual(self.json("report", "r")["lost"]["bytes"], 0)

    def assert_survives(self, kill_qemu: bool, status: int) -> None:
        process = self.start("run", OBEDIENT, "--record", "r")
        report = self.dir / "r/report"
        self.wait_until(
            lambda: report.exists() and report.stat().st_size > 3000)
        if kill_qemu:
            os.kill(children(process.pid)[0], signal.SIGKILL)
        else:
            process.send_signal(signal.SIGINT)
        self.assertIn("Usage over", process.communicate()[0])
        self.assertEqual(process.returncode, status)
        self.assertGreater(self.json("report", "r")["elapsed"], 0)
        self.assertIn("snapshot_end", babeltrace(self.dir / "r"))

    def test_it_survives_ctrl_c(self) -> None:
        self.assert_survives(False, 130)

    def test_it_survives_a_killed_qemu(self) -> None:
        self.assert_survives(True, 1)


class Reading(CommandTest):
    def assert_reads(self, capture: bytes, counts: int, message: str,
                     **lost: int) -> None:
        result = self.irtos("report", self.write("c", capture), "--json")
        usage = json.loads(result.stdout)
        self.assertEqual(usage["contexts"][0]["counts"], counts)
        self.assertEqual(usage["lost"],
                         {"bytes": 0, "packets": 0, "events": 0} | lost)
        self.assertIn(message, result.stderr)

    def test_every_figure(self) -> None:
        usage = self.json("report", self.write("c", packet(0, snapshot())))
        self.assertEqual(usage["contexts"][0], {
            "name": "control", "label": "control", "kind": "task",
            "counts": 250_000, "id": 34,
            "sampled_ticks": 20, "slices": 160, "load_ppm": 240_000,
            "peak_load_ppm": 300_000, "state": "waiting", "priority": 1,
            "base_priority": 1, "stack_bytes": 2048, "stack_used_bytes": 1536,
            "voluntary_switches": 80, "forced_switches": 7,
            "budget_overruns": 3, "ready_counts": 900,
            "jobs": {
                "period_ticks": 1, "deadline_ticks": 1, "count": 80,
                "missed_deadlines": 2, "jitter_counts": 125,
                "cpu_counts": {"min": 2000, "mean": 3125, "max": 5000},
                "response_counts": {"min": 2100, "mean": 3750, "max": 7500},
                "latency_counts": {"min": 25, "mean": 50, "max": 150}}})
        self.assertRegex(self.irtos("report", "c").stdout,
                         r"control +task +20.000 ms +25.00% +20.00 +20 +160\n")

    def test_what_was_not_measured_is_left_out(self) -> None:
        task, tick, _ = self.json("report", self.write(
            "c", packet(0, snapshot(stats=False))))["contexts"]
        self.assertNotIn("ready_counts", task)
        self.assertNotIn("longest_run_counts", tick)

    def test_a_start_in_mid_packet(self) -> None:
        self.assert_reads(b"".join(CAPTURE)[7:], 3, "cut off",
                          bytes=len(CAPTURE[0]) - 7, packets=1)

    def test_a_cut_end(self) -> None:
        self.assert_reads(b"".join(CAPTURE[:3]) + CAPTURE[3][:100], 2,
                          "end of the run is missing", bytes=100)

    def test_a_damaged_byte_costs_one_packet(self) -> None:
        for at in (0, 4, 5, 7, 9, 60, len(CAPTURE[3]) - 1):
            damaged = bytearray(CAPTURE[3])
            damaged[at] ^= 0x10
            self.assert_reads(b"".join([*CAPTURE[:3], damaged, CAPTURE[4]]), 2,
                              "damaged", bytes=len(damaged), packets=1)

    def test_dropped_events_are_counted(self) -> None:
        self.assert_reads(
            packet(0, b"", stream=1, dropped=9) + b"".join(CAPTURE), 3,
            "could not keep up with 9", events=9)

    def test_a_board_that_started_again(self) -> None:
        self.assert_reads(b"".join(CAPTURE + CAPTURE[:2]), 1, "2 times")

    def test_what_is_no_recording(self) -> None:
        self.assert_refused("No such file", "report", "missing")
        self.assert_refused("not a recording", "report", ".")
        self.assert_refused("not a recording", "report", self.write("c", ""))
        self.assert_refused("not a recording", "report", "/dev/zero")
        self.assert_refused("is a program", "report", OBEDIENT)
        self.assert_refused("no whole snapshot", "report",
                            self.write("c", packet(0, b"")))
        self.assert_refused("format 200", "report",
                            self.write("c", packet(0, snapshot(), 200)))

    def test_names_stay_text(self) -> None:
        name = '"<b>제어\033[2J\n\x9b\\'
        self.write("c", packet(0, snapshot(name=name.encode() + b"\xff")))
        self.assertEqual(self.json("report", "c")["contexts"][0]["name"],
                         name + "\ufffd")
        self.assertIn('"<b>제어\\x1b[2J\\x0a\\xc2\\x9b\\\ufffd',
                      self.irtos("report", "c").stdout)

    def test_a_stored_recording_of_format_3(self) -> None:
        """The template, with a logger that prints under the mutex."""
        usage = self.json("report", DATA / "recording-3")
        self.assertRegex(usage["findings"][0]["text"],
                         r'"state", in control \(main.c:21\)\. Its owner')
        self.irtos("trace", DATA / "recording-3", "-o", "trace.json")
        self.assertEqual(
            (self.dir / "trace.json").read_text().count('"cat":"job"'),
            babeltrace(DATA / "recording-3").count(" job_end: "))

    def test_a_stored_recording_of_format_1(self) -> None:
        usage = self.json("report", DATA / "recording-1")
        stored = re.findall(r' counts = (\d+),.* name = "(.*)"',
                            babeltrace(DATA / "recording-1"))
        self.assertEqual({each["name"]: str(each["counts"])
                          for each in usage["contexts"]},
                         {name: counts for counts, name in stored})
        self.assertEqual(set(usage["lost"].values()), {0})
        self.assertIn(".c:", usage["longest_masked"]["place"])
