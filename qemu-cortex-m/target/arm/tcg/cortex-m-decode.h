/*
 * Cortex-M: what decides a Thumb instruction's time
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef TARGET_ARM_CORTEX_M_DECODE_H
#define TARGET_ARM_CORTEX_M_DECODE_H

typedef enum CortexMKind {
    CM_DATA,            /* and whatever is undefined */
    CM_NOP,
    CM_IT,
    CM_MUL,             /* one that is never more than a cycle on an M3 */
    CM_MLA,
    CM_MULL,
    CM_MLAL,
    CM_DIVIDE,
    CM_MASK,            /* CPSID */
    CM_WRITE_MASK,      /* MSR of PRIMASK, BASEPRI or FAULTMASK */
    CM_SPECIAL,         /* any other MSR, and MRS */
    CM_BARRIER,
    CM_ISB,
    CM_SLEEP,

    CM_SINGLE,          /* one load or store */
    CM_MULTIPLE,        /* with LDRD and STRD */
    CM_TABLE_BRANCH,

    CM_BRANCH,          /* B and BL */
    CM_BRANCH_TO_LR,
    CM_BRANCH_TO_REG,
    CM_CBZ,

    CM_FP_MOVE,
    CM_FP_MOVE_TWO,
    CM_FP_ARITHMETIC,
    CM_FP_ACCUMULATE,
    CM_FP_DIVIDE,       /* and the square root */
} CortexMKind;

#define CM_SP 13
#define CM_LR 14
#define CM_PC 15
#define CM_NO_REG 16
#define CM_ALWAYS 14

/* It has no padding, so that instructions can be hashed and compared whole. */
typedef struct CortexMInsn {
    uint32_t pc;
    uint32_t offset;    /* from rn; without rn, the address or the target */
    uint32_t fp_reads;  /* masks of single registers */
    uint32_t fp_writes;
    uint16_t writes;    /* mask of core registers */
    uint16_t last_write;    /* of those, if they come at several times */
    uint16_t unused;
    uint8_t kind;
    uint8_t size;
    uint8_t cond;
    uint8_t rn;         /* the base, or an operand that affects the time */
    uint8_t rm;         /* the index, or another such operand */
    uint8_t shift;      /* of the index */
    uint8_t bytes;      /* of each transfer */
    uint8_t transfers;
    bool stores;
    bool writes_back;
    bool is_fp;
    bool is_signed;
    bool if_not_zero;   /* CBNZ */
    bool lets_it_fold;
} CortexMInsn;

/* The first halfword of a 32-bit @code is in its upper half. */
CortexMInsn cortex_m_decode(uint32_t pc, uint32_t code);

/* Of a transfer: whether @offset is the whole address. */
static inline bool cortex_m_is_literal(const CortexMInsn *insn)
{
    return insn->rn == CM_NO_REG && insn->rm == CM_NO_REG;
}

static inline bool cortex_m_is_conditional(const CortexMInsn *insn)
{
    return insn->cond < CM_ALWAYS || insn->kind == CM_CBZ;
}

#endif
