/*
 * ARM920T: what an instruction costs in the ARM9TDMI's pipeline
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef TARGET_ARM_ARM920T_PIPELINE_H
#define TARGET_ARM_ARM920T_PIPELINE_H

/*
 * A loaded register is not ready at once.  In a mask of busy registers, bit n
 * says that a use of Rn by the next instruction waits for a cycle, and bit
 * 16 + n that it waits for a second one.  Each cycle shifts the mask down.
 */
#define ARM920T_BUSY_SHIFT 16

typedef enum Arm920tMultiply {
    ARM920T_NO_MULTIPLY,
    ARM920T_MULTIPLY_UNSIGNED,
    ARM920T_MULTIPLY_SIGNED,    /* leading ones end it early too */
} Arm920tMultiply;

/* If its condition holds, with every access a hit.  Otherwise it takes 1. */
typedef struct Arm920tInsn {
    unsigned cycles;            /* without interlocks and multiplier rounds */
    bool conditional;
    uint32_t waits_for;         /* the bits of the busy mask that stall it */
    uint32_t makes_busy;
    bool may_rotate;            /* a word load, which is slower if unaligned */
    unsigned load_bytes;
    unsigned store_bytes;
    Arm920tMultiply multiply;
    bool is_cp15;               /* MCR or MRC */
    bool writes_cp15;
    unsigned operand;           /* the multiplier, or what MCR writes */
} Arm920tInsn;

Arm920tInsn arm920t_decode_arm(uint32_t insn);

/* The two halves of a BL may come as one, with the first in the high half. */
Arm920tInsn arm920t_decode_thumb(uint32_t insn);

static inline unsigned arm920t_interlock(uint32_t busy, uint32_t waits_for)
{
    busy &= waits_for;
    return busy >> ARM920T_BUSY_SHIFT ? 2 : !!busy;
}

#endif
