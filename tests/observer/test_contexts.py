# SPDX-License-Identifier: MIT
"""Tasks under nested IRQ and FIQ handlers, in GDB and in the figures."""

import re
import tempfile
from pathlib import Path

from support import GUESTS, ROOT, CommandTest, cross_compile
from test_debug import batch

PROGRAM = r"""#include <irtos/irtos.h>
#include <s3c2800/regs.h>
enum { PLAIN, BRIEF_FIQ, LONG_FIQ, LONG_FIQ_MASKED, FAULT };
#define SCENE (*(volatile int *)0x08000100)
static MK_TASK tasks[2];
static MK_STACK(stack, 1024);
static MK_STACK(other_stack, 1024);
static MK_IRQ irq, fiq;
static volatile int fiqs, rounds;
__attribute__((noipa)) void pause(int n) { while (n--) __asm__ volatile(""); }
void on_fiq(void *unused) { fiqs++; if (SCENE >= LONG_FIQ) pause(200000); }
void on_irq(void *unused) { while (fiqs < 2) { } }
void work(void *unused) { for (;;) rounds++; }
void mask(void *unused)
{
    if (SCENE == BRIEF_FIQ || SCENE == LONG_FIQ_MASKED) {
        uint32_t state = MK_IntDisable();
        while (!fiqs) { }
        MK_IntRestore(state);
    }
    if (SCENE == FAULT) {
        /* As the optimiser leaves it: line 901 begins here, with no code. */
        __asm__ volatile(".loc 1 901 is_stmt 1\n.loc 1 900 is_stmt 0\n"
                         "str %0, [%0]\n.loc 1 901 is_stmt 1" : : "r"(16));
    }
    if (SCENE != BRIEF_FIQ) MK_TaskSleep(8);
    MK_Exit(0);
}
int main(void)
{
    MK_Init(&(MK_CONFIG){ .tick_us = SCENE == BRIEF_FIQ ? 100000 : 1000 });
    S3C2800_REG(S3C2800_GPIO, S3C2800_EXTINTR) =
        S3C2800_EXTINTR_VALUE(1, S3C2800_TRIGGER_FALLING) |
        S3C2800_EXTINTR_VALUE(2, S3C2800_TRIGGER_FALLING);
    MK_IrqAttach(&irq, "irq", S3C2800_INT_EXT(1), 1, 0, on_irq, NULL);
    MK_FiqAttach(&fiq, "fiq", S3C2800_INT_EXT(2), 0, on_fiq, NULL);
    MK_IrqEnable(&irq);
    MK_IrqEnable(&fiq);
    MK_TaskCreate(tasks, "mask", mask, 0, stack, 1024, 1, MK_FIFO);
    MK_TaskCreate(tasks + 1, "work", work, 0, other_stack, 1024, 2, MK_FIFO);
    MK_Start();
}
"""
PLAIN, BRIEF_FIQ, LONG_FIQ, LONG_FIQ_MASKED, FAULT = range(5)
ONE_FIQ = "1500us pin F2 low\n"

# The first FIQ interrupts a task, and the second the IRQ's handler.
NESTED = ONE_FIQ + "+10us pin F2 high\n2500us pin F1 low\n+100us pin F2 low\n"


class Contexts(CommandTest):
    @classmethod
    def setUpClass(cls):
        home = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.elf = home / "a.elf"
        (home / "a.c").write_text(PROGRAM)
        cross_compile(cls.elf, "-I", ROOT / "include", home / "a.c",
                      GUESTS / "libirtos.a", "-Wl,--gc-sections",
                      "-T", ROOT / "guest/board/smdk2800.ld")

    def scene(self, number, stimulus, *options):
        return [self.elf, "--stimulus", self.write("s", stimulus), *options,
                "--", "-device",
                f"loader,addr=0x08000100,data={number},data-len=4"]

    def test_gdb_lists_every_task_and_leaves_no_trace(self):
        """At the first stop `work` and `idle` have never run."""
        registers = "info registers"
        look = ["continue", "echo <", registers, "echo >", "irtos bt",
                "echo <", registers, "echo >"]
        stops = [f"break {name}" for name in ("mask", "on_fiq", "on_irq")]
        arguments = self.scene(PLAIN, NESTED)
        result = self.irtos(*batch([*stops, *look * 4, "continue"]),
                            *arguments)
        self.assertEqual(result.stderr, "")
        text = result.stdout
        self.assertEqual(re.findall(r"Task \d+, (\w+),", text),
                         ["mask", "work", "idle"] * 4)
        self.assertEqual(len(re.findall(
            r"work, interrupted:\n#0 .*\bwork \(.*\n#1 .* mk_port_task_entry",
            text)), 3)
        dumps = re.findall(r"(?s)<(r0 .*?\n)>", text)
        self.assertEqual(len(dumps), 8)
        self.assertEqual(dumps[::2], dumps[1::2])
        self.assertEqual(
            text.split("Usage over")[1],
            self.irtos("run", *arguments).stdout.split("Usage over")[1])

    def test_gdb_goes_on_past_a_damaged_task(self):
        text = self.irtos(*batch([
            "break work", "continue", "set var tasks[0].t_Sp = 0xF0000000",
            "irtos bt"]), *self.scene(PLAIN, ONE_FIQ),
            status=1).stdout
        self.assertRegex(text, r"(?s)Its stack cannot be read.*idle, ready")

    def test_gdb_shows_the_instruction_and_the_line_of_a_fault(self):
        result = self.irtos(*batch(["continue"]), *self.scene(FAULT, ONE_FIQ),
                            status=1)
        address, = re.findall(r"failed in mask at (0x\w+)", result.stderr)
        self.assertRegex(result.stdout, rf"#1 +{address} in mask .*:900\n")

    def test_a_span_with_irq_off_belongs_to_who_began_it(self):
        for number, owner in [(BRIEF_FIQ, "mask"), (LONG_FIQ, "fiq"),
                              (LONG_FIQ_MASKED, "mask")]:
            for time in "instructions", "cycles":
                with self.subTest(scene=number, time=time):
                    usage = self.json("run", *self.scene(
                        number, ONE_FIQ, "--time", time, "--force",
                        "--record", "r"))
                    self.assertEqual(usage["longest_masked"]["context"], owner)
                    self.assertEqual(self.maskers_in_timeline("r"), [owner])

    def maskers_in_timeline(self, recording):
        (self.dir / "p.html").unlink(missing_ok=True)
        self.irtos("report", recording, "--html", "p.html")
        page = (self.dir / "p.html").read_text("utf-8")
        return [re.search(rf'"{context}":"(\w+)"', page)[1] for context in
                re.findall(r'"kind":"masked","count":\d+,"context":(\d+)',
                           page)]
