# SPDX-License-Identifier: MIT
"""Interrupts and writes from a stimulus file."""

import struct

from firmware import SOURCES, build
from support import DATA, CommandTest

SETTINGS = "<B?3hfb3xqd"


class Stimulus(CommandTest):
    def arguments(self, content):
        return ("run", build(SOURCES / "stimulated.c"), "--board",
                "mps2-an385", "--json", "--time", "instructions",
                "--stimulus", self.write("s", content))

    def play(self, content):
        """The settings, and each handler's count and first to last cycles."""
        settings, seen = map(bytes.fromhex, self.irtos(
            *self.arguments(content)).stderr.split())
        return struct.unpack(SETTINGS, settings), [
            (count, last - first)
            for count, first, last in struct.iter_unpack("<3I", seen)]

    def test_a_stored_file(self):
        settings, seen = self.play((DATA / "stimulus-3.txt").read_bytes())
        self.assertEqual(settings, (0xA5, True, 7, -32768, 10, -1.5, -2,
                                    -(1 << 40), 0.1))
        self.assertEqual(seen, [(5, 100_000), (3, 5_000), (2, 12_500)])

    def test_a_rate_does_not_drift(self):
        _, seen = self.play("1ms irq 0 at 3 kHz\n3.0011s irq 3")
        self.assertEqual(seen[0], (9001, 3 * 25_000_000))

    def test_files_as_people_save_them(self):
        text = ("# Start\r\n\r\n1 MS  IRQ\tIRQ1_Handler, EVERY 0,5 ms, 3 Times"
                " ; so\r\n+0 Write settings.gain=2,5\r\n9ms Interrupt 0x3\r\n")
        for encoding in "utf-8-sig", "utf-16":
            settings, seen = self.play(text.encode(encoding))
            self.assertEqual((settings[5], seen[1]), (2.5, (3, 25_000)))

    def test_an_error_has_its_line_and_its_cause(self):
        for step, cause in {
            "pin F5 0": "the mps2-an385 has no pins",
            "irq 32": "the mps2-an385 has the interrupts 0 to 31",
            "irq IRQ9_Handler": "the program has no handler 'IRQ9_Handler'",
            "irq main": "main is in no vector",
            "irq IRQ2_Handler": "IRQ2_Handler is the handler of 3 interrupts",
            "irq SVCall_IRQn": "the mps2-an385 cannot raise SVCall_IRQn",
            "irq 0 every 5": "'5' needs a unit",
            "irq 0 every 999ns": "a rate must be",
            "irq 0 at 0Hz": "a rate must be",
            "irq 0 at 1kHz 0 times": "the count must be",
            "irq 0 at 1kHz until 5ms": "the rate ends before it begins",
            "irq 0 often": "expected an interrupt's number",
            "write setting 1": "the program has no variable 'setting'",
            "write main 1": "main is a function",
            "write settings 1": "settings has 32 bytes",
            "write settings.halves 1": "settings.halves is an array",
            "write settings.halves[3] 1": "settings.halves has no element",
            "write settings.byte 256": "256 does not fit in 8 bits",
            "write settings.byte -129": "-129 does not fit in 8 bits",
            "write settings.byte 1.5": "'1.5' is not a whole number",
            "write settings.gain 1e39": "'1e39' does not fit a float",
            "write32 settings.byte 1": "settings.byte has fewer than 32 bits",
            "write 0x20000002 1": "0x20000002 is not a multiple of 4",
            "write 0x100000000 1": "'0x100000000' is not an address",
            "write settings.byte": "expected a variable or an address",
        }.items():
            with self.subTest(step):
                self.assert_refused(f"s:2: {cause}",
                                    *self.arguments(f"\n5ms {step}"))
        self.assert_refused("s:257: more than 256 lines have a rate",
                            *self.arguments("1s irq 0 every 1s\n" * 300))

    def test_a_write_to_nowhere_is_told(self):
        self.assertIn("nothing takes the write to 0x90000000", self.irtos(
            *self.arguments("1ms write 0x90000000 1\n2ms irq 3")).stderr)
