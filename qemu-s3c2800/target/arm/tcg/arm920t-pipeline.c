/*
 * ARM920T: what an instruction costs in the ARM9TDMI's pipeline
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * This is arithmetic on an opcode.  An undefined one takes a cycle here, and
 * the rest as an exception.
 */

#include "qemu/osdep.h"
#include "qemu/bitops.h"
#include "arm920t-pipeline.h"

#define SP 13
#define LR 14
#define PC 15

#define BRANCH_CYCLES 3
#define LOAD_PC_EXTRA 4

#define COND_ALWAYS 0xe

static void reads(Arm920tInsn *i, unsigned reg)
{
    i->waits_for |= (1u | 1u << ARM920T_BUSY_SHIFT) << reg;
}

static void writes(Arm920tInsn *i, unsigned reg)
{
    if (reg == PC) {
        i->cycles += BRANCH_CYCLES - 1;
    }
}

static void transfers(Arm920tInsn *i, bool load, unsigned reg, unsigned bytes)
{
    if (!load) {
        /* The value is needed later than an operand is. */
        i->waits_for |= 1u << reg;
        i->store_bytes = bytes;
        return;
    }
    i->load_bytes = bytes;
    if (reg == PC) {
        i->cycles += LOAD_PC_EXTRA;
    } else {
        i->may_rotate = bytes == 4;
        i->makes_busy = (bytes == 4 ? 1u : 1u | 1u << ARM920T_BUSY_SHIFT)
                        << reg;
    }
}

static void transfers_list(Arm920tInsn *i, bool load, unsigned base,
                           uint16_t list)
{
    unsigned count = ctpop16(list);

    if (!count) {
        return;
    }
    reads(i, base);
    i->cycles = MAX(count, 2);
    if (!load) {
        i->waits_for |= list & -list;
        i->store_bytes = 4 * count;
        return;
    }
    i->load_bytes = 4 * count;
    if (list & 1 << PC) {
        i->cycles = count + LOAD_PC_EXTRA;
    } else if (count > 1) {
        i->makes_busy = pow2floor(list);
    }
}

static void multiplies(Arm920tInsn *i, unsigned cycles, unsigned reg,
                       Arm920tMultiply kind)
{
    reads(i, reg);
    i->cycles = cycles;
    i->multiply = kind;
    i->operand = reg;
}

#define FIELD(start, length) extract32(insn, start, length)
#define RN FIELD(16, 4)
#define RD FIELD(12, 4)
#define RS FIELD(8, 4)
#define RM FIELD(0, 4)

static void arm_multiply(Arm920tInsn *i, uint32_t insn)
{
    bool is_long = FIELD(23, 1);

    multiplies(i, is_long ? 3 : 2, RS,
               is_long && !FIELD(22, 1) ? ARM920T_MULTIPLY_UNSIGNED
                                        : ARM920T_MULTIPLY_SIGNED);
    reads(i, RM);
    if (FIELD(21, 1)) {
        reads(i, RD);
    }
}

static void arm_swap(Arm920tInsn *i, uint32_t insn)
{
    reads(i, RN);
    i->cycles = 2;
    i->load_bytes = i->store_bytes = FIELD(22, 1) ? 1 : 4;
    i->makes_busy = FIELD(22, 1) << RD;
}

static void arm_halfword(Arm920tInsn *i, uint32_t insn)
{
    reads(i, RN);
    if (!FIELD(22, 1)) {
        reads(i, RM);
    }
    transfers(i, FIELD(20, 1), RD, FIELD(5, 1) ? 2 : 1);
}

/* These lie where a comparison would not set the flags. */
static void arm_miscellaneous(Arm920tInsn *i, uint32_t insn)
{
    bool immediate = FIELD(25, 1);

    if ((insn & 0x0ffffff0) == 0x012fff10) { /* BX */
        reads(i, RM);
        writes(i, PC);
    } else if (FIELD(21, 1) && (immediate || !FIELD(4, 4))) { /* MSR */
        if (!immediate) {
            reads(i, RM);
        }
        i->cycles = FIELD(16, 3) ? 3 : 1;
    }
}

static void arm_data_operation(Arm920tInsn *i, uint32_t insn)
{
    bool compares = FIELD(23, 2) == 2;
    bool moves = (FIELD(21, 4) | 2) == 15;

    if (!moves) {
        reads(i, RN);
    }
    if (!FIELD(25, 1)) {
        reads(i, RM);
        if (FIELD(4, 1)) {
            reads(i, RS);
            i->cycles++;
        }
    }
    if (!compares) {
        writes(i, RD);
    }
}

Arm920tInsn arm920t_decode_arm(uint32_t insn)
{
    Arm920tInsn i = { .cycles = 1, .conditional = FIELD(28, 4) < COND_ALWAYS };

    if (FIELD(28, 4) > COND_ALWAYS) {
        return i;
    }
    if ((insn & 0x0f0000f0) == 0x00000090) {
        arm_multiply(&i, insn);
    } else if ((insn & 0x0fb00ff0) == 0x01000090) {
        arm_swap(&i, insn);
    } else if ((insn & 0x0e000090) == 0x00000090) {
        arm_halfword(&i, insn);
    } else if ((insn & 0x0d900000) == 0x01000000) {
        arm_miscellaneous(&i, insn);
    } else if (FIELD(26, 2) == 0) {
        arm_data_operation(&i, insn);
    } else if (FIELD(26, 2) == 1 && !(FIELD(25, 1) && FIELD(4, 1))) {
        reads(&i, RN);
        if (FIELD(25, 1)) {
            reads(&i, RM);
        }
        transfers(&i, FIELD(20, 1), RD, FIELD(22, 1) ? 1 : 4);
    } else if (FIELD(25, 3) == 4) {
        transfers_list(&i, FIELD(20, 1), RN, insn);
    } else if (FIELD(25, 3) == 5) {
        writes(&i, PC);
    } else if ((insn & 0x0f000010) == 0x0e000010) {
        i.is_cp15 = RS == 15;
        if (!FIELD(20, 1)) {
            reads(&i, RD);
            i.writes_cp15 = i.is_cp15;
            i.operand = RD;
        }
    }
    return i;
}

#define LOW(start) FIELD(start, 3)

static void thumb_two_registers(Arm920tInsn *i, uint32_t insn)
{
    enum { LSL = 2, LSR = 3, ASR = 4, ROR = 7, NEG = 9, MUL = 13, MVN = 15 };
    unsigned op = FIELD(6, 4);

    reads(i, LOW(3));
    if (op != NEG && op != MVN) {
        reads(i, LOW(0));
    }
    if (op == LSL || op == LSR || op == ASR || op == ROR) {
        i->cycles++;
    } else if (op == MUL) {
        multiplies(i, 2, LOW(0), ARM920T_MULTIPLY_SIGNED);
    }
}

static void thumb_high_registers(Arm920tInsn *i, uint32_t insn)
{
    enum { ADD, CMP, MOV, BX };
    unsigned op = FIELD(8, 2), rd = FIELD(7, 1) << 3 | LOW(0);

    reads(i, FIELD(3, 4));
    if (op == ADD || op == CMP) {
        reads(i, rd);
    }
    if (op != CMP) {
        writes(i, op == BX ? PC : rd);
    }
}

Arm920tInsn arm920t_decode_thumb(uint32_t insn)
{
    /* STR, STRH, STRB, LDRSB, LDR, LDRH, LDRB and LDRSH */
    static const uint8_t indexed_bytes[] = { 4, 2, 1, 1, 4, 2, 1, 2 };
    Arm920tInsn i = { .cycles = 1 };
    bool load = FIELD(11, 1);

    switch (insn >> 8) {
    case 0x00 ... 0x17: /* shift by a constant */
    case 0x1c ... 0x1f: /* add or subtract a constant */
        reads(&i, LOW(3));
        break;
    case 0x18 ... 0x1b: /* add or subtract a register */
        reads(&i, LOW(3));
        reads(&i, LOW(6));
        break;
    case 0x28 ... 0x3f: /* compare, add or subtract a byte */
        reads(&i, LOW(8));
        break;
    case 0x40 ... 0x43:
        thumb_two_registers(&i, insn);
        break;
    case 0x44 ... 0x47:
        thumb_high_registers(&i, insn);
        break;
    case 0x48 ... 0x4f: /* load a literal */
        transfers(&i, true, LOW(8), 4);
        break;
    case 0x50 ... 0x5f:
        reads(&i, LOW(3));
        reads(&i, LOW(6));
        transfers(&i, LOW(9) >= 3, LOW(0), indexed_bytes[LOW(9)]);
        break;
    case 0x60 ... 0x8f: /* word, byte or halfword at a constant offset */
        reads(&i, LOW(3));
        transfers(&i, load, LOW(0), FIELD(15, 1) ? 2 : FIELD(12, 1) ? 1 : 4);
        break;
    case 0x90 ... 0x9f:
        reads(&i, SP);
        transfers(&i, load, LOW(8), 4);
        break;
    case 0xa8 ... 0xb0: /* add to SP */
        reads(&i, SP);
        break;
    case 0xb4 ... 0xb5: /* PUSH */
    case 0xbc ... 0xbd: /* POP */
        transfers_list(&i, load, SP,
                       FIELD(0, 8) | FIELD(8, 1) << (load ? PC : LR));
        break;
    case 0xc0 ... 0xcf:
        transfers_list(&i, load, LOW(8), FIELD(0, 8));
        break;
    case 0xd0 ... 0xdd:
        i.conditional = true;
        /* fall through */
    case 0xe0 ... 0xe7:
    case 0xf8 ... 0xff: /* the second half of BL */
        writes(&i, PC);
        break;
    case 0x100 ... 0xffffff:
        i.cycles++;
        writes(&i, PC);
        break;
    default:
        break;
    }
    return i;
}
