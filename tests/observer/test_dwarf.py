# SPDX-License-Identifier: MIT
"""Debug information as each compiler and option leaves it."""

import json
import subprocess

from support import ROOT, CommandTest, line_of, row

SOURCE = "tests/guest/firmware/lines.c"
GCC = ["arm-none-eabi-gcc"]
CLANG = ["clang", "--target=arm-none-eabi"]
SCRIPT = """ENTRY(vectors) SECTIONS {
    .text 0 : { KEEP(*(.start)) *(.text*) *(.rodata*) }
    .bss 0x08001000 : { *(.bss*) } /DISCARD/ : { *(.ARM.exidx*) } }"""
RUN = ["k.bin", "--elf", "k.elf", "--for", "10ms"]


class Dwarf(CommandTest):
    def tool(self, *command):
        subprocess.run(command, cwd=self.dir, check=True)

    def build(self, compiler, *options):
        options = "-mcpu=arm920t", "-O2", "-g", "-ffunction-sections", *options
        self.tool(*compiler, *options, "-c", ROOT / SOURCE, "-o", "k.o")
        self.tool(*GCC, *(options if compiler is GCC else []), "-nostdlib",
                  "-T", self.write("k.ld", SCRIPT), "k.o", "-o", "k.elf",
                  "-Wl,--gc-sections,-umain,-z,noexecstack")
        self.tool("arm-none-eabi-objcopy", "-Obinary", "k.elf", "k.bin")

    def assert_places(self, usage, *comments):
        self.assertEqual(
            [frame["place"].split()[-1]
             for frame in usage["backtrace"][:len(comments)]],
            [line_of(SOURCE, comment) for comment in comments])

    def test_members_lines_and_frames(self):
        for compiler, options in [
                *((compiler, f"-gdwarf-{version}") for compiler in (GCC, CLANG)
                  for version in (2, 3, 4, 5)),
                *((compiler, f"-gdwarf-{version} -gsplit-dwarf")
                  for compiler in (GCC, CLANG) for version in (4, 5)),
                (GCC, "-gdwarf-4 -fdebug-types-section"), (GCC, "-gz"),
                (GCC, "-gz=zlib-gnu"), (GCC, "-flto"), (GCC, "-O0")]:
            with self.subTest(compiler=compiler[0], options=options):
                self.build(compiler, *options.split())
                usage = self.json("run", *RUN, status=1)
                self.assertIn(row(usage, "first")["counts"] - 300_000,
                              range(40))
                self.assertGreater(row(usage, "second")["counts"], 100_000)
                self.assert_places(usage, "inlined", "called", "begun")

    def test_strict_dwarf_2_has_no_lines_of_calls(self):
        for options, warns in (["-gstrict-dwarf"], True), ([], False):
            self.build(GCC, "-gdwarf-2", *options)
            result = self.irtos("run", "--json", *RUN, status=1)
            place = json.loads(result.stdout)["backtrace"][0]["place"]
            self.assertEqual(result.stderr.count("-gstrict-dwarf"), warns)
            self.assertEqual(".c:" in place, not warns)

    def test_the_code_at_address_0_keeps_its_line(self):
        self.build(GCC)
        self.write("k.bin", (self.dir / "k.bin").read_bytes()[4:8]
                   + (self.dir / "k.bin").read_bytes()[4:])
        self.assert_places(
            self.json("run", *RUN[:-1], "200ms", status=1), "stuck")

    def test_split_dwarf_without_its_other_half(self):
        self.build(GCC, "-gsplit-dwarf")
        (self.dir / "k.dwo").unlink()
        self.assert_refused("put back the .dwo files, such as k.dwo", "run",
                            *RUN, "--current-task", "ch0.rlist.current")
        result = self.irtos("run", "--json", *RUN, "--current-task", "ch0",
                            status=1)
        self.assertIn("k.dwo is missing", result.stderr)
        self.assertEqual(json.loads(result.stdout)["backtrace"][1]["place"],
                         "outer " + line_of(SOURCE, "called"))

    def test_a_stripped_file(self):
        self.build(GCC)
        self.tool("arm-none-eabi-strip", "-g", "k.elf")
        self.assertIn("with -g", self.irtos("run", *RUN, status=1).stderr)
        self.tool("arm-none-eabi-strip", "k.elf")
        self.assert_refused("no symbols", "run", *RUN, "--current-task", "ch0")
