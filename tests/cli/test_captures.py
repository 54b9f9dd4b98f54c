# SPDX-License-Identifier: MIT
"""Captures as terminal programs and dump tools leave them."""

import subprocess

from packets import ending, packet, snapshot
from support import CommandTest

# The numbers and names have both line ends, alone and together.
CAPTURE = b"".join(
    packet(number, snapshot(0x0A0D + number, b"a\r\nb\n\rc" + bytes([1]) * 50))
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
