# SPDX-License-Identifier: MIT
"""The bare-metal example's kernel, which others start their ports from."""

import shutil
import subprocess

from support import GUESTS, ROOT, CommandTest, cross_compile, row

STARTER = GUESTS / "tests/firmware/starter"
TURN = "polite has a turn\n"
ALL_TURNS = TURN * 5 + "busy is done\n"

# A task that keeps every register and the flags while the tick preempts it.
# SWI 0 ends it.
KEEPER = r"""
static void keeper(void)
{
    __asm__ volatile(
        "push {r4-r11, lr}\n"
        ".irp n, 1,2,3,4,5,6,7,8,9,10,11,12,14; mov r\\n, #\\n; .endr\n"
        "mov r0, #0x200000\n"
        "1: subs r0, r0, #1; swicc 0; bne 1b\n"
        ".irp n, 1,2,3,4,5,6,7,8,9,10,11,12,14; cmp r\\n, #\\n; swine 0;"
        ".endr\n"
        "pop {r4-r11, lr}" ::: "r0", "r1", "r2", "r3", "r12", "cc");
    SYSTEM_CALL(SYS_PRINT, ticks >= 4 ? "kept\n" : "too soon\n");
}
"""


class Starter(CommandTest):
    def build_with(self, first_lines_of_busy, before=""):
        shutil.copytree(ROOT / "guest/examples/bare-metal", self.dir,
                        dirs_exist_ok=True)
        main = self.dir / "kernel/main.c"
        start = "static void busy(void)\n{\n"
        main.write_text(main.read_text().replace(
            start, f"{before}{start}{first_lines_of_busy};"))
        cross_compile(self.dir / "k.elf", "-ffreestanding", "-nostdlib",
                      "-Wl,--no-warn-rwx-segments", "-T",
                      self.dir / "flash.ld", self.dir / "start.S",
                      *self.dir.glob("kernel/*.[cS]"))
        return self.dir / "k.elf"

    def qemu(self, program, *options):
        return subprocess.run(
            [GUESTS / "../bin/qemu-system-arm", "-M", "smdk2800", "-display",
             "none", "-nodefaults", "-no-reboot", "-serial", "stdio",
             "-icount", "shift=3,sleep=off", *options,
             "-bios" if program.suffix == ".bin" else "-kernel", program],
            check=True, cwd=self.dir, stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE, text=True, timeout=60).stdout

    def test_it_starts_from_ram_and_from_flash(self):
        for suffix in ".elf", ".bin":
            self.assertEqual(self.qemu(STARTER.with_suffix(suffix)), ALL_TURNS)

    def test_each_source_reaches_its_handler(self):
        typed = "more than a FIFO holds\n"
        self.write("s", "150000000 pin F5 0\n160000000 pin F5 1\n"
                        f"250000000 uart0 {typed.encode().hex()}\n")
        self.assertEqual(
            self.qemu(STARTER.with_suffix(".elf"), "-M", "stimulus=s"),
            f"{TURN}switch\n{TURN}{typed}{TURN * 3}busy is done\n")

    def test_irtos_follows_its_tasks(self):
        usage = self.json("run", STARTER.with_suffix(".elf"),
                          "--current-task", "current_task")
        self.assertEqual(row(usage, "timer0")["runs"], 51)
        self.assertGreater(row(usage, "busy")["counts"], usage["elapsed"] * .9)

    def test_a_preempted_task_keeps_its_registers(self):
        self.assertEqual(self.qemu(self.build_with("keeper()", KEEPER)),
                         "kept\n" + ALL_TURNS)

    def test_an_unknown_system_call_fails(self):
        self.assertEqual(self.qemu(self.build_with(
            'if (SYSTEM_CALL(0x100 + SYS_EXIT, 5) == -1U) '
            'SYSTEM_CALL(SYS_PRINT, "no\\n")')), "no\n" + ALL_TURNS)

    def test_a_fault_ends_only_its_task_and_names_the_instruction(self):
        for code, report in [
                (".word 0xe7f000f0", "busy: undefined instruction at {:08x}"),
                ("ldr r0, [r0]",
                 "bad access to 10000000\nbusy: data abort at {:08x}"),
                ("mov pc, #0", "busy: prefetch abort at 00000000")]:
            with self.subTest(code):
                elf = self.build_with(
                    f'__asm__("mov r0, #0x10000000; here: {code}" ::: "r0")')
                here, = (int(line[:8], 16) for line in subprocess.check_output(
                    ["arm-none-eabi-nm", elf], text=True).splitlines()
                    if line.endswith(" here"))
                self.assertEqual(self.qemu(elf),
                                 report.format(here) + "\n" + TURN * 5)
