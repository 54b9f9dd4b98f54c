# SPDX-License-Identifier: MIT
"""A run in cycle time is the same however QEMU is made to cut it up."""

import json
import lzma
import subprocess

from board import ONE_AT_A_TIME, QEMU, console, estimates
from support import GUESTS, PATIENCE_SECONDS, ROOT, CommandTest

# Tasks, a mutex, interrupts, Thumb code and the trace. It prints its counts.
PROGRAM = GUESTS / "inversion.elf"
CYCLES = [PROGRAM, "--time", "cycles"]


class Repeatable(CommandTest):
    def capture(self, *arguments):
        """All that the kernel reports, to the count."""
        console("-kernel", PROGRAM, "-serial", f"file:{self.dir}/report",
                *arguments)
        return (self.dir / "report").read_bytes()

    def test_with_one_instruction_to_a_block(self):
        self.assertEqual(self.capture(), self.capture(*ONE_AT_A_TIME))

    def test_the_seed_matters_and_nothing_else(self):
        self.assertEqual(self.capture(), self.capture(*estimates(seed=1)))
        self.assertNotEqual(self.capture(), self.capture(*estimates(seed=2)))

    def test_under_record_and_replay(self):
        log = str(self.dir / "log").replace(",", ",,")
        plain = self.capture()
        for mode in "record", "replay":
            self.assertEqual(
                self.capture("-icount", f"rr={mode},rrfile={log}"), plain)

    def test_under_the_observer(self):
        def counts(command):
            usage = self.json(command, *CYCLES)
            return [context["counts"] for context in usage["contexts"]]

        self.assertEqual(counts("verify"), counts("run"))

    def test_under_gdb(self):
        commands = ["break MK_MutexLock", "continue", "stepi 300", "continue",
                    "delete", "watch mk_cpu.owner", *["continue"] * 20,
                    "delete", "continue"]
        debugged = self.irtos("debug", *CYCLES, "--batch", *(
            word for command in commands for word in ("--ex", command))).stdout
        plain = self.irtos("run", *CYCLES).stdout
        self.assertGreater(debugged.count("New value"), 10)
        self.assertEqual(debugged[debugged.index("Usage over"):],
                         plain[plain.index("Usage over"):])

    def qemu(self, report, *arguments):
        process = subprocess.Popen(
            ["timeout", str(PATIENCE_SECONDS), *QEMU, "-kernel", PROGRAM,
             "-serial", "null", "-serial", f"file:{report}",
             "-qmp", "stdio", *arguments], cwd=self.dir, text=True,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.terminate)
        self.ask(process, "qmp_capabilities")
        return process

    def ask(self, qemu, command, **arguments):
        print(json.dumps({"execute": command, "arguments": arguments}),
              file=qemu.stdin, flush=True)
        return next(reply["return"] for reply in map(json.loads, qemu.stdout)
                    if "return" in reply or "error" in reply)

    def test_across_a_snapshot(self):
        whole = self.capture()
        first = self.qemu("first", *ONE_AT_A_TIME)
        self.wait_until(lambda: (self.dir / "first").stat().st_size > 1500)
        self.ask(first, "stop")
        self.ask(first, "migrate", uri="file:state")
        self.wait_until(lambda: self.ask(first, "query-migrate")["status"]
                        == "completed")
        before = (self.dir / "first").read_bytes()

        second = self.qemu("second", "-incoming", "file:state")
        self.wait_until(lambda: self.ask(second, "query-status")["status"]
                        == "paused")
        self.ask(second, "cont")
        self.assertEqual(second.wait(), 0)
        after = (self.dir / "second").read_bytes()
        self.assertGreater(len(after), 1000)
        self.assertEqual(before + after, whole)

    def test_a_stored_snapshot_loads(self):
        """It is of calibrate.elf with -m 4, just before its first line."""
        self.write("state", lzma.decompress(
            (ROOT / "tests/cycles/data/snapshot-2.xz").read_bytes()))
        text = subprocess.check_output(
            [*QEMU, "-m", "4", "-serial", "stdio", "-incoming", "file:state"],
            stdin=subprocess.DEVNULL, text=True, cwd=self.dir,
            timeout=PATIENCE_SECONDS)
        self.assertIn("timing.apb=2\n", text)
