/*
 * Cortex-M: what decides a Thumb instruction's time
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * The groups are those of the ARMv7-M Architecture Reference Manual, A5 and A6.
 * An undefined encoding may be taken for its neighbour, since it traps anyway.
 */

#include "qemu/osdep.h"
#include "qemu/bitops.h"
#include "qemu/host-utils.h"
#include "cortex-m-decode.h"

#define FIELD_OF(start, length) extract32(code, start, length)

static void set_branch(CortexMInsn *insn, CortexMKind kind, int32_t offset)
{
    insn->kind = kind;
    insn->offset = insn->pc + 4 + offset;
}

static void set_transfer(CortexMInsn *insn, CortexMKind kind, bool load,
                         unsigned rn, int32_t offset)
{
    insn->kind = kind;
    insn->stores = !load;
    insn->bytes = 4;
    insn->transfers = 1;
    if (rn == CM_PC) {
        insn->offset = ((insn->pc + 4) & -4) + offset;
    } else {
        insn->rn = rn;
        insn->offset = offset;
    }
}

static void set_single(CortexMInsn *insn, bool load, unsigned rt, unsigned rn,
                       int32_t offset, unsigned bytes)
{
    set_transfer(insn, CM_SINGLE, load, rn, offset);
    insn->bytes = bytes;
    insn->writes = insn->last_write = load << rt;
}

static void set_write_back(CortexMInsn *insn, bool writes_back)
{
    insn->writes_back = writes_back;
    insn->writes |= writes_back ? BIT(insn->rn) : 0;
}

static void set_multiple(CortexMInsn *insn, bool load, unsigned list,
                         unsigned rn, bool downwards, bool writes_back)
{
    set_transfer(insn, CM_MULTIPLE, load, rn,
                 downwards ? -4 * ctpop16(list) : 0);
    insn->transfers = MAX(ctpop16(list), 1);
    insn->writes = load ? list : 0;
    insn->last_write = pow2floor(insn->writes);
    set_write_back(insn, writes_back);
}

static void decode_high_registers(CortexMInsn *insn, uint32_t code)
{
    enum { ADD, CMP, MOV, BX } op = FIELD_OF(8, 2);
    unsigned rd = FIELD_OF(7, 1) << 3 | FIELD_OF(0, 3), rm = FIELD_OF(3, 4);

    if (op == BX || (op != CMP && rd == CM_PC)) {
        insn->kind = op != ADD && rm == CM_LR ? CM_BRANCH_TO_LR
                                              : CM_BRANCH_TO_REG;
    } else if (op != CMP) {
        insn->writes = BIT(rd);
    }
}

static void decode_miscellaneous(CortexMInsn *insn, uint32_t code)
{
    switch (FIELD_OF(8, 4)) {
    case 0x0:
        insn->writes = BIT(CM_SP);
        break;
    case 0x1: case 0x3: case 0x9: case 0xb:
        insn->kind = CM_CBZ;
        insn->rn = FIELD_OF(0, 3);
        insn->if_not_zero = FIELD_OF(11, 1);
        break;
    case 0x2: case 0xa:
        insn->writes = BIT(FIELD_OF(0, 3));
        break;
    case 0x4: case 0x5:
        set_multiple(insn, false, FIELD_OF(0, 9), CM_SP, true, true);
        break;
    case 0xc: case 0xd:
        set_multiple(insn, true, FIELD_OF(0, 8) | FIELD_OF(8, 1) << CM_PC,
                     CM_SP, false, true);
        break;
    case 0x6:
        insn->kind = FIELD_OF(4, 1) ? CM_MASK : CM_DATA;
        break;
    case 0xf:
        insn->kind = FIELD_OF(0, 4) ? CM_IT :
                     FIELD_OF(4, 4) == 0 ? CM_NOP :
                     FIELD_OF(5, 3) == 1 ? CM_SLEEP : CM_DATA;
        break;
    }
}

static void decode_narrow(CortexMInsn *insn, uint32_t code)
{
    static const uint8_t bytes_with_index[] = { 4, 2, 1, 1, 4, 2, 1, 2 };
    unsigned low = FIELD_OF(0, 3), mid = FIELD_OF(3, 3), high = FIELD_OF(8, 3);
    unsigned imm5 = FIELD_OF(6, 5), imm8 = FIELD_OF(0, 8);
    bool load = FIELD_OF(11, 1);

    switch (code >> 8) {
    case 0x00 ... 0x1f:
        insn->writes = BIT(low);
        break;
    case 0x20 ... 0x27:
    case 0x30 ... 0x3f:
    case 0xa0 ... 0xaf:
        insn->writes = BIT(high);
        break;
    case 0x40 ... 0x43:
        /* TST, CMP and CMN write no register. */
        insn->writes = BIT(FIELD_OF(6, 4)) & 0x0d00 ? 0 : BIT(low);
        insn->kind = FIELD_OF(6, 4) == 13 ? CM_MUL : CM_DATA;
        break;
    case 0x44 ... 0x47:
        decode_high_registers(insn, code);
        break;
    case 0x48 ... 0x4f:
        set_single(insn, true, high, CM_PC, 4 * imm8, 4);
        break;
    case 0x50 ... 0x5f:
        set_single(insn, FIELD_OF(9, 3) >= 3, low, mid, 0,
                   bytes_with_index[FIELD_OF(9, 3)]);
        insn->rm = FIELD_OF(6, 3);
        break;
    case 0x60 ... 0x6f:
        set_single(insn, load, low, mid, 4 * imm5, 4);
        break;
    case 0x70 ... 0x7f:
        set_single(insn, load, low, mid, imm5, 1);
        break;
    case 0x80 ... 0x8f:
        set_single(insn, load, low, mid, 2 * imm5, 2);
        break;
    case 0x90 ... 0x9f:
        set_single(insn, load, high, CM_SP, 4 * imm8, 4);
        break;
    case 0xb0 ... 0xbf:
        decode_miscellaneous(insn, code);
        break;
    case 0xc0 ... 0xcf:
        set_multiple(insn, load, imm8, high, false,
                     !load || !(imm8 & BIT(high)));
        break;
    case 0xd0 ... 0xdd:
        set_branch(insn, CM_BRANCH, 2 * sextract32(code, 0, 8));
        insn->cond = FIELD_OF(8, 4);
        break;
    case 0xe0 ... 0xe7:
        set_branch(insn, CM_BRANCH, 2 * sextract32(code, 0, 11));
        break;
    }
    insn->lets_it_fold = insn->kind <= CM_NOP && code >> 8 != 0xb6 &&
                         !(insn->writes & BIT(CM_SP));
}

static void decode_dual_or_exclusive(CortexMInsn *insn, uint32_t code)
{
    unsigned rn = FIELD_OF(16, 4), rt = FIELD_OF(12, 4), rd = FIELD_OF(8, 4);
    bool before = FIELD_OF(24, 1), up = FIELD_OF(23, 1), load = FIELD_OF(20, 1);
    int32_t offset = 4 * FIELD_OF(0, 8);

    if (before || FIELD_OF(21, 1)) {
        set_transfer(insn, CM_MULTIPLE, load, rn,
                     !before ? 0 : up ? offset : -offset);
        insn->transfers = 2;
        insn->writes = load << rt | load << rd;
        insn->last_write = load << rd;
        set_write_back(insn, FIELD_OF(21, 1));
    } else if (up && load && FIELD_OF(5, 3) == 0) {
        set_transfer(insn, CM_TABLE_BRANCH, true, rn, 0);
        insn->offset = rn == CM_PC ? insn->pc + 4 : 0;
        insn->rm = FIELD_OF(0, 4);
        insn->shift = FIELD_OF(4, 1);
        insn->bytes = 1 << insn->shift;
        insn->writes = BIT(CM_PC);
    } else {
        set_single(insn, load, rt, rn, up ? 0 : offset,
                   up ? 1 << FIELD_OF(4, 1) : 4);
        if (!load) {
            /* STREX waits for its status, as a load does for its data. */
            insn->stores = false;
            insn->writes = BIT(up ? FIELD_OF(0, 4) : rd);
        }
    }
}

static void decode_wide_single(CortexMInsn *insn, uint32_t code)
{
    unsigned rn = FIELD_OF(16, 4), rt = FIELD_OF(12, 4);
    unsigned bytes = MIN(1 << FIELD_OF(21, 2), 4);
    bool load = FIELD_OF(20, 1);

    if (load && rt == CM_PC && bytes < 4) {
        insn->kind = CM_NOP; /* PLD, PLI */
    } else if (FIELD_OF(23, 1) || rn == CM_PC) {
        set_single(insn, load, rt, rn,
                   FIELD_OF(23, 1) ? FIELD_OF(0, 12) : -FIELD_OF(0, 12), bytes);
    } else if (FIELD_OF(11, 1)) {
        set_single(insn, load, rt, rn,
                   !FIELD_OF(10, 1) ? 0 :
                   FIELD_OF(9, 1) ? FIELD_OF(0, 8) : -FIELD_OF(0, 8), bytes);
        set_write_back(insn, FIELD_OF(8, 1));
    } else {
        set_single(insn, load, rt, rn, 0, bytes);
        insn->rm = FIELD_OF(0, 4);
        insn->shift = FIELD_OF(4, 2);
    }
}

static void decode_control(CortexMInsn *insn, uint32_t code)
{
    unsigned op = FIELD_OF(4, 4), special = FIELD_OF(0, 8);

    switch (FIELD_OF(20, 7)) {
    case 0x38 ... 0x39:
        insn->kind = special >= 16 && special <= 19 ? CM_WRITE_MASK
                                                    : CM_SPECIAL;
        insn->rn = FIELD_OF(16, 4);
        break;
    case 0x3a:
        insn->kind = special == 0 ? CM_NOP :
                     special / 2 == 1 ? CM_SLEEP : CM_DATA;
        break;
    case 0x3b:
        insn->kind = op == 6 ? CM_ISB : op / 2 == 2 ? CM_BARRIER : CM_DATA;
        break;
    case 0x3e ... 0x3f:
        insn->kind = CM_SPECIAL;
        insn->writes = BIT(FIELD_OF(8, 4));
        break;
    }
}

static void decode_wide_branch(CortexMInsn *insn, uint32_t code)
{
    int32_t sign = -FIELD_OF(26, 1);
    uint32_t j1 = FIELD_OF(13, 1), j2 = FIELD_OF(11, 1);

    if (FIELD_OF(12, 1)) {
        set_branch(insn, CM_BRANCH,
                   (sign << 22 ^ !j1 << 23 ^ !j2 << 22) |
                   FIELD_OF(16, 10) << 12 | FIELD_OF(0, 11) << 1);
    } else if (FIELD_OF(22, 4) < CM_ALWAYS) {
        set_branch(insn, CM_BRANCH, sign << 20 | j2 << 19 | j1 << 18 |
                   FIELD_OF(16, 6) << 12 | FIELD_OF(0, 11) << 1);
        insn->cond = FIELD_OF(22, 4);
    } else {
        decode_control(insn, code);
    }
}

static void decode_multiply(CortexMInsn *insn, uint32_t code)
{
    unsigned op = FIELD_OF(20, 4);

    insn->writes = BIT(FIELD_OF(8, 4));
    if (op < 8) {
        insn->kind = FIELD_OF(12, 4) == CM_PC ? CM_MUL : CM_MLA;
        if (!FIELD_OF(4, 1) && FIELD_OF(12, 4) != FIELD_OF(16, 4) &&
            FIELD_OF(12, 4) != FIELD_OF(0, 4)) {
            insn->rn = FIELD_OF(12, 4); /* MLA only adds it */
        }
        return;
    }
    insn->kind = op >= 12 ? CM_MLAL : op & 1 ? CM_DIVIDE : CM_MULL;
    insn->is_signed = !(op & 2);
    insn->rn = FIELD_OF(16, 4);
    insn->rm = FIELD_OF(0, 4);
    if (insn->kind != CM_DIVIDE) {
        insn->last_write = insn->writes;
        insn->writes |= BIT(FIELD_OF(12, 4));
    }
}

static void decode_fp_transfer(CortexMInsn *insn, uint32_t code)
{
    bool before = FIELD_OF(24, 1), up = FIELD_OF(23, 1), load = FIELD_OF(20, 1);
    bool writes_back = FIELD_OF(21, 1);
    unsigned words = FIELD_OF(0, 8);
    int32_t offset = !before ? 0 : up ? 4 * words : -4 * words;

    if (!before && !up) {
        insn->kind = CM_FP_MOVE_TWO;
        insn->writes = load << FIELD_OF(12, 4) | load << FIELD_OF(16, 4);
        return;
    }
    if (before && !writes_back) {
        words = 1 + FIELD_OF(8, 1);
    }
    set_transfer(insn, before && !writes_back && words == 1 ? CM_SINGLE
                                                            : CM_MULTIPLE,
                 load, FIELD_OF(16, 4), offset);
    insn->transfers = MIN(MAX(words, 1), 32);
    set_write_back(insn, writes_back);
    if (!load) {
        insn->fp_reads = BIT(FIELD_OF(12, 4) << 1 | FIELD_OF(22, 1));
    }
}

static void decode_fp(CortexMInsn *insn, uint32_t code)
{
    uint32_t d = BIT(FIELD_OF(12, 4) << 1 | FIELD_OF(22, 1));
    uint32_t n = BIT(FIELD_OF(16, 4) << 1 | FIELD_OF(7, 1));
    uint32_t m = BIT(FIELD_OF(0, 4) << 1 | FIELD_OF(5, 1));
    unsigned op = FIELD_OF(23, 1) << 2 | FIELD_OF(20, 2);
    unsigned unary = FIELD_OF(16, 4) << 1 | FIELD_OF(7, 1);

    insn->kind = CM_FP_MOVE;
    if (FIELD_OF(4, 1)) {
        /* VMOV or VMRS, to or from a core register. */
        if (FIELD_OF(20, 1)) {
            insn->writes = BIT(FIELD_OF(12, 4));
            insn->fp_reads = FIELD_OF(21, 3) ? 0 : n;
        }
    } else if (op < 7) {
        /* An accumulator is read a cycle late, so it is never waited for. */
        insn->kind = op == 4 ? CM_FP_DIVIDE :
                     op / 2 == 1 ? CM_FP_ARITHMETIC : CM_FP_ACCUMULATE;
        insn->fp_reads = n | m;
        insn->fp_writes = d;
    } else if (FIELD_OF(6, 1)) {
        insn->fp_reads = unary / 4 != 2 ? m : FIELD_OF(16, 1) ? d : d | m;
        /* All but VMOV, VABS, VNEG and VCMP. */
        if (unary >= 3 && unary / 4 != 2) {
            insn->kind = unary == 3 ? CM_FP_DIVIDE : CM_FP_ARITHMETIC;
            insn->fp_writes = d;
        }
    }
}

static void decode_wide(CortexMInsn *insn, uint32_t code)
{
    switch (code >> 24) {
    case 0xe8 ... 0xe9:
        if (FIELD_OF(22, 1)) {
            decode_dual_or_exclusive(insn, code);
        } else {
            set_multiple(insn, FIELD_OF(20, 1), FIELD_OF(0, 16),
                         FIELD_OF(16, 4), FIELD_OF(24, 1), FIELD_OF(21, 1));
        }
        break;
    case 0xec ... 0xed:
        insn->is_fp = true;
        decode_fp_transfer(insn, code);
        break;
    case 0xee:
        insn->is_fp = true;
        decode_fp(insn, code);
        break;
    case 0xf0 ... 0xf7:
        if (FIELD_OF(15, 1)) {
            decode_wide_branch(insn, code);
            break;
        }
        /* fall through */
    case 0xea ... 0xeb:
    case 0xfa:
        insn->writes = BIT(FIELD_OF(8, 4));
        break;
    case 0xf8 ... 0xf9:
        decode_wide_single(insn, code);
        break;
    case 0xfb:
        decode_multiply(insn, code);
        break;
    }
}

CortexMInsn cortex_m_decode(uint32_t pc, uint32_t code)
{
    CortexMInsn insn = {
        .pc = pc,
        .size = code > UINT16_MAX ? 4 : 2,
        .cond = CM_ALWAYS,
        .rn = CM_NO_REG,
        .rm = CM_NO_REG,
    };

    if (insn.size == 2) {
        decode_narrow(&insn, code);
    } else {
        decode_wide(&insn, code);
    }
    /* Elsewhere the PC's number means no register, as in CMP and VMRS. */
    if (!insn.transfers) {
        insn.writes &= ~BIT(CM_PC);
    }
    return insn;
}
