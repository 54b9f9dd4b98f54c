# SPDX-License-Identifier: MIT
"""A recording that has lost a part passes nothing that the part could fail.

The files are cut here at and beside each packet's end. fuzz-readers.c cuts a
report at every byte.
"""

import shutil
import struct

from packets import ending, event, packet, snapshot
from support import DATA, OBEDIENT, CommandTest, irtos

ANYTHING = "[idle]\nmin_cpu = 0%"
NO_LOSS = "max_lost_events = 100000"


def cuts(content):
    """Lengths to cut it to, of which None is to remove it."""
    if not content.startswith(b"\xc1\x1f\xfc\xc1"):
        step = 1 + len(content) // 400
        return [None, *range(0, len(content), step * step)]
    ends = [0]
    while ends[-1] < len(content):
        ends.append(
            ends[-1] + struct.unpack_from("<H", content, ends[-1] + 8)[0] // 8)
    return [None, *sorted({end + more for end in ends[:6] + ends[-6:]
                           for more in (-1, 0, 1)} - {-1})[:-2]]


class Parts(CommandTest):
    def copy(self, source, name="run"):
        """As cp source/* does."""
        (self.dir / name).mkdir()
        for path in source.glob("[!.]*"):
            shutil.copy(path, self.dir / name)

    def status(self, budgets, *more):
        return irtos("check", "run", "--budgets", self.write("b", budgets),
                     *more, cwd=self.dir).returncode

    def sweep(self, name, budgets, statuses):
        path = self.dir / "run" / name
        whole = path.read_bytes()
        for length in cuts(whole):
            path.unlink(missing_ok=True)
            if length is not None:
                path.write_bytes(whole[:length])
            self.assertIn(self.status(budgets), statuses, (name, length))
        path.write_bytes(whole)

    def record(self, name, key, *more, status=0):
        self.write("s", f'250ms console "{key}"')
        return self.json("run", OBEDIENT, "--stimulus", "s", "--for", "300ms",
                         "--record", name, *more, status=status)


class Latest(Parts):
    def test_a_hang_travels_in_files_that_are_not_hidden(self):
        usage = self.record("first", "h", "--", "-icount", "shift=7", status=1)
        self.copy(self.dir / "first")
        self.assertEqual(self.json("report", "run"), usage)
        self.assertEqual(self.status(ANYTHING), 1)
        self.sweep("report", ANYTHING, {1, 2})
        for name in "trace", "metadata":
            (self.dir / "run" / name).unlink()
            self.assertEqual(self.status(ANYTHING), 1)

    def test_a_healthy_run(self):
        self.record("run", "q", "--", "-icount", "shift=7")
        self.assertEqual(self.status(f"{NO_LOSS}\n{ANYTHING}"), 0)
        self.sweep("report", ANYTHING, {2})
        self.sweep("trace", NO_LOSS, {1})
        self.sweep("trace", ANYTHING, {0})

    def test_the_kind_of_time_travels_too(self):
        self.irtos("run", OBEDIENT, "--for", "5ms", "--time", "cycles",
                   "--record", "first")
        self.copy(self.dir / "first")
        self.assert_refused("in instructions and this run in cycles", "check",
                            "run", "--budgets", self.write("b", ANYTHING),
                            "--baseline", DATA / "recording-3")

    def test_a_baseline_that_is_cut(self):
        self.record("run", "q", "--", "-icount", "shift=7")
        self.copy(self.dir / "run", "old")
        self.assertEqual(self.status(ANYTHING, "--baseline", "old"), 0)
        self.write("old/report", (self.dir / "run/report").read_bytes()[:-1])
        self.assertEqual(self.status(ANYTHING, "--baseline", "old"), 2)

    def test_a_stored_storm(self):
        usage = self.json("report", DATA / "recording-4")
        self.assertEqual(
            (usage["failure"]["kind"], usage["failure"]["detail"],
             usage["findings"][0]["kind"], usage["time"]),
            ("hang", "interrupt_storm", "interrupt_storm", "instructions"))
        self.assertIn("(cli.c:", usage["backtrace"][0]["place"])


class Earlier(Parts):
    def test_a_hang(self):
        shutil.copytree(DATA / "recording-3-hang", self.dir / "run")
        self.assertEqual(self.json("report", "run")["failure"]["kind"], "hang")
        for name in ".places", "report":
            self.sweep(name, ANYTHING, {1, 2})

    def test_a_healthy_run_of_each_version(self):
        for version in 1, 2, 3:
            shutil.rmtree(self.dir / "run", ignore_errors=True)
            shutil.copytree(DATA / f"recording-{version}", self.dir / "run")
            self.assertEqual(self.status(f"{NO_LOSS}\n{ANYTHING}"), 0)
            self.sweep("report", ANYTHING, {2})
            if version != 2:
                self.sweep("trace", NO_LOSS, {1})

    def test_without_the_hidden_file_the_kind_of_time_is_unknown(self):
        self.copy(DATA / "recording-3")
        self.assertEqual(self.status(ANYTHING), 0)
        self.assertEqual(self.status(ANYTHING, "--baseline", "run"), 2)


class Captures(Parts):
    def test_the_last_snapshot_is_lost(self):
        self.write("run", packet(0, snapshot()) + packet(2, ending()))
        self.assertEqual(self.status(ANYTHING), 2)

    def test_the_packet_after_the_last_snapshot_is_lost(self):
        last = snapshot(window=0)
        self.write("run", packet(0, last) + packet(1, ending()))
        self.assertEqual(self.status(ANYTHING), 0)
        self.write("run", packet(0, last))
        self.assertEqual(self.status(ANYTHING), 2)

    def test_the_highest_source_is_no_task(self):
        self.write("run", packet(0, b"".join([
            event(0, "3Q6I", 0, 300, 1, 100, 0, 0, 0, 0, 0),
            *(event(1, "IB3Q2I", n, 1, 100, 1, 0, 0, 0, text=b"%d" % n)
              for n in (32, 495, 511)), event(5, "I", 3)]), version=4)
            + packet(0, b"".join(
                event(16, "H", source, counts=100 * n)
                + event(17, "", counts=100 * n + 100)
                for n, source in enumerate((32, 495, 511))),
                version=4, stream=1, end=300))
        self.irtos("trace", "run", "-o", "t")
        for source in 32, 495, 511:
            self.assertIn(f'"name":"{source}","cat":"run"',
                          (self.dir / "t").read_text())

    def test_a_failure_of_a_later_kind_fails(self):
        self.write("run", packet(0, snapshot() + event(65, "", text=b"board=x")
                                 + event(66, "B", 99, text=b"it melted")))
        self.assertEqual(self.status(ANYTHING), 1)
