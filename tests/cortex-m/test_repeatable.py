# SPDX-License-Identifier: MIT
"""A run in cycle time is the same however it is cut up, and irtos's views."""

import json
import re
import subprocess

from firmware import SOURCES, build
from support import PATIENCE_SECONDS, CommandTest
from test_cycles import QEMU, timing

BOARD = "netduinoplus2"
ONE_AT_A_TIME = ["-accel", "tcg,one-insn-per-tb=on"]


def hashes(text):
    return re.findall(r"(?m)^[0-9a-f]{8}$", text)


class Mixed(CommandTest):
    def setUp(self):
        super().setUp()
        self.elf = build(SOURCES / "mixed.c", board=BOARD)
        self.qemu = [*QEMU, "-M", BOARD, "-kernel", self.elf]

    def plain(self, *arguments):
        printed = hashes(subprocess.check_output(
            [*self.qemu, *arguments], text=True, stderr=subprocess.STDOUT,
            cwd=self.dir, timeout=PATIENCE_SECONDS))
        self.assertEqual(len(set(printed)), 40)
        return printed

    def command(self, name, *arguments):
        result = self.irtos(name, self.elf, "--board", BOARD, *arguments)
        return result.stdout + result.stderr


class Repeatable(Mixed):
    def test_with_one_instruction_to_a_block(self):
        runs = set()
        for settings in ([], timing(model="instructions"),
                         timing(estimates="low", wait_states=7),
                         timing(chip="cc2652", cache_lines=64),
                         timing(chip="stm32f1")):
            run = self.plain(*settings)
            self.assertEqual(run, self.plain(*settings, *ONE_AT_A_TIME))
            runs.add(run[-1])
        self.assertEqual(len(runs), 5)

    def test_under_the_observer(self):
        plain = self.plain()
        self.assertEqual(hashes(self.command("run", "--record", "r")), plain)
        self.assertEqual(hashes(self.command("profile")), plain)

    def paused(self, name, *arguments):
        process = subprocess.Popen(
            ["timeout", str(PATIENCE_SECONDS), *self.qemu, "-qmp", "stdio",
             "-chardev", f"file,id=hashes,path={name}", "-semihosting-config",
             "chardev=hashes", "-S",
             # QEMU cannot load the state of being stopped by GDB.
             "-global", "migration.store-global-state=off", *arguments],
            cwd=self.dir, text=True, stdin=subprocess.PIPE,
            stdout=subprocess.PIPE)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.terminate)
        self.ask(process, "qmp_capabilities")
        return process

    def ask(self, qemu, command, **arguments):
        print(json.dumps({"execute": command, "arguments": arguments}),
              file=qemu.stdin, flush=True)
        return next(reply["return"] for reply in map(json.loads, qemu.stdout)
                    if "return" in reply or "error" in reply)

    def debug(self, *commands):
        """Returns QEMU, and what GDB printed."""
        qemu = self.paused("first", "-gdb", "unix:gdb,server=on,wait=off")
        return qemu, subprocess.run(
            ["gdb-multiarch", "-batch", self.elf, "-ex", "target remote gdb",
             *(word for command in commands for word in ("-ex", command))],
            cwd=self.dir, capture_output=True, text=True,
            timeout=PATIENCE_SECONDS).stdout

    def test_under_gdb(self):
        qemu, said = self.debug(
            "maintenance packet Qqemu.sstep=1", "break sprawl", "continue",
            "stepi 400", "delete", "break IRQ0_Handler", *["continue"] * 5,
            "delete", "watch seed", *["continue"] * 10, "delete", "continue")
        self.assertEqual(qemu.wait(), 0)
        self.assertEqual(said.count("New value"), 10)
        self.assertEqual(hashes((self.dir / "first").read_text()),
                         self.plain())

    def test_across_a_snapshot(self):
        first, _ = self.debug("break look_up", "ignore 1 10", "continue",
                              "delete", "disconnect")
        self.ask(first, "migrate", uri="file:state")
        self.wait_until(lambda: self.ask(first, "query-migrate")["status"]
                        == "completed")

        second = self.paused("second", "-incoming", "file:state")
        self.wait_until(lambda: self.ask(second, "query-status")["status"]
                        != "inmigrate")
        self.ask(second, "cont")
        self.assertEqual(second.wait(), 0)
        self.assertEqual(hashes((self.dir / "second").read_text()),
                         self.plain()[10:])


class Commands(Mixed):
    def profile(self, *arguments):
        """Each function's cycles, and then their parts."""
        text = self.command("profile", "--", *arguments)
        self.assertRegex(text, "instructions +pipeline +flash code +flash "
                         "data +devices\n")
        return {name: (int(cycles), *map(int, parts.split()))
                for name, cycles, parts in re.findall(
                    r"(?m)^(\w+) +\w+ +(\d+) +\S+% +\d+((?: +\d+){5})$", text)}

    def test_the_profile_splits_the_cycles(self):
        functions = self.profile()
        for cycles, *parts in functions.values():
            self.assertEqual(sum(parts), cycles)

        # A round has 128 loads from the table, and each waits 2 if it misses.
        _, _, pipeline, _, data, _ = functions["look_up"]
        self.assertTrue(0.9 * 40 * 128 * 2 < data < 1.1 * 40 * 128 * 2, data)
        self.assertGreaterEqual(pipeline, 40 * 127)
        self.assertGreater(functions["sprawl"][3], 0)
        self.assertGreater(functions["main"][5], 0)

        for parts in self.profile(*timing(wait_states=0)).values():
            self.assertEqual(parts[3:5], (0, 0))

    def test_the_range_moves_the_run_and_a_handler_that_uses_the_fpu(self):
        text = self.command("run", "--range")
        for row in (r"IRQ0_Handler +longest run" + r" +(\S+) us" * 3,
                    r"the run +length" + r" +(\S+) ms" * 3):
            low, _, high = map(float, re.search(row, text).groups())
            self.assertLess(low, high, text)

    def test_the_output_follows_a_model_that_is_given_to_qemu(self):
        self.assertIn("Each instruction takes one cycle", self.command(
            "run", "--", *timing(model="instructions")))
