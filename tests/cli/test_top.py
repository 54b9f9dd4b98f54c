# SPDX-License-Identifier: MIT
"""irtos top, in a pipe and on a terminal, of a guest and of a board."""

import fcntl
import json
import os
import re
import select
import signal
import struct
import subprocess
import termios
import time

from packets import ending, packet, snapshot
from support import (GUESTS, IRTOS, OBEDIENT, PLANT, CommandTest, children,
                     irtos, is_running, row)


class Pipe(CommandTest):
    def test_plain_lines_no_faster_than_the_clock(self) -> None:
        start = time.monotonic()
        text = self.irtos("top", OBEDIENT, "--for", "2.5s").stdout
        self.assertGreaterEqual(time.monotonic() - start, 2.5)
        self.assertNotIn("\033", text)
        self.assertGreaterEqual(text.count("context"), 3)

    def test_pacing_leaves_the_figures_alone(self) -> None:
        arguments = (str(GUESTS / "control.elf"), "--for", "650ms")
        counts = next(each["counts"]
                      for each in self.json("run", *arguments)["contexts"]
                      if each["name"] == "control")
        text = self.irtos("top", *arguments, "--sort", "name").stdout
        rows = text.strip().split("missed\n")[-1].splitlines()
        self.assertEqual(rows, sorted(rows))
        self.assertRegex(rows[0], rf"^control .* #+ +{counts / 12500:.3f} ms")

    def test_a_bad_order(self) -> None:
        self.assert_refused("--sort takes", "top", OBEDIENT, "--sort", "age")


class OnScreen(CommandTest):
    def show(self, *arguments, no_color=""):
        self.ours, self.theirs = os.openpty()
        self.addCleanup(os.close, self.ours)
        self.addCleanup(os.close, self.theirs)
        self.settings = termios.tcgetattr(self.theirs)
        self.output = b""
        self.resize(24, 80)
        self.process = self.start(
            "top", *arguments, stdin=self.theirs, stdout=self.theirs,
            env=os.environ | {"TERM": "xterm", "NO_COLOR": no_color})

    def resize(self, rows: int, columns: int) -> None:
        fcntl.ioctl(self.ours, termios.TIOCSWINSZ,
                    struct.pack("4H", rows, columns, 0, 0))

    def screen(self) -> str:
        """The last frame."""
        while select.select([self.ours], [], [], 0.02)[0]:
            self.output += os.read(self.ours, 65536)
        frame = self.output.decode().split("\033[1H")[-1]
        return re.sub(r"\033\[[\d;]*[Km]", "",
                      re.sub(r"\033\[\d+H", "\n", frame))

    def wait_for(self, pattern: str) -> None:
        self.wait_until(lambda: re.search(pattern, self.screen()))

    def assert_ends(self, status: int) -> None:
        self.wait_for(r"\033\[\?1049l")
        self.assertEqual(self.process.wait(), status)
        self.assertEqual(termios.tcgetattr(self.theirs), self.settings)


class Terminal(OnScreen):
    def open(self, no_color: str = "") -> None:
        self.write("s", '20ms console "ehello\\n"')
        self.show(OBEDIENT, "--stimulus", "s", no_color=no_color)
        self.wait_for(r"(?s)idle .*\nobey .*console\nhello")

    def test_the_leds(self):
        self.show(PLANT)
        self.wait_for(r"LEDs \[\*\]")
        self.wait_for(r"LEDs \[ \]")

    def test_keys_and_size(self) -> None:
        self.open()
        self.assertIn(b"\033[1;36m", self.output)
        os.write(self.ours, b" ")
        self.wait_for(r"(?s)PAUSED.*hello\n")
        paused = self.screen().strip()
        time.sleep(0.5)
        self.assertEqual(self.screen().strip(), paused)
        os.write(self.ours, b"sss")
        self.wait_for(r"(?s)by priority.*\nmonitor .*\nobey .*\nidle ")
        self.resize(10, 40)
        self.wait_for(r"\A(.{0,40}\n){9}.{0,40}\Z")
        self.assertRegex(self.screen(), r"and \d more .*\nconsole\nhello")
        self.assertNotIn("\nidle ", self.screen())
        os.write(self.ours, b"\033[B" * 9)
        self.wait_for(r"\nidle .*\nand \d more")
        os.write(self.ours, b"q")
        self.assert_ends(0)
        self.assertEqual(self.process.communicate()[1], "")

    def test_no_color_and_ctrl_c(self) -> None:
        self.open(no_color="1")
        self.assertNotRegex(self.output, rb"\033\[[\d;]*m")
        qemu, = children(self.process.pid)
        self.process.send_signal(signal.SIGINT)
        self.assert_ends(130)
        self.assertFalse(is_running(qemu))


class Board(OnScreen):
    """A second pseudo-terminal stands in for the serial port."""

    def test_a_port_is_shown_live_and_recorded(self):
        board, port = os.openpty()
        self.addCleanup(os.close, board)
        self.addCleanup(os.close, port)
        self.show(os.ttyname(port), "--baud", "115200", "--record", "run")
        self.wait_for("Waiting for a snapshot")

        # A port that was not made raw would change these bytes.
        os.write(board, packet(0, snapshot(name=b"a\r\x03\x13")))
        self.wait_for(r"\na\\.* 24.00% .* 2\n")
        os.write(board, packet(1, snapshot(control_counts=500_000)))
        self.wait_for(r"\ncontrol .* 40.000 ms")
        os.write(self.ours, b"q")
        self.wait_for(r"\033\[\?1049l")
        self.process.wait()
        self.assertEqual(
            row(json.loads(irtos("report", "--json", self.dir / "run").stdout),
                "control")["counts"], 500_000)

    def test_a_pipe(self):
        def top(data):
            return subprocess.run([IRTOS, "top", "-"], input=data,
                                  capture_output=True)

        shown = top(packet(0, snapshot() + ending()))
        self.assertEqual(shown.returncode, 0)
        self.assertRegex(shown.stdout, rb"\ncontrol +24.00% .* 20.000 ms")
        noise = top(bytes(range(256)) * 9)
        self.assertEqual(noise.returncode, 2)
        self.assertIn(b"is --baud the board's", noise.stderr)


class ControllingTerminal(CommandTest):
    def shell(self, command):
        """Returns all that reached the terminal."""
        ours, theirs = os.openpty()
        self.addCleanup(os.close, ours)
        process = subprocess.Popen(
            ["setsid", "--wait", "--ctty", "sh", "-c", command, IRTOS,
             OBEDIENT], stdin=theirs, stdout=theirs, stderr=theirs,
            env=os.environ | {"TERM": "xterm"})
        self.addCleanup(process.kill)
        self.addCleanup(os.close, theirs)
        output = bytearray()

        def has_ended():
            while select.select([ours], [], [], 0)[0]:
                output.extend(os.read(ours, 65536))
            return process.poll() is not None

        self.wait_until(has_ended)
        has_ended()
        return bytes(output)

    def test_timeout_ends_top(self):
        output = self.shell('timeout -k 60 1 "$0" top "$1"; echo status $?')
        self.assertIn(b"status 124", output)
        self.assertIn(b"\033[?1049l", output)

    def test_progress_leaves_the_line_of_typing_alone(self):
        run = 'timeout --foreground 2.5 "$0" run "$1"'
        output = self.shell(run)
        self.assertIn(b"\033]2;irtos: ", output)
        self.assertNotIn(b"\033[K", output)
        self.assertIn(b"guest time\r\033[K", self.shell(run + " < /dev/null"))
