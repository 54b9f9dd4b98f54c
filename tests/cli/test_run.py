# SPDX-License-Identifier: MIT
"""irtos run, its stimulus files, and what all commands share."""

import re
import signal
import struct
from pathlib import Path

from support import (DATA, GUESTS, IRTOS, OBEDIENT, CommandTest, children,
                     is_running, row)


def place_of(comment: str) -> str:
    lines = (DATA / "../../guest/cli.c").read_text().splitlines()
    return next(f"cli.c:{number})" for number, line in enumerate(lines, 1)
                if f"/* {comment} */" in line)


def bare_loop() -> bytes:
    """An ELF file that waits for an interrupt for ever."""
    ram, code = 0x08000000, struct.pack("<2I", 0xEE070F90, 0xEAFFFFFD)
    return (b"\x7fELF\1\1\1".ljust(16, b"\0")
            + struct.pack("<2H5I6H", 2, 40, 1, ram, 52, 0, 0, 52, 32, 1, 0, 0,
                          0)
            + struct.pack("<8I", 1, 84, ram, ram, 8, 8, 5, 4) + code)


class Arguments(CommandTest):
    def test_each_command_has_help_with_an_example(self) -> None:
        names = re.findall(r"^  (\w+)  +[A-Z]", self.irtos("--help").stdout,
                           re.MULTILINE)
        self.assertLessEqual({"run", "top", "report", "check"}, set(names))
        for name in names:
            self.assertIn(f"Example:\n  irtos {name} ",
                          self.irtos(name, "--help").stdout)
        self.assertIn("--record", self.irtos("help", "run").stdout)

    def test_version(self) -> None:
        self.assertRegex(self.irtos("--version").stdout,
                         r"^irtos \d+\.\d+\.\d+\nQEMU 10\.0\.")

    def test_bad_words(self) -> None:
        self.assert_refused("Usage")
        self.assert_refused("no command 'walk'", "walk")
        self.assert_refused("takes one ELF", "run")
        self.assert_refused("--fast", "run", OBEDIENT, "--fast")
        self.assert_refused("QEMU failed", "run", OBEDIENT, "--", "-nonsense")

    def test_bad_times(self) -> None:
        for time in ("2", "0s", "-1s", "soon", "2 parsecs", "1e30s", "1,000s"):
            self.assert_refused("--for: ", "run", OBEDIENT, "--for", time)

    def test_bad_programs(self) -> None:
        self.assert_refused("No such file", "run", "missing.elf")
        self.assert_refused("not an ARM ELF", "run", self.write("a", "text"))
        self.assert_refused("a directory", "run", ".")
        self.assert_refused("another processor", "run", IRTOS)
        self.assert_refused("truncated", "run",
                            self.write("a", OBEDIENT.read_bytes()[:9000]))


class Running(CommandTest):
    def test_for_ends_at_the_tick_and_the_counts_add_up(self) -> None:
        usage = self.json("run", OBEDIENT, "--for", "250ms")
        self.assertEqual(
            [usage[key] for key in ("format", "timer_hz", "tick_counts")],
            [1, 12_500_000, 12_500])
        self.assertEqual(usage["elapsed"] // 12_500, 250)
        self.assertEqual(sum(each["counts"] for each in usage["contexts"]),
                         usage["elapsed"])

    def test_two_runs_give_the_same_bytes(self) -> None:
        one, other = (self.irtos("run", GUESTS / "control.elf", "--for",
                                 "250ms", "--record", name).stdout
                      for name in "ab")
        self.assertIn("celsius", one)
        self.assertEqual(one, other)
        for stream in ("report", "trace"):
            self.assertEqual((self.dir / "a" / stream).read_bytes(),
                             (self.dir / "b" / stream).read_bytes())

    def test_the_users_icount_replaces_the_default(self) -> None:
        usual, slow = (
            self.json("run", OBEDIENT, *more, typed="m")["longest_masked"]
            for more in ([], ["--", "-icount", "shift=4"]))
        self.assertAlmostEqual(slow["counts"], 2 * usual["counts"], delta=3)

    def test_the_longest_masked_span_has_its_line(self) -> None:
        self.assertRegex(
            self.irtos("run", OBEDIENT, "--record", "r", typed="m").stdout,
            "obey, in mask_for_a_while .*"
            + re.escape(place_of("the longest span")))
        self.assertIn(place_of("the longest span"),
                      self.irtos("report", "r").stdout)

    def test_the_console_echoes_as_text(self) -> None:
        result = self.irtos("run", OBEDIENT, "--json", typed="e한\033[2J\n.")
        self.assertEqual(result.stderr, "한\\x1b[2J\n")

    def test_a_status_fails_the_run(self) -> None:
        self.assertIn("exited with status 3",
                      self.irtos("run", OBEDIENT, typed="x", status=1).stderr)

    def test_a_fault_is_placed_and_recorded(self) -> None:
        usage = self.json("run", OBEDIENT, "--record", "r", typed="f",
                          status=1)
        self.assertEqual(usage["fault"]["context"], "obey")
        self.assertIn(place_of("the fault"), usage["fault"]["place"])
        self.assertEqual(self.json("report", "r"), usage)

    def test_a_hang_ends_after_the_limit(self) -> None:
        self.write("s", '0 console "h"')
        self.assertIn("hung with interrupts off", self.irtos(
            "run", OBEDIENT, "--for", "50ms", "--stimulus", "s", "--",
            "-icount", "shift=7", status=1).stderr)

    def test_a_guest_that_never_reports(self) -> None:
        self.assertIn("never reported", self.irtos(
            "run", self.write("a.elf", bare_loop()), status=1).stderr)

    def test_no_qemu_outlives_a_signal(self) -> None:
        for number, status in ((signal.SIGINT, 130), (signal.SIGTERM, 143),
                               (signal.SIGKILL, -9)):
            process = self.start("run", OBEDIENT, "--record", number.name)
            self.wait_until(Path(self.dir, number.name, "report").exists)
            qemu, = children(process.pid)
            process.send_signal(number)
            self.assertEqual(process.wait(), status)
            self.wait_until(lambda: not is_running(qemu))
            self.assertEqual("interrupted in " in process.communicate()[1],
                             number != signal.SIGKILL)


class Stimulus(CommandTest):
    def console(self, content: str | bytes) -> str:
        return self.irtos("run", OBEDIENT, "--json", "--for", "1s",
                          "--stimulus", self.write("s", content)).stderr

    def test_a_pin_changes_at_its_time(self) -> None:
        early, late = (
            int(self.console(f'20ms console "p"\n+{gap} pin F5 0').split()[2])
            for gap in ("10.5ms", "13.5ms"))

        # The loop that watches the pin is shorter than a count.
        self.assertAlmostEqual(late - early, 37_500, delta=1)

    def test_an_interrupt_and_a_write(self) -> None:
        self.write("s", "20ms interrupt UART0-RX every 1ms 10 times")
        usage = self.json("run", OBEDIENT, "--for", "50ms", "--stimulus", "s")
        self.assertEqual(row(usage, "stdin")["slices"], 10)

        # The software reset, in SWRCON.
        self.write("s", "250ms write 0x10000010 1")
        self.assertIn("reset the chip", self.irtos(
            "run", OBEDIENT, "--for", "1s", "--stimulus", "s",
            status=1).stderr)

    def test_files_as_people_save_them(self) -> None:
        text = ('# Greet\r\n\r\n30 MS Console “\\x41\\n.”\r\n'
                '20000,0µs CONSOLE "eé" ; first\r\n')
        for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252"):
            self.assertEqual(self.console(text.encode(encoding)), "éA\n")

    def test_a_stored_file(self) -> None:
        self.assertEqual(self.console((DATA / "stimulus-1.txt").read_bytes()),
                         'A\t"b"\n')

    def test_an_error_has_its_line(self) -> None:
        for line in ("5 pin F5 0", "5ms pin G1 0", "5ms pin F5 2", "5ms jump",
                     "5ms console hi", '5ms console "\\q"', '5ms console "a'):
            self.write("s", f"1ms pin F5 1\n\n{line}\n")
            self.assert_refused("s:3: ", "run", OBEDIENT, "--stimulus", "s")
