# SPDX-License-Identifier: MIT
"""A Cortex-M's console: its UARTs, semihosting, ITM and RTT."""

import fcntl
import json
import os
import struct
import subprocess
import termios

from firmware import BOARDS, SOURCES, build
from support import BUILD, PATIENCE_SECONDS, CommandTest, events

WAYS = "UART", "SEMIHOSTING", "ITM", "RTT"
SAID = "hello\nAB\nbye\n"
QEMU = ["timeout", str(PATIENCE_SECONDS), BUILD / "bin/qemu-system-arm", "-M",
        "mps2-an385", "-nodefaults", "-display", "none", "-icount",
        "shift=cycles,sleep=off"]


def greeter(board="mps2-an385"):
    return build(SOURCES / "console.c", "-DUART_" + board.split("-")[0],
                 board=board)


class Console(CommandTest):
    def greet(self, way, *arguments, board="mps2-an385", more="",
              text='5ms console "ab\\n."', **options):
        self.write("s", f"1ms write way {way}\n{text}\n{more}")
        return self.irtos("run", greeter(board), "--board", board, "--json",
                          "--stimulus", "s", *arguments, **options)

    def test_each_way_reaches_the_console_and_the_timeline(self):
        for way in WAYS:
            with self.subTest(way):
                self.assertEqual(self.greet(way, "--record", way).stderr
                                 .split("irtos: ")[0], SAID)
                lines = [(counts // 25_000, fields) for counts, name, fields
                         in events(self.dir / way) if name == "console"]
                self.assertEqual(lines, [(1, 'text = "hello"'),
                                         (5, 'text = "AB"'),
                                         (5, 'text = "bye"')])

    def test_the_uart_of_each_board(self):
        for board in BOARDS.keys() - {"mps2-an385", "mps2-an386"}:
            with self.subTest(board):
                self.assertEqual(self.greet("UART", board=board).stderr, SAID)

    def test_more_typing_than_any_buffer_holds(self):
        typed = ("abcdefghijklmnopqrstuvwxyz" * 4 + "\n") * 100
        for way in "UART", "SEMIHOSTING", "RTT":
            with self.subTest(way):
                self.assertEqual(
                    self.greet(way, text="", typed=typed + ".").stderr,
                    f"hello\n{typed.upper()}bye\n")

    def test_rtt_loses_nothing_at_any_ending(self):
        self.assertEqual(self.greet("RTT", "--for", "6ms",
                                    more="1ms write ending SLEEP").stderr,
                         SAID)
        self.assertIn(SAID, self.greet("RTT", "--for", "6ms", status=1,
                                       more="1ms write ending RESET").stderr)

    def test_the_status_of_an_exit(self):
        for status in 1, 3, 256, -1:
            result = self.greet("UART", "--for", "1s", status=1,
                                more=f"1ms write status {status}")
            self.assertEqual(json.loads(result.stdout)["exit_status"], status)

    def test_the_guest_never_sees_a_reader_that_stalls(self):
        symbols = subprocess.check_output(["arm-none-eabi-nm", greeter()],
                                          text=True).split()
        way, flood = (symbols[symbols.index(name) - 2]
                      for name in ("way", "flood_lines"))
        self.write("s", f"1000000 write 0x{way} 1 1\n"
                   f"1000000 write 0x{flood} 4 1500\n5000000 console 2e\n")

        # The CMSDK UART would drop what is written while its back end is full.
        with subprocess.Popen(
                [*QEMU, "-M", "probe=on,stimulus=s", "-serial", "stdio",
                 "-kernel", greeter()], cwd=self.dir, stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE) as qemu:
            full = fcntl.fcntl(qemu.stdout, fcntl.F_GETPIPE_SZ)
            self.wait_until(lambda: struct.unpack("i", fcntl.ioctl(
                qemu.stdout, termios.FIONREAD, bytes(4)))[0] == full)
            self.assertEqual(len(qemu.stdout.read()), 7 + 1500 * 50 + 3)


class Semihosting(CommandTest):
    SAID = "2500 ms, 250 cs, 2 s\n"
    REFUSED = "0 granted, command ''\n"

    def setUp(self):
        super().setUp()
        self.elf = build(SOURCES / "rdimon.c", "--specs=rdimon.specs")
        self.write("kept", "as it was")

    def assert_kept_from_the_host(self, output):
        self.assertIn(self.SAID, output)
        self.assertIn(self.REFUSED, output)
        self.assertIn("refused the guest a file", output)
        self.assertEqual(os.listdir(self.dir), ["kept"])
        self.assertEqual((self.dir / "kept").read_text(), "as it was")

    def test_in_a_run(self):
        result = self.irtos("run", self.elf, "--board", "mps2-an385", status=1)
        self.assert_kept_from_the_host(result.stdout + result.stderr)
        self.assertIn("status 3", result.stderr)

    def test_under_gdb(self):
        result = self.irtos("debug", self.elf, "--board", "mps2-an385",
                            "--batch", "--ex", "continue", "--",
                            "-semihosting-config", "target=gdb", status=1)
        self.assert_kept_from_the_host(result.stdout + result.stderr)

    def test_in_qemu_alone(self):
        result = subprocess.run(
            [*QEMU, "-semihosting-config", "userspace=on,target=native",
             "-kernel", self.elf], cwd=self.dir, capture_output=True,
            text=True)
        self.assertEqual(result.returncode, 3)
        self.assert_kept_from_the_host(result.stderr)
