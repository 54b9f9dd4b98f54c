# SPDX-License-Identifier: MIT
"""Programs that come as a binary image, Intel HEX or S-records."""

import resource
import struct
import subprocess

from support import GUESTS, OBEDIENT, ROOT, CommandTest, cross_compile

BARE_METAL = ROOT / "guest/examples/bare-metal"
BLINK = GUESTS / "tests/firmware/blink.elf"
END = ":00000001FF\n"
GREETER = """#include "chip.h"
__attribute__((section(".text.sum"), used)) const unsigned sum = 0x12345678;
int main(void) { print_value("number", NUMBER); }
"""
LOADER = """int main(void)
{
    volatile int *from = (int *)0x4000, *to = (int *)0x08200000;

    for (int i = 0; i < 0x20000; i++) { to[i] = from[i]; }
    ((void (*)(void))to)();
}
"""


def intel(kind, offset, data):
    body = struct.pack(">BHB", len(data), offset, kind) + data
    return f":{body.hex().upper()}{-sum(body) % 256:02X}\n"


def motorola(kind, field, data=b""):
    body = bytes([len(field + data) + 1]) + field + data
    return f"S{kind}{body.hex().upper()}{~sum(body) % 256:02X}\n"


def pieces(image, address, size=16):
    return [(address + at, image[at:at + size])
            for at in range(0, len(image), size)]


def as_intel(parts):
    return "".join(intel(4, 0, (address >> 16).to_bytes(2, "big"))
                   + intel(0, address & 0xFFFF, data)
                   for address, data in parts) + END


def as_motorola(parts, kind):
    return "".join(motorola(kind, address.to_bytes(kind + 1, "big"), data)
                   for address, data in parts)


def jump(address):
    """A boot loader: eight vectors that each load the PC."""
    return struct.pack("<8I8I", *[0xE59FF018] * 8, *[address] * 8)


class Images(CommandTest):
    def convert(self, elf, kind, *options):
        subprocess.run(["arm-none-eabi-objcopy", "-O", kind, *options, elf,
                        self.dir / "image"], check=True)
        return (self.dir / "image").read_bytes()

    def build(self, name="k.elf", number=0x2800, source=GREETER):
        """It is linked for 0x08000000, and copies itself there."""
        cross_compile(self.dir / name, "-nostdlib", "-I", BARE_METAL, "-T",
                      BARE_METAL / "flash.ld", "-Wl,--no-warn-rwx-segments",
                      BARE_METAL / "start.S", self.write("k.c", source),
                      f"-DNUMBER={number}")
        return self.convert(self.dir / name, "binary")

    def assert_greets(self, content, *options):
        """It has no kernel to report, so the status is 1."""
        result = self.irtos("run", self.write("image", content), *options,
                            "--for", "10ms", status=1)
        self.assertIn("number 00002800", result.stdout, result.stderr)
        return result.stderr

    def test_each_kind_runs_as_the_elf_file_does(self):
        elf = GUESTS / "segments.elf"
        expected = self.json("verify", elf)
        for kind in "binary", "ihex", "srec", "symbolsrec":
            self.convert(elf, kind)
            self.assertEqual(self.json("verify", "image", "--elf", elf),
                             expected)

    def test_flash_with_and_without_symbols(self):
        self.assertEqual(
            self.json("run", GUESTS / "segments.bin")["exit_status"], 0)
        for kind in ["binary"], ["ihex", "--change-addresses=-0x08000000"]:
            self.convert(BLINK, *kind)
            result = self.irtos("profile", "image", "--elf", BLINK)
            self.assertIn("tick 00000003", result.stderr)
            self.assertRegex(result.stdout, r"\non_irq +interrupt 14 ")

    def test_the_forms_that_tools_write(self):
        image = self.build()
        flash, ram = pieces(image, 0), pieces(image, 0x0840FF00)
        text = as_intel(flash)
        count = len(flash).to_bytes(2, "big")
        for name, content in {
            "backwards": as_intel(ram[::-1]),
            "data first": as_intel([(0x08300000, b"data"), *ram]),
            "comments": "Built today\n" * 9 + "; été\n" + text.replace(
                "\n", " ; note\n# note\n\n", 1) + "Done\n",
            "one line": text.replace("\n", "").lower(),
            "UTF-16": f"// —\r\n{text}\x1a".encode("utf-16"),
            "segments": "".join(
                intel(2, 0, (address >> 4).to_bytes(2, "big"))
                + intel(0, 0, data) for address, data in flash) + END,
            "two files": as_intel(ram) + as_intel(pieces(jump(0x0840FF00), 0)),
            "S19": motorola(0, bytes(2), b"k") + as_motorola(flash, 1)
            + motorola(9, bytes(2)),
            "S28, counted": as_motorola(flash[::-1], 2) + motorola(5, count),
            "S37": as_motorola([(0x08300000, jump(0)), *ram], 3)
            + motorola(7, bytes.fromhex("0840FF00")),
        }.items():
            with self.subTest(name):
                self.assert_greets(content)

    def test_damage_is_refused(self):
        good, other = intel(0, 0, jump(0)), motorola(1, bytes(2), jump(0))
        for text, reason in [
                (good, "cut short"), (other, "cut short"),
                (good + END + good, "cut short"), (END, "no data"),
                (good + good.replace("E5", "E6", 1), ":2: this record's"),
                (good + "?" + good[1:] + END, ":2: this is not a record"),
                ("?" + good[1:] + good + END, ":1: this is not a record"),
                (other + motorola(5, b"\0\2"), "some are lost"),
                (as_intel([(0x10000000, b"x")]), "outside"),
                (as_intel([(0x10000, jump(0))]), "boot loader"),
                (as_intel([(0x08000000, jump(0))]).replace(
                    END, intel(5, 0, b"\x09\0\0\0") + END), "has no code")]:
            with self.subTest(reason):
                self.assert_refused(reason, "run", self.write("h", text))

    def test_an_empty_image_is_refused(self):
        self.write("h", "")
        self.assert_refused("empty", "run", "h", "--elf", BLINK)

    def test_blank_lines_take_no_memory_of_their_own(self):
        self.write("h", intel(0, 0, jump(0)) + "\n" * (16 << 20))
        self.assert_refused(
            "cut short", "run", "h", preexec_fn=lambda: resource.setrlimit(
                resource.RLIMIT_AS, (300 << 20, 300 << 20)))

    def test_the_elf_file_of_another_build_is_refused(self):
        for number in 0x2800, 0x12345:
            self.build("other.elf", number + 0x100)
            image = self.build("k.elf", number)
            self.write("hex", as_intel(pieces(image, 0x08000000)))
            for program in "image", "hex", "k.elf":
                self.assert_refused("other.elf is not that in", "run", program,
                                    "--elf", "other.elf")

    def test_a_checksum_or_a_boot_loader_is_no_mismatch(self):
        image = self.build()
        patched = (image[:20] + b"sum!" + image[24:].replace(
            struct.pack("<I", 0x12345678), b"sum!") + b"sum!")
        self.assertEqual(patched.count(b"sum!"), 3)
        joined = jump(0x4000).ljust(0x4000, b"\xff") + patched
        for content in patched, joined, as_intel(pieces(joined, 0)):
            self.assert_greets(content, "--elf", "k.elf")

        self.write("flash", joined.ljust(17 << 20, b"\xff"))
        self.assert_greets(jump(0x4000), "--elf", "k.elf", "--flash", "flash")

    def test_an_elf_file_that_is_linked_for_flash(self):
        source = self.write("k.s", ".global _start; _start: ldr pc, =far\n"
                            ".ltorg; .data; far: b .\n")
        options = "-nostdlib", "-Wl,-N,--no-warn-rwx-segments", source
        for data in 0x2000, 0x08001000:
            cross_compile(self.dir / "k.elf", "-Ttext=0", f"-Tdata={data:#x}",
                          "-s", *options)
            usage = self.json("run", "k.elf", "--for", "1ms", status=1)
            self.assertEqual(usage["backtrace"][0]["address"], data)
        cross_compile(self.dir / "k.elf", "-Ttext=0x8000", *options)
        self.assert_refused("join its binary image to a boot", "run", "k.elf")

    def test_a_boot_loader_that_leaves_the_pll_unset(self):
        loader = self.write("l.s", """.global _start; _start:
            mov r0, #0x4000; mov r1, #0x08200000; mov r2, #0x20000
            1: ldr r3, [r0, r2]; str r3, [r1, r2]; subs r2, #4; bpl 1b
            mov pc, r1\n""")
        cross_compile(self.dir / "l.elf", "-nostdlib", "-Ttext=0", loader)
        self.write("both", self.convert(self.dir / "l.elf", "binary").ljust(
            0x4000) + self.convert(OBEDIENT, "binary"))
        self.assertRegex(
            self.irtos("run", "both", "--elf", OBEDIENT, "--for", "10ms",
                       status=1).stderr, r"it reached MK_Start\(\).*the PLL")

    def test_a_kernel_behind_a_boot_loader_goes_in_flash(self):
        self.write("image", self.build(source=LOADER).ljust(0x4000, b"\xff")
                   + (GUESTS / "segments.bin").read_bytes())
        self.assertEqual(self.json("run", "image", "--elf", GUESTS /
                                   "segments.elf")["exit_status"], 0)
