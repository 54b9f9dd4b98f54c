# SPDX-License-Identifier: MIT
"""Short sequences, whose cycles follow from the rules in the manual."""

import subprocess

from firmware import SOURCES, build
from support import IRTOS, PATIENCE_SECONDS, CommandTest

QEMU = [IRTOS.with_name("qemu-system-arm"), "-nodefaults", "-display", "none",
        "-semihosting", "-icount", "shift=cycles,sleep=off"]

# r0 points to words in RAM that point to themselves, r1 is 1 and r2 is 2. A
# row begins on a line of flash, and the MOVs let the prefetch queue settle.
ROW = """
    .section {section}, "ax"
    .balign 16
    .thumb_func
row{number}:
    push {{r4-r7, lr}}
    ldr r7, =0xE000E018
    ldr r0, =cell
    movs r1, #1
    movs r2, #2
    {setup}
    .balign 16
    isb
    .rept 4; mov r8, r8; .endr
    ldr r6, [r7]
    mov r8, r8
    {code}
    .rept 6; mov r8, r8; .endr
    ldr r5, [r7]
    subs r0, r6, r5
    pop {{r4-r7, pc}}
    .ltorg
"""

PEND = "ldr r3, =0xE000E200"
PRELUDE = """
    .syntax unified
    .thumb
    .macro handler name, code:vararg
    .global \\name; .balign 4; .thumb_func; \\name: \\code; bx lr
    .endm
    handler IRQ0_Handler
    handler IRQ1_Handler
    handler SVC_Handler
#ifdef __ARM_FP
    handler IRQ2_Handler, vmov s0, r0
#endif
    .balign 4
    .thumb_func
leaf: bx lr
    .balign 16
table: .fill 64, 4, 0
    .data
    .balign 8
cell: .word cell, cell, cell, cell
    .fill 32, 4, 0
"""


def operands(n, m):
    return f"ldr r1, ={n}; ldr r2, ={m}"


# A row is its code, its cycles, and perhaps code that is not timed.
M3_AND_M4 = [
    ("adds r1, r2", 1),
    ("add.w r1, r1, r2, lsl #3; lsl.w r1, r1, r2", 2),
    ("mul r1, r2, r1", 1),
    ("ldr r1, [r0]", 2),
    ("ldr r1, [r0]; ldr r2, [r0, #4]; ldr r3, [r0, #8]", 2 + 1 + 1),
    ("ldr r1, [r0]; ldr r2, [r1]", 2 + 2),
    ("ldr r1, [r0]; str r1, [r0]", 2),
    ("ldr r1, [r0]; nop", 2),
    ("ldr r1, [r0]; ldr r2, [r3]", 2 + 2, "ldr r3, =table"),
    ("str r0, [r0]", 1),
    ("str r0, [r0, r3]", 2, "movs r3, #0"),
    ("str r0, [r0]; ldr r1, [r0]", 1 + 1 + 2),
    ("adds r0, #4; ldr r1, [r0]", 1 + 1 + 2),
    ("ldrd r1, r2, [r0]", 3),
    ("strd r0, r0, [r0]", 3),
    ("ldm r0!, {r1, r2, r3}", 1 + 3),
    ("push {r1-r4}; pop {r1-r4}", 2 * (1 + 4)),
    ("ldrh r1, [r0, #1]", 2 + 1),
    ("ldr r1, [r0, #2]", 2 + 1),
    ("ldr r1, [r0, #1]", 2 + 2),
    ("b 1f; nop; 1:", 2),
    ("b 1f; nop; nop; 1: add.w r1, r1, r2", 2 + 1 + 1),
    ("cmp r1, #1; beq 1f; 1:", 1 + 2),
    ("cmp r1, #1; bne 1f; 1:", 1 + 1),
    ("muls r1, r2; bne 1f; 1:", 1 + 1 + 2),
    ("cbnz r1, 1f; nop; 1:", 3),
    ("cbz r1, 1f; mov r8, r8; 1:", 1 + 1),
    ("bl leaf", 2 + 2),
    ("blx r3", 3 + 2, "ldr r3, =leaf"),
    ("mov lr, r3; bx lr; 1:", 1 + 3, "ldr r3, =1f + 1"),
    ("ldr pc, [r0, #16]; 1:", 5, "ldr r3, =1f + 1; str r3, [r0, #16]"),
    ("push {r3}; pop {pc}; 1:", 2 + 2 + 3, "ldr r3, =1f + 1"),
    ("tbb [pc, r1]; .byte 1, 1", 6),
    ("cmp r1, #1; ite eq; moveq r1, r2; movne r1, r3", 1 + 0 + 1 + 1),
    ("cmp.w r1, #1; it eq; moveq r1, r2", 1 + 1 + 1),
    ("cmp r1, #1; it ne; ldrdne r1, r2, [r0]", 1 + 0 + 1),
    ("udiv r3, r1, r2", 2, operands(0, 5)),
    ("udiv r3, r1, r2", 3, operands(3, 4)),
    ("udiv r3, r1, r2", 5 + 8 // 4, operands(0x500, 5)),
    ("udiv r3, r1, r2", 12, operands(0xffffffff, 1)),
    ("sdiv r3, r1, r2", 5, operands(-1, 1)),
    ("cpsid i; cpsie i", 2 + 1),
    ("svc 0", 1 + 11 + 1 + 9),
    ("str r1, [r3]", 2 + 11 + 1 + 9, PEND),
    ("str r1, [r3]", 2 + 11 + 1 + 6 + 1 + 9, f"{PEND}; movs r1, #3"),
]

M3 = M3_AND_M4 + [
    ("mla r3, r1, r2, r1", 2),
    ("umull r3, r4, r1, r2", 3),
    ("umull r3, r4, r1, r2", 4, operands(0x10001, 2)),
    ("umull r3, r4, r1, r2", 5, operands(0x10001, 0x10001)),
    ("smull r3, r4, r1, r2", 5, operands(2, -3)),
    ("umlal r3, r4, r1, r2", 7, operands(0x10001, 0x10001)),
    ("ldr r1, [r0]; ldr r2, [r3], #4", 2 + 2, "mov r3, r0"),
]

FPCCR = "ldr r4, =0xE000EF34"
M4 = M3_AND_M4 + [
    ("mla r3, r1, r2, r1; smlad r3, r1, r2, r1", 2),
    ("umlal r3, r4, r1, r2", 1, operands(0x10001, 0x10001)),
    ("ldr r1, [r0]; ldr r2, [r3], #4", 2 + 1, "mov r3, r0"),
    ("vadd.f32 s0, s1, s2; vmul.f32 s3, s1, s2", 2),
    ("vadd.f32 s0, s1, s2; vmul.f32 s3, s0, s2", 1 + 1 + 1),
    ("vmul.f32 s0, s1, s2; vfma.f32 s0, s1, s2", 1 + 3),
    ("vdiv.f32 s0, s1, s2; vmov.f32 s3, s1", 14 + 1),
    ("vsqrt.f32 s0, s1; adds r1, r2; adds r1, r2; vmov.f32 s3, s1", 14 + 1),
    ("vldr s0, [r0]", 2),
    ("vldm r0, {s0-s4}", 1 + 5),
    ("vmov s0, r1; vmov r1, r2, s0, s1", 1 + 2),
    # From here on the thread has floating-point state. IRQ 2 uses the FPU.
    ("str r1, [r3]", 2 + 11 + 1 + 9, PEND),
    ("str r1, [r3]", 2 + 11 + 17 + 1 + 1 + 9 + 17, f"{PEND}; movs r1, #4"),
    ("str r1, [r3]", 2 + 11 + 17 + 1 + 9 + 17,
     f"{PEND}; {FPCCR}; mov r5, #1 << 31; str r5, [r4]"),
]


def m0_rows(refill, entry):
    return [
        ("adds r1, r2; muls r1, r2", 2),
        ("ldr r1, [r0]; ldr r2, [r0]; str r1, [r0]", 3 * 2),
        ("ldm r0!, {r1, r2, r3}", 1 + 3),
        ("b 1f; 1:", 1 + refill),
        ("cmp r1, #1; bne 1f; 1:", 2),
        ("bl leaf", 2 + refill + 1 + refill),
        ("push {r3}; pop {pc}; 1:", 2 + 2 + refill, "ldr r3, =1f + 1"),
        ("mrs r1, primask", 2 + refill),
        ("svc 0", 1 + entry + 1 + 11),
    ]


def timing(**properties):
    return [word for name, value in properties.items() for word in (
        "-global", f"cortex-m-timing.{name.replace('_', '-')}={value}")]


class Stopwatch(CommandTest):
    def firmware(self, rows, board, section=".text"):
        """Its first row is empty."""
        rows = [("", 0), *rows]
        source = PRELUDE + "".join(
            ROW.format(number=number, code=row[0], setup="".join(row[2:]),
                       section=section) for number, row in enumerate(rows))
        names = ", ".join(f"row{number}" for number in range(len(rows)))
        source += f".text; .balign 4; .global rows; rows: .word {names}, 0\n"
        return build(SOURCES / "stopwatch.c", "-Wa,-W",
                     self.write("rows.S", source), board=board)

    def cycles(self, elf, board, *arguments):
        """Of each row, over the empty one."""
        empty, *others = (int(line, 16) for line in subprocess.check_output(
            [*QEMU, "-M", board, "-kernel", elf, *arguments], text=True,
            stderr=subprocess.STDOUT, timeout=PATIENCE_SECONDS
        ).splitlines() if len(line) == 6)
        return [cycles - empty for cycles in others]

    def assert_rows(self, rows, board, *arguments, elf=None):
        elf = elf or self.firmware(rows, board)
        self.assertEqual(
            list(zip((row[0] for row in rows),
                     self.cycles(elf, board, *arguments))),
            [row[:2] for row in rows])


class Cores(Stopwatch):
    maxDiff = None

    def test_the_m3(self):
        self.assert_rows(M3, "mps2-an385")

    def test_the_m4(self):
        self.assert_rows(M4, "mps2-an386")

    def test_the_m0_and_the_m0_plus(self):
        elf = self.firmware(m0_rows(2, 15), "microbit")
        self.assert_rows(m0_rows(2, 15), "microbit", elf=elf)
        self.assert_rows(m0_rows(1, 14), "microbit",
                         *timing(model="cortex-m0plus"), elf=elf)
        self.assertEqual(
            self.cycles(elf, "microbit", *timing(multiply=32))[0], 1 + 32)
        self.assertEqual(self.cycles(elf, "microbit", *timing(
            model="cortex-m0plus", io_port=0x20000000))[1], 3)

    def test_a_core_with_no_model_counts_instructions(self):
        rows = [("ldm r0, {r1-r3}; udiv r3, r1, r2", 2), ("svc 0", 2)]
        elf = self.firmware(rows, "mps2-an385")
        self.assert_rows(rows, "mps2-an500", elf=elf)
        self.assert_rows(rows, "mps2-an385", *timing(model="instructions"),
                         elf=elf)

    def test_a_late_arrival_shares_the_frame(self):
        """SysTick is more urgent than IRQ 3, and comes ever later."""
        late = [("str r1, [r3]; .rept 40; mov r8, r8; .endr", None, f"""
            .pushsection .text.handlers
            .ifndef IRQ3_Handler
            handler IRQ3_Handler, ldr r1, [r7]
            handler SysTick_Handler, ldr r2, [r7]
            .endif
            .popsection
            ldr r3, =0xE000E403; movs r1, #0x80; strb r1, [r3]
            {PEND}; movs r1, #8
            movs r4, #{reload}; str r4, [r7, #-4]; str r4, [r7]
            movs r4, #7; str r4, [r7, #-8]
            ldr r4, =0xFFFFFF; str r4, [r7, #-4]
            """) for reload in range(22, 34)]
        alone = 2 + 40 + 11 + 3 + 9
        added = [cycles - alone for cycles in self.cycles(
            self.firmware(late, "mps2-an385"), "mps2-an385")]

        # A handler and a tail-chain; as the vector is fetched again, up to 5
        # more. Once IRQ 3's handler has begun, an entry and a return.
        chained, nested = 3 + 6, 11 + 3 + 9
        first = added.index(chained + 1)
        self.assertEqual(added[first - 3:first + 6],
                         [chained] * 3 + [chained + n for n in range(1, 6)]
                         + [nested])


def loop(body):
    """100 rounds more than the row before."""
    return [(f".balign 16; 1: {body}; subs r4, #1; bne 1b", None,
             f"movs r4, #{rounds}; ldr r3, =table; ldr r2, =0x40011000")
            for rounds in (100, 200)]


WIDE = "add.w r1, r1, r1"


class Memory(Stopwatch):
    def each_round(self, elf, board, *arguments):
        cycles = self.cycles(elf, board, *arguments)
        return [(more - fewer) / 100
                for fewer, more in zip(cycles[::2], cycles[1::2])]

    def test_flash(self):
        """A loop of 16 lines, and a load from flash and from a device."""
        elf = self.firmware(
            loop(f".rept 63; {WIDE}; .endr") + loop("ldr r1, [r3]")
            + loop("ldr r1, [r2]"), "mps2-an385")

        def each_round(**properties):
            return self.each_round(elf, "generic-cortex-m,ram=4M@0x20000000",
                                   *timing(**properties))

        straight, load = 63 + 1 + 2, 2 + 1 + 2
        self.assertEqual(each_round(), [straight, load, load + 2])
        self.assertEqual(each_round(device_wait=7)[2], load + 7)

        # Each read waits, and so does one that runs ahead of the branch.
        for width, reads in (32, 64), (64, 32), (128, 16):
            self.assertAlmostEqual(
                each_round(wait_states=3, flash_width=width)[0],
                straight + 3 * (reads + 1), delta=4)

        # Four instructions last as long as the next read of three waits.
        wide = {"wait_states": 3, "flash_width": 128}
        self.assertAlmostEqual(each_round(**wide, prefetch="on")[0],
                               straight + 3, delta=4)
        self.assertEqual(each_round(**wide, cache_lines=32)[:2],
                         [straight, load + 3])
        self.assertEqual(
            each_round(**wide, cache_lines=32, data_cache_lines=1)[1], load)

        # A loop that is too long for an LRU cache never hits.
        self.assertEqual(each_round(**wide, cache_lines=8)[0],
                         each_round(**wide)[0])

    def test_code_in_sram_takes_two_cycles_for_each_word(self):
        rows = [(f".rept {count}; {WIDE}; .endr", None) for count in (10, 30)]
        fewer, more = self.cycles(
            self.firmware(rows, "mps2-an385", ".data.code"), "mps2-an385")
        self.assertEqual(more - fewer, 2 * 20)

    def test_an_stm32f4_obeys_its_flash_controller(self):
        latency, prefetch, caches = 5, 1 << 8, 3 << 9
        rows = [(code, None, f"{setup}; ldr r5, =0x40023C00; ldr r6, ={acr};"
                 "str r6, [r5]")
                for acr in (0, latency, latency | prefetch, latency | caches,
                            latency | prefetch | caches)
                for code, _, setup in loop(f".rept 63; {WIDE}; .endr")]
        elf = self.firmware(rows, "netduinoplus2")
        fast, slow, prefetched, *cached = self.each_round(elf, "netduinoplus2")

        # A read takes 6 cycles, and its 4 instructions follow or overlap.
        self.assertEqual([fast, *cached], [66] * 3)
        self.assertAlmostEqual(slow, 17 * (5 + 4), delta=6)
        self.assertAlmostEqual(prefetched, 17 * 6, delta=12)
        self.assertEqual(
            self.each_round(elf, "netduinoplus2", *timing(wait_states=0)),
            [66] * 5)


class Properties(CommandTest):
    def test_bad_values_are_refused(self):
        for machine, arguments, reason in [
            ("microbit", timing(model="cortex-m4"), "does not fit"),
            ("microbit", timing(chip="z80"), "must be one of: plain, stm32f1"),
            ("microbit", timing(wait_states=16), "must be from 0 to 15"),
            ("microbit", timing(wait_states=-1), "must be from 0 to 15"),
            ("microbit", timing(multiply=7), "must be 1, or 32"),
            ("mps2-an386", timing(multiply=32), "must be 1, or 32 on an M0"),
            ("microbit", timing(io_port=0x50000000), "needs model="),
            ("microbit", timing(cache="on"), "needs cache-lines"),
            ("microbit", timing(flash_width=96), "must be a power of 2"),
            ("generic-cortex-m,ram=64K", [], "not a size and an address"),
            ("generic-cortex-m,ram=4K@0x100", [], "overlaps"),
        ]:
            result = subprocess.run(
                [*QEMU, "-M", machine, *arguments], capture_output=True,
                text=True, timeout=PATIENCE_SECONDS)
            self.assertEqual(result.returncode, 1)
            self.assertIn(reason, result.stderr)
