# SPDX-License-Identifier: MIT
"""Choosing a board, loading firmware on it, and naming what ran there."""

import json
import struct
import subprocess
import zlib
from xml.etree import ElementTree

from firmware import BOARDS, SOURCES, build
from support import DATA, GUESTS, CommandTest, irtos, row

FOR = "--for", "10.5ms"
MPS2_UART = "REGISTER(0x40005008) = 1", 0x40005000
STM32_UART = "REGISTER(0x4000440C) = 0x2008", 0x40004404

# How to turn a UART on, and its data register. Each is the board's second.
UARTS = {
    "mps2-an385": MPS2_UART, "mps2-an386": MPS2_UART, "mps2-an500": MPS2_UART,
    "lm3s6965evb": ("REGISTER(0x4000D030) = 0x301", 0x4000D000),
    "microbit": ("REGISTER(0x40002500) = 4, REGISTER(0x40002008) = 1",
                 0x4000251C),
    "stm32vldiscovery": STM32_UART, "netduinoplus2": STM32_UART,
}


def greeter(board, *flags, like=None):
    """With the devices of `board`, and the core and memories of `like`."""
    setup, data = UARTS[board]
    return build(SOURCES / "greeter.c", f"-DCORE_HZ={BOARDS[board].hz}",
                 f"-DUART_SETUP={setup}", f"-DUART_DATA={data}", *flags,
                 board=like or board)


class BoardTest(CommandTest):
    def assert_greets(self, board, *arguments, line="hello\n"):
        """Returns the document and the messages."""
        result = self.irtos("run", "--json", *FOR, *arguments)
        document = json.loads(result.stdout)
        self.assertEqual(document["board"], board)
        self.assertRegex(result.stderr, f"(?m)^{line}")
        self.assertEqual(document["elapsed"], BOARDS[board].hz * 0.0105)
        tick, = (c for c in document["contexts"] if c["kind"] == "isr")
        self.assertEqual(tick["runs"], 10)
        return document, result.stderr

    def objcopy(self, elf, name, *options):
        subprocess.run(["arm-none-eabi-objcopy", *options, elf, name],
                       cwd=self.dir, check=True)
        return name


class Choosing(BoardTest):
    def test_each_board_is_known_from_its_firmware(self):
        for board in BOARDS:
            with self.subTest(board):
                document, said = self.assert_greets(board, greeter(board))
                self.assertIn(f"runs on the {board}", said)
                self.assertEqual(
                    document["time"],
                    "instructions" if board == "mps2-an500" else "cycles")

    def test_devices_count_for_more_than_the_top_of_ram(self):
        self.assert_greets("mps2-an385",
                           greeter("mps2-an385", like="lm3s6965evb"))

        # This has no constants in memory, only halves of them in instructions.
        self.assert_greets("lm3s6965evb", greeter(
            "lm3s6965evb", "-mslow-flash-data", "-Wl,--defsym=ram_bytes=32K"))

    def test_a_later_core_is_taken_only_if_asked_for(self):
        elf = greeter("stm32vldiscovery", "-mcpu=cortex-m0")
        self.assert_refused("give --board stm32vldiscovery or netduinoplus2",
                            "run", elf)
        _, said = self.assert_greets("stm32vldiscovery", elf, "--board",
                                     "STM32VLDiscovery")
        self.assertEqual(said, "hello\n")

    def test_assembly_for_a_later_core_does_not_count(self):
        source = self.write("a.s", ".cpu cortex-m4\n.thumb\nnop\n")
        self.assert_greets("mps2-an385", greeter("mps2-an385", source))
        self.assert_refused(
            "built for ARMv7E-M", "run",
            greeter("mps2-an385", "-mcpu=cortex-m4"), "--board", "mps2-an385")

    def test_a_misfit_gets_its_cause_and_the_boards_that_fit(self):
        for own, given, words in [
                ("lm3s6965evb", "microbit", "ARMv7-M, which the Cortex-M0"),
                ("mps2-an500", "mps2_an386", "FPv5, and the Cortex-M4F has"),
                ("mps2-an385", "lm3s6965evb", "stack ends at 0x20400000, and "
                 "the board has only 64 KiB at 0x20000000"),
                ("netduinoplus2", "mps2-an386", "0x08000000, where the board"),
                ("netduinoplus2", "smdk2800", "which the ARM920T")]:
            with self.subTest(words):
                said = self.irtos("run", greeter(own), "--board", given,
                                  status=2).stderr
                self.assertIn(words, said)
                self.assertIn(f"It fits --board {own}", said.replace(
                    "mps2-an385, mps2-an386, mps2-an500, ", ""))
        self.assert_refused("It fits --board smdk2800", "run",
                            GUESTS / "control.elf", "--board", "microbit")

    def test_what_no_board_runs(self):
        self.write("a.s", ".global _start\n.thumb_func\n_start: b .\n")
        for flags, words in [
                ("-mcpu=cortex-m3", "has no vector table"),
                ("-mcpu=cortex-m3 -mbig-endian", "big-endian"),
                ("-mcpu=cortex-m33", "built for ARMv8-M")]:
            subprocess.run(["arm-none-eabi-gcc", *flags.split(), "-mthumb",
                            "-nostdlib", "a.s"], cwd=self.dir, check=True)
            self.assert_refused(words, "run", "a.out")

    def test_a_wrong_name(self):
        elf = greeter("microbit")
        for name, words in [("micro:bit", "did you mean microbit?"),
                            ("AN386", "did you mean mps2-an386?"),
                            ("mps2-an38", "there are smdk2800, mps2-an385"),
                            ("", "there are smdk2800")]:
            self.assert_refused(words, "run", elf, "--board", name)

    def test_what_a_board_lacks_is_refused(self):
        elf = greeter("mps2-an500")
        self.write("pins", "1ms pin A0 1")
        for words, command, *options in [
                ("has no flash", "run", "--flash", "f"),
                ("has no pins", "run", "--stimulus", "pins"),
                ("has no model", "run", "--range"),
                ("give --time", "run", "--", "-icount", "shift=3"),
                ("only on the smdk2800", "verify")]:
            self.assert_refused(words, command, elf, *FOR, *options)
        self.assertFalse((self.dir / "f").exists())

    def test_the_list_and_the_completion_have_every_board(self):
        names = ["smdk2800", *BOARDS]
        lines = self.irtos("boards").stdout.splitlines()[1:]
        self.assertEqual(
            [line.split()[0] for line in lines if line[0] != " "], names)
        for words in "--board ''", "--board =":
            self.assertEqual(subprocess.run([
                "bash", "-c", irtos("--bash-completion").stdout +
                f"COMP_WORDS=(irtos run {words}) COMP_CWORD=3; _irtos; "
                "echo ${COMPREPLY[*]}"], capture_output=True, text=True,
                check=True).stdout.split(), names)


class Loading(BoardTest):
    BOARD = "stm32vldiscovery"
    FLASH = 0x08000000

    def test_images(self):
        elf = greeter(self.BOARD)
        for kind in "binary", "ihex", "srec":
            with self.subTest(kind):
                image = self.objcopy(elf, "image", "-O", kind)
                document, _ = self.assert_greets(self.BOARD, image, "--elf",
                                                 elf)
                row(document, "SysTick_Handler")
                document, _ = self.assert_greets(self.BOARD, image, "--board",
                                                 self.BOARD)
                row(document, "SysTick")
        self.assert_refused("does not say which core", "run", image)
        self.assert_refused("is not that in", "run", image, "--elf",
                            greeter("netduinoplus2"))

    def test_an_application_starts_without_its_boot_loader(self):
        elf = greeter(self.BOARD,
                      f"-Wl,--defsym=flash_start={self.FLASH + 0x4200}")
        image = self.objcopy(elf, "image", "-O", "binary")
        self.assert_refused("give --elf", "run", image, "--board", self.BOARD)
        self.write("signed", bytes(0x200) + (self.dir / image).read_bytes())
        for program in [elf], ["signed", "--elf", elf]:
            _, said = self.assert_greets(self.BOARD, *program)
            self.assertIn("starts from those at 0x08004200", said)

    def test_flash_is_erased_and_option_bytes_are_left_out(self):
        _, said = self.assert_greets(self.BOARD, greeter(
            self.BOARD, f"-DSHOW_WORD={self.FLASH + 0x1FFFC}",
            "-DEXTRA_SECTION", "-Wl,--section-start=.extra=0x1FFFF800"),
            line="~hello")
        self.assertIn("4 bytes for 0x1ffff800", said)

    def test_a_segment_that_covers_another(self):
        """As Keil's has, it also has room for RAM that it clears."""
        extra = self.FLASH + 0x800
        file = bytearray(greeter(
            self.BOARD, f"-DSHOW_WORD={extra}", "-DEXTRA_SECTION",
            f"-Wl,--section-start=.extra={extra:x}").read_bytes())
        table, = struct.unpack_from("<I", file, 28)
        struct.pack_into("<II", file, table + 16, 0x900, 0x40000)

        # Coming last, its padding would hide the others.
        end = table + 32 * struct.unpack_from("<H", file, 44)[0]
        file[table:end] = file[table + 32:end] + file[table:table + 32]
        self.assert_greets(self.BOARD, self.write("a.axf", file),
                           line=r"\*hello")

    def test_keils_command_line_stands_in_for_the_attributes(self):
        self.write("comment", b"ARM Linker\0ArmLink --cpu=Cortex-M7.fp.dp\0")
        self.assert_greets("mps2-an500", self.objcopy(
            greeter("mps2-an385"), "a.axf", "-R", ".ARM.attributes",
            "--update-section", ".comment=comment"))


class Naming(BoardTest):
    def test_rows_have_the_names_of_their_handlers(self):
        long = "a_dispatcher_whose_name_is_longer_than_any_that_a_recor"
        names = {16: "IRQ0_Handler", 17: "IRQ1_Handler (IRQ 1)",
                 19: "installed", 20: long + " (IRQ 4)",
                 21: long + " (IRQ 5)", 22: "IRQ 6"}
        elf = build(SOURCES / "vectors.c")
        document = self.json("run", elf, *FOR, "--record", "r")
        self.assertEqual({c["id"]: c["name"] for c in document["contexts"]
                          if c["kind"] == "isr"}, names)

        self.write("b", "".join(f"[{name}]\nmax_cpu = 1%\n"
                                for name in names.values()))
        self.assertIn("6 passed", self.irtos("check", "r", "--budgets",
                                             "b").stdout)
        self.irtos("trace", "r", "-o", "t")
        profile = self.irtos("profile", elf, *FOR).stdout
        self.assertIn("a_dispatcher (IRQ 5) ",
                      self.irtos("top", elf, *FOR).stdout)
        for name in names.values():
            self.assertIn(name, (self.dir / "t").read_text())
            self.assertIn(name, profile)

    def test_a_weak_alias_gives_way_to_the_default_handler(self):
        row(self.json("run", build(SOURCES / "vectors.c", "-DUNSERVED"), *FOR,
                      status=1), "Default_Handler (IRQ 3)")

    def test_a_recording_keeps_its_board(self):
        ran = self.json("run", greeter("mps2-an500"), *FOR, "--record", "r")
        self.assertEqual(self.json("report", "r"), ran)
        self.assertEqual(ran["kernel"], "none")
        self.write("b", "[idle]\nmin_cpu = 1%")
        self.irtos("report", "r", "--html", "page")
        self.irtos("trace", "r", "-o", "trace")
        for text in [
                self.irtos("report", "r").stdout,
                self.irtos("report", "r", "--markdown").stdout,
                self.irtos("check", "r", "--budgets", "b", "--junit",
                           "j").stdout,
                (self.dir / "page").read_text(),
                json.loads((self.dir / "trace").read_text())["otherData"][
                    "platform"]]:
            self.assertIn("Board: mps2-an500 (Cortex-M7). Kernel: none. This "
                          "core has no model", text)
        self.assertEqual(
            ElementTree.parse(self.dir / "j").getroot()[0].get("hostname"),
            "mps2-an500")
        self.assert_refused("baseline ran on the mps2-an500", "check",
                            greeter("microbit"), *FOR, "--budgets", "b",
                            "--baseline", "r")

        self.irtos("run", greeter("mps2-an385"), *FOR, "--time",
                   "instructions", "--record", "m3")
        compared = self.irtos("report", "m3", "--baseline", "r")
        self.assertIn("baseline ran on the mps2-an500", compared.stderr)
        self.assertIn("Each instruction takes one cycle", compared.stdout)

        # As a later release might write it.
        report = (self.dir / "r/report").read_bytes()
        end = int.from_bytes(report[6:8], "little") // 8
        first = report[:end].replace(b"mps2-an500", b"new\x1bboard1")
        self.write("r/report", first + struct.pack("<I", zlib.crc32(first)) +
                   report[end + 4:])
        self.assertIn(r"Board: new\x1bboard1. Kernel",
                      self.irtos("report", "r").stdout)

    def test_an_old_recording_is_the_smdk2800s(self):
        document = self.json("report", DATA / "recording-1")
        self.assertEqual((document["board"], document["kernel"]),
                         ("smdk2800", "iRTOS"))
