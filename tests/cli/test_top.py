# SPDX-License-Identifier: MIT
"""irtos top, in a pipe and on a terminal."""

import fcntl
import os
import re
import select
import signal
import struct
import subprocess
import termios
import time

from support import (GUESTS, IRTOS, OBEDIENT, CommandTest, children,
                     is_running)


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
        rows = text.strip().split("stack\n")[-1].splitlines()
        self.assertEqual(rows, sorted(rows))
        self.assertRegex(rows[0], rf"^control .* #+ +{counts / 12500:.3f} ms")

    def test_a_bad_order(self) -> None:
        self.assert_refused("--sort takes", "top", OBEDIENT, "--sort", "age")


class Terminal(CommandTest):
    def open(self, no_color: str = "") -> None:
        self.ours, self.theirs = os.openpty()
        self.addCleanup(os.close, self.ours)
        self.addCleanup(os.close, self.theirs)
        self.settings = termios.tcgetattr(self.theirs)
        self.output = b""
        self.resize(24, 80)
        self.write("s", '20ms console "ehello\\n"')
        self.process = self.start(
            "top", OBEDIENT, "--stimulus", "s", stdin=self.theirs,
            stdout=self.theirs,
            env=os.environ | {"TERM": "xterm", "NO_COLOR": no_color})
        self.wait_for(r"(?s)idle .*\nobey .*console\nhello")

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
        self.assertRegex(self.screen(), r"and \d more\nconsole\nhello")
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
