# SPDX-License-Identifier: MIT
"""Each row of the tables in docs/cycles.md, by the guest's own timer."""

import subprocess

from board import ONE_AT_A_TIME, build, console, estimates
from support import GUESTS, CommandTest

ROUNDS = 1024
CYCLES_PER_COUNT = 16
LOOP_CYCLES = 4

# r0 points at words that hold r0, and r6 is 0. The rest may be changed.
ARM = {
    "": 0,
    "add r1, r2, r3, lsl #3": 1,
    "add r1, r2, r3, lsl r6": 2,
    "add pc, pc, r6; nop": 3,
    "adr r1, 2f; .inst 0xe1a0f611; 2:": 1 + 4,  # mov pc, r1, lsl r6
    "b 2f; 2:": 3,
    "bl 2f; 2:": 3,
    "adr r1, 2f; bx r1; 2:": 1 + 3,
    "cmp r0, r0; bne .; ldmne r0, {r1-r5}; mulne r1, r0, r0": 4,
    "ldr r1, [r0]; ldrb r2, [r0]; ldrsh r3, [r0]; str r0, [r0]": 4,
    "ldr r1, [r0, r6, lsl #2]": 1,
    "ldr r1, [r0]; add r2, r1, #1": 2 + 1,
    "ldr r1, [r0]; nop; add r2, r1, #1": 3,
    "ldr r1, [r0]; mov r1, #1": 2,
    "ldr r1, [r0]; ldr r2, [r1]": 2 + 1,
    "ldrb r1, [r0]; add r2, r2, r1": 2 + 2,
    "ldrh r1, [r0]; add r2, r2, r1": 2 + 2,
    "ldr r1, [r0, #1]; add r2, r2, r1": 2 + 2,
    "ldrb r1, [r0]; nop; add r2, r2, r1": 3 + 1,
    "ldrb r1, [r0]; nop; nop; add r2, r2, r1": 4,
    "ldr r1, [r0]; str r1, [r0]": 2 + 1,
    "ldrb r1, [r0]; mov r2, r2, lsl r6; add r2, r2, r1": 4,
    "cmp r0, r0; ldreq r1, [r0]; add r2, r1, #1": 3 + 1,
    "cmp r0, r0; ldrne r1, [r0]; add r2, r1, #1": 3,
    "cmp r0, r0; ldrb r1, [r0]; bne .; add r2, r1, #1": 4 + 1,
    "ldr pc, =2f; 2:": 5,
    "ldmia r0, {r1-r5}": 5,
    "ldmia r0!, {r1}; sub r0, #4": 2 + 1,
    "ldmia r0, {r1-r3}; add r4, r3, #1": 4 + 1,
    "ldmia r0, {r1-r3}; add r4, r2, #1": 4,
    "adr r2, 2f; push {r1, r2}; pop {r1, pc}; 2:": 1 + 2 + (2 + 4),
    "push {r1-r5}; pop {r1-r5}": 10,
    "stmia r0!, {r0}; sub r0, #4": 2 + 1,
    "mov r2, #0xff; mul r1, r0, r2": 1 + 2 + 1,
    "mov r2, #0x100; mla r1, r0, r2, r3": 1 + 2 + 2,
    "mov r2, #0x10000; mul r1, r0, r2": 1 + 2 + 3,
    "mov r2, #0x1000000; mul r1, r0, r2": 1 + 2 + 4,
    "mvn r2, #0xff; mul r1, r0, r2": 1 + 2 + 1,
    "mvn r2, #0; smull r1, r3, r0, r2": 1 + 3 + 1,
    "mvn r2, #0; umlal r1, r3, r0, r2": 1 + 3 + 4,
    "mov r2, r0; swp r1, r2, [r0]; add r2, r1, #1": 1 + 2 + 1,
    "mov r2, r0; swpb r1, r2, [r0]; add r2, r1, #1": 1 + 3 + 1,
    "mrs r1, cpsr": 1,
    "msr cpsr_f, #0": 1,
    "msr cpsr_c, #0xd3": 3,
    "mrc p15, 0, r1, c0, c0, 0": 1 + 1,
    "ldr r1, [r0]; mcr p15, 0, r1, c7, c10, 4": 1 + 1 + 2,
    "svc 0": 3 + 3,
    ".inst 0xe7f000f0": 3 + 3,
}
THUMB = {
    "adds r1, r2, r3; lsls r1, r2, #3; mov r12, r1": 3,
    "lsls r1, r6": 2,
    "movs r1, #1; muls r1, r0": 1 + 2 + 1,
    "movs r1, r0; muls r1, r6": 1 + 2 + 4,
    "ldr r1, [r0]; adds r1, #1": 2 + 1,
    "ldrsh r1, [r0, r6]; cmp r1, r2": 2 + 2,
    "ldrb r1, [r0]; movs r1, #1": 2,
    "ldr r1, [sp]; str r1, [sp]": 2 + 1,
    "push {r1-r3}; pop {r1-r3}; adds r3, #1": 3 + 3 + 1 + 1,
    "b 2f; 2:": 3,
    "cmp r0, r0; bne .": 2,
    "bl 2f; 2:": 1 + 3,
    "bl 2f; b 3f; 2: bx lr; 3:": 4 + 3 + 3,
    "bl 2f; b 3f; 2: push {r1, lr}; pop {r1, pc}; 3:": 4 + 2 + 6 + 3,
}

# A load of the address, its interlock and the access, and 2 for each HCLK.
DEVICE = "ldr r1, =%s; ldr r2, [r1]"
BUS = {
    DEVICE % 0x10020008: 3 + 2 * 3,
    DEVICE % 0x10130008: 3 + 2 * (3 + 2 * 2),
    DEVICE % 0x00100104: 3 + 2 * 14,
    DEVICE % 0x02000104: 3 + 2 * 2 * 14,
    DEVICE % 0xc0000104: 3 + 2 * 6,
    "ldr r1, =0xc0000104; ldmia r1, {r2-r5}": 6 + 2 * (6 + 3),
    "ldr r1, =0xc0000104; ldr r2, [r1]; ldr r2, [r1, #2048]": 4 + 2 * 2 * 9,
    "ldr r1, =0xc0000104; str r2, [r1]": 3 + 2 * 3,
    # Write-through: the buffer hides one store, but sets the pace of four.
    "ldr r1, =0xc0100104; str r2, [r1]": 3,
    "ldr r1, =0xc0100104" + "; str r2, [r1]" * 4: 4 * 2 * 3 - LOOP_CYCLES,
    # A line fill, after the MCR's two cycles. Then the same with a walk.
    "mcr p15, 0, r0, c7, c6, 1; ldr r1, [r0]": 3 + 2 * (6 + 7),
    "mcr p15, 0, r0, c8, c6, 1; ldr r1, [r0]": 3 + 2 * 6,
}

MAIN = """
#include "chip.h"
static uint32_t table[4096] __attribute__((aligned(16384)));
static uint32_t words[8] __attribute__((aligned(32)));
extern void (*const rows[])(uint32_t *);

int main(void)
{
    REG(0x08000004) = REG(0x08000008) = 0xe1b0f00e; /* movs pc, lr */
    table[0xc00] = 0x08200000 | SECTION;
    table[0xc01] = 0x08200000 | SECTION | 8;
    enable_data_cache(table);
    SETUP;
    TMDATA = 0xffff;
    TMCON = 1;
    for (int i = 0; rows[i]; i++) {
        for (int n = 0; n < 8; n++) {
            ((volatile uint32_t *)words)[n] = (uint32_t)words;
        }
        rows[i](words);
        uint32_t start = TMCNT;
        rows[i](words);
        print_value("", (uint16_t)(start - TMCNT));
    }
    return 0;
}
"""
ROW = """
{kind}
row{number}: push {{r4-r7, lr}}; movs r6, #0; ldr r7, ={rounds}
1: {code}
subs r7, #1; bne 1b
pop {{r4-r7}}; pop {{r1}}; bx r1
.ltorg
"""
SET_CONTROL = """__asm__ volatile("mrc p15, 0, r1, c1, c0, 0; bic r1, #%d; \
    mcr p15, 0, r1, c1, c0, 0" ::: "r1")"""

# Each interrupt notes how far a run of one-cycle instructions has come.
INTERRUPTED = """
#include "chip.h"
__asm__(".global on_irq; on_irq: ldr pc, =done; .ltorg");

int main(void)
{
    INTMSK = INT_TIMER0;
    for (uint32_t n = 0; n < 12; n++) {
        uint32_t reached;

        TMCON = 0;
        SRCPND = INT_TIMER0;
        TMDATA = n < 2 ? 200 : n;
        __asm__ volatile(
            "mov %0, #0; msr cpsr_c, #0x53; str %1, [%2];"
            ".rept 400; add %0, #1; .endr; b .;"
            ".global done; done: msr cpsr_c, #0xd3"
            : "=&r"(reached) : "r"(3), "r"(&TMCON) : "memory");
        print_value("", reached);
    }
    return 0;
}
"""


class Table(CommandTest):
    maxDiff = None

    def numbers(self, *arguments):
        elf = self.dir / "program.elf"
        return [int(word, 16) for word in
                console("-kernel", elf, *arguments).split()]

    def cycles(self, rows, *arguments, mode="arm", setup=""):
        """Of one round of each loop, in cycles of 200 MHz."""
        kind = ".thumb_func" if mode == "thumb" else ""
        text = f".syntax unified\n.{mode}\n" + "".join(
            ROW.format(kind=kind, number=n, rounds=ROUNDS, code=code)
            for n, code in enumerate(rows))
        text += ".global rows\n.balign 4\nrows:" + "".join(
            f".word row{n}\n" for n in range(len(rows))) + ".word 0\n"
        build(self.dir / "program.elf", self.write("rows.s", text),
              self.write("main.c", MAIN.replace("SETUP", setup)))
        return [round(counts * CYCLES_PER_COUNT / ROUNDS)
                for counts in self.numbers(*arguments)]

    def assert_table(self, rows, **options):
        for blocks in [], ONE_AT_A_TIME:
            measured = self.cycles(rows, *blocks, **options)
            self.assertEqual({code: cycles - LOOP_CYCLES for code, cycles
                              in zip(rows, measured, strict=True)}, rows)

    def test_arm(self):
        self.assert_table(ARM)

    def test_thumb(self):
        self.assert_table(THUMB, mode="thumb")

    def test_memory_and_devices(self):
        self.assert_table(BUS)

    def test_bogomips_are_half_of_the_megahertz(self):
        loop, = self.cycles([""])
        self.assertEqual(2 / loop, 0.5)

    def test_fastbus_runs_from_the_bus_clock(self):
        self.assertEqual(self.cycles([""], setup=SET_CONTROL % (3 << 30)),
                         [2 * LOOP_CYCLES])

    def test_the_core_follows_the_pll_as_the_timer_does(self):
        for pllcon in 0x5c011, 0x5d040:
            self.assertEqual(
                self.cycles([""], setup=f"REG(0x10000000) = {pllcon}"),
                [LOOP_CYCLES])

    def test_without_its_cache_a_loop_fetches_four_words(self):
        loop, = self.cycles([""], setup=SET_CONTROL % (1 << 12))
        self.assertEqual(loop, LOOP_CYCLES + 4 * 2 * 6)

    def test_the_memory_controller_is_obeyed(self):
        self.assertEqual(
            self.cycles([DEVICE % 0x00100104, DEVICE % 0xc0000104], setup=(
                "REG(0x10010004) = 0x1032; REG(0x1001001c) = 0x20")),
            [LOOP_CYCLES + 3 + 2 * hclk for hclk in (4 + 1, 3 + 2)])

    def test_an_interrupt_comes_at_the_next_boundary(self):
        build(self.dir / "program.elf", self.write("main.c", INTERRUPTED))
        subprocess.run(["arm-none-eabi-objcopy", "-O", "binary", "program.elf",
                        "program.bin"], cwd=self.dir, check=True)
        for blocks in [], ONE_AT_A_TIME:
            reached = [int(word, 16) for word in console(
                "-bios", self.dir / "program.bin", *blocks).split()]
            self.assertEqual(reached[2:], [CYCLES_PER_COUNT * (n + 1)
                                           for n in range(2, 12)])


class Calibration(CommandTest):
    TYPICAL = dict(sdram_read=3, sdram_write=3, sdram_burst=1, row_bytes=2048,
                   row_overlap=2, ahb=3, apb=2, cp15_wait=1, exception_entry=3)

    def test_it_prints_the_defaults(self):
        self.assertEqual(console("-bios", GUESTS / "calibrate.bin").split(),
                         estimates(**self.TYPICAL))

    def test_it_recovers_other_values(self):
        for values in (0, 9, 2, 512, 4, 1, 7, 0, 11), \
                (12, 1, 3, 16384, 0, 8, 0, 5, 1):
            options = estimates(**dict(zip(self.TYPICAL, values)))
            self.assertEqual(console("-kernel", GUESTS / "calibrate.elf",
                                     *options).split(), options)
