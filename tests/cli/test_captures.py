# SPDX-License-Identifier: MIT
"""Captures as terminal programs and dump tools leave them."""

import re
import subprocess

from packets import ending, packet, snapshot
from support import OBEDIENT, CommandTest

# The numbers and names have both line ends, alone and together.
CAPTURE = b"".join(
    packet(number, snapshot(0x0A0D + number, b"a\r\nb\n\r\xff" + b"\1" * 50))
    for number in range(14)) + packet(14, ending())


def dump(*command):
    return subprocess.run(command, input=CAPTURE, capture_output=True,
                          check=True).stdout


class Captures(CommandTest):
    def assert_read(self, content, words):
        expected = self.irtos("report", "--json", self.write("c", CAPTURE))
        result = self.irtos("report", "--json", self.write("c", content))
        self.assertEqual(result.stdout, expected.stdout)
        self.assertIn(words, result.stderr)

    def test_line_ends_that_can_be_undone(self):
        for end in b"\n", b"\r":
            self.assert_read(CAPTURE.replace(end, b"\r\n"), "line ends")

    def test_line_ends_that_cannot(self):
        for old, new in (b"\r", b"\n"), (b"\n", b"\r"), (b"\r", b""):
            self.write("c", CAPTURE.replace(old, new))
            self.assert_refused("line ends", "report", "c")
            self.assert_refused("line ends", "check", "c", "--budgets",
                                self.write("b", "[idle]\nmin_cpu = 0%"))

    def test_time_stamps(self):
        lines = CAPTURE.split(b"\n")
        for stamp in ["[2026-01-31 23:59:{:02}.120] ", "[{0}.25 0.{0:06}] ",
                      "Dec {:2} 09:00:00 ", "[{:5}.000001]", "17000000{:02}\t",
                      "09:00:{:02}.500 -> "]:
            for end in b"\n", b"\r\n":
                with self.subTest(stamp=stamp, end=end):
                    self.assert_read(end.join(
                        stamp.format(number).encode() + line
                        for number, line in enumerate(lines)), "time stamps")
        self.assert_read(b"\n".join(
            b"[09:00:01] " + CAPTURE[at:at + 100]
            for at in range(0, len(CAPTURE), 100)), "time stamps")
        self.assert_read(b"".join(
            b"09:00:01 " + line for line in dump("xxd").splitlines(True)),
            "hex dump")

    def test_saved_as_unicode(self):
        for page in "latin-1", "cp437", "cp850", "cp866":
            for encoding in "utf-16", "utf-16-be", "utf-32", "utf-8-sig":
                with self.subTest(page=page, encoding=encoding):
                    self.assert_read(CAPTURE.decode(page).encode(encoding),
                                     encoding[:6].upper().rstrip("-"))

    def test_bytes_that_telnet_doubled(self):
        self.assert_read(CAPTURE.replace(b"\xff", b"\xff\xff"), "Telnet")

    def test_several_changes_to_a_capture_longer_than_its_sample(self):
        long = b"".join(packet(number, snapshot(number, b"a\nb"))
                        for number in range(1500))
        changed = long.replace(b"\n", b"\r\n[09:00:01] ").decode("cp437")
        self.assertEqual(
            self.json("report", self.write("c", changed.encode("utf-16"))),
            self.json("report", self.write("c", long)))

    def test_lost_bytes_have_their_cause_named(self):
        flowing = (packet(0, snapshot(0x1311, b"\r\r\n\n"))
                   + packet(1, ending()))
        text = CAPTURE.decode("cp437")
        for content, cause in [
                (CAPTURE.replace(b"\0", b""), "NUL"),
                (CAPTURE.replace(b"\0", b" "), "NUL"),
                (CAPTURE.translate(None, bytes(range(32))), "NUL"),
                (flowing.translate(None, b"\x11\x13"), "XON"),
                (dump("cat", "-v"), "spelt out"),
                (bytes(byte & 127 for byte in CAPTURE), "top bit"),
                (CAPTURE.decode(errors="replace").encode(), "above 127"),
                (CAPTURE.decode(errors="replace").encode("utf-16"), "UTF-16"),
                (re.sub("\r\n?|\n", "\r\n", text).encode("utf-16"),
                 "UTF-16 text, and its line ends"),
                (CAPTURE.replace(b"\1" * 50, b"\1 09:00:01 "), "time stamps")]:
            with self.subTest(cause):
                self.write("c", content)
                said = self.irtos("report", "c", status=2).stderr
                self.assertIn(cause, said)
                self.assertNotRegex(said, "upgrade|MK_MonitorStart")
                self.assert_refused(
                    cause, "check", "c", "--elf", OBEDIENT, "--budgets",
                    self.write("b", "[idle]\nmin_cpu = 0%"))

    def test_a_capture_that_is_only_cut_has_no_cause(self):
        self.assertNotIn("Capture it again", self.irtos(
            "report", self.write("c", CAPTURE[100:-100])).stderr)

    def test_hex_dumps(self):
        for content in [
                dump("xxd"), dump("xxd", "-p"), dump("xxd", "-u", "-g1"),
                dump("hexdump", "-C"), dump("hexdump"), dump("od", "-tx1"),
                dump("od", "-Ax", "-tx1z"), CAPTURE.hex(" ").upper(),
                "".join(f"0x{byte:02x}, " for byte in CAPTURE),
                dump("xxd").decode().replace("\n", "\r\n").encode("utf-16")]:
            with self.subTest(content[:20]):
                self.assert_read(content, "hex dump")

    def test_a_dump_of_another_kind(self):
        self.assert_refused("hex dump", "report",
                            self.write("c", dump("od", "-tx4")))
