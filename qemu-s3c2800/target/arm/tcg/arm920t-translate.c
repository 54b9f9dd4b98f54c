/*
 * ARM920T: the code that counts cycles
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * Time must not depend on where blocks begin, for host timers and debuggers cut
 * them anywhere.  So all state is in the CPU at each instruction boundary, and
 * what is known at translation only saves looking at it.
 *
 * An instruction pays for all its accesses before the first is made.  A device
 * then sees the wait in the virtual clock, and an instruction that is started
 * again to reach a device has nothing left to pay.
 */

#include "qemu/osdep.h"
#include "translate.h"
#include "translate-a32.h"
#include "arm920t.h"
#include "arm920t-pipeline.h"

#define HELPER_H "tcg/arm920t-translate.h"
#include "exec/helper-proto.h.inc"
#include "exec/helper-gen.h.inc"
#include "exec/helper-info.c.inc"
#undef HELPER_H

#define TIMING(field) \
    (offsetof(Arm920tCPU, timing.field) - offsetof(Arm920tCPU, parent_obj.env))

#define NO_LINE 1

/* What is known of the mask of busy registers. */
typedef struct Busy {
    uint32_t may_have;
    bool exact;
} Busy;

typedef struct Exit {
    DisasLabel label;
    target_ulong pc;
} Exit;

typedef struct Block {
    ARMTiming hooks;
    const Arm920tTimingConfig *config;
    bool paid;              /* this is a second start of one instruction */
    bool cached;
    target_ulong line;      /* that the last instruction was fetched from */
    Busy busy;

    Arm920tInsn insn;
    Busy busy_before;
    TCGv_i32 busy_before_value;

    int num_exits;
    Exit exits[TCG_MAX_INSNS];
} Block;

static Block *block_of(DisasContext *s)
{
    return container_of(s->timing, Block, hooks);
}

static TCGv_i32 gen_load(intptr_t offset)
{
    TCGv_i32 value = tcg_temp_new_i32();

    tcg_gen_ld_i32(value, tcg_env, offset);
    return value;
}

static void gen_spend(TCGv_i32 cycles)
{
    TCGv_i32 left = gen_load(TIMING(counter.left));

    tcg_gen_sub_i32(left, left, cycles);
    tcg_gen_st_i32(left, tcg_env, TIMING(counter.left));
}

static void gen_set_busy(Block *b, uint32_t mask)
{
    if (!b->busy.exact || b->busy.may_have != mask) {
        tcg_gen_st_i32(tcg_constant_i32(mask), tcg_env, TIMING(busy));
    }
    b->busy = (Busy){ mask, true };
}

static void gen_add_busy(Block *b, TCGv_i32 mask, uint32_t may_have)
{
    TCGv_i32 busy = gen_load(TIMING(busy));

    tcg_gen_or_i32(busy, busy, mask);
    tcg_gen_st_i32(busy, tcg_env, TIMING(busy));
    b->busy = (Busy){ b->busy.may_have | may_have, false };
}

/* Let the first cycle of an instruction pass. */
static void gen_age_busy(Block *b)
{
    uint32_t aged = b->busy.may_have >> ARM920T_BUSY_SHIFT;

    b->busy_before = b->busy;
    if (!b->busy.exact) {
        b->busy_before_value = gen_load(TIMING(busy));
    }
    if (b->busy.exact || !aged) {
        gen_set_busy(b, aged);
    } else {
        TCGv_i32 busy = tcg_temp_new_i32();

        tcg_gen_shri_i32(busy, b->busy_before_value, ARM920T_BUSY_SHIFT);
        tcg_gen_st_i32(busy, tcg_env, TIMING(busy));
        b->busy.may_have = aged;
    }
}

/* Return the stall if it is known now, and otherwise emit code to spend it. */
static unsigned gen_interlock(Block *b)
{
    unsigned stall = arm920t_interlock(b->busy_before.may_have,
                                       b->insn.waits_for);

    if (stall && b->busy_before.exact) {
        intptr_t total = TIMING(memory.stalls[CYCLE_STALL_INTERLOCK]);
        TCGv_i64 sum = tcg_temp_new_i64();

        tcg_gen_ld_i64(sum, tcg_env, total);
        tcg_gen_addi_i64(sum, sum, stall);
        tcg_gen_st_i64(sum, tcg_env, total);
        return stall;
    }
    if (stall) {
        TCGv_i32 awaited = tcg_temp_new_i32();
        TCGLabel *ready = gen_new_label();

        tcg_gen_andi_i32(awaited, b->busy_before_value, b->insn.waits_for);
        tcg_gen_brcondi_i32(TCG_COND_EQ, awaited, 0, ready);
        gen_helper_arm920t_interlock(tcg_env, awaited);
        gen_set_label(ready);
        b->busy.exact = !b->busy.may_have;
    }
    return 0;
}

/* A round for each byte of the multiplier up to its last significant one. */
static void gen_multiplier_rounds(DisasContext *s, const Arm920tInsn *insn)
{
    TCGv_i32 value = load_reg(s, insn->operand);

    if (insn->multiply == ARM920T_MULTIPLY_SIGNED) {
        TCGv_i32 sign = tcg_temp_new_i32();

        tcg_gen_sari_i32(sign, value, 31);
        tcg_gen_xor_i32(value, value, sign);
    }
    tcg_gen_clzi_i32(value, value, 31);
    tcg_gen_shri_i32(value, value, 3);
    tcg_gen_subfi_i32(value, 4, value);
    gen_spend(value);
}

static void gen_execute(DisasContext *s)
{
    Block *b = block_of(s);
    const Arm920tInsn *insn = &b->insn;
    Busy if_skipped = b->busy;
    unsigned cycles;

    if (b->paid) {
        return;
    }
    cycles = insn->cycles + gen_interlock(b) +
             (insn->is_cp15 ? b->config->cp15_wait : 0);
    if (cycles > insn->conditional) {
        gen_spend(tcg_constant_i32(cycles - insn->conditional));
    }

    if (cycles > 1) {
        gen_set_busy(b, insn->makes_busy);
    } else if (b->busy.exact) {
        gen_set_busy(b, b->busy.may_have | insn->makes_busy);
    } else if (insn->makes_busy) {
        gen_add_busy(b, tcg_constant_i32(insn->makes_busy), insn->makes_busy);
    }
    if (insn->conditional) {
        b->busy.exact &= if_skipped.exact &&
                         if_skipped.may_have == b->busy.may_have;
        b->busy.may_have |= if_skipped.may_have;
    }

    if (insn->multiply) {
        gen_multiplier_rounds(s, insn);
    }
    if (insn->writes_cp15 && !s->user) {
        gen_helper_arm920t_cp15(tcg_env, tcg_constant_i32(s->insn),
                                load_reg(s, insn->operand));
        b->line = NO_LINE;
    }
}

/* Branch to @hit if @va is in the table at @offset. */
static void gen_branch_if_known(TCGv_i32 va, intptr_t offset, TCGLabel *hit)
{
    TCGv_i32 slot = tcg_temp_new_i32(), key = tcg_temp_new_i32();
    TCGv_ptr entry = tcg_temp_new_ptr();

    tcg_gen_shri_i32(slot, va, ctz32(ARM920T_LINE_BYTES / sizeof(uint32_t)));
    tcg_gen_andi_i32(slot, slot, (ARM920T_KNOWN_LINES - 1) * sizeof(uint32_t));
    tcg_gen_ext_i32_ptr(entry, slot);
    tcg_gen_add_ptr(entry, entry, tcg_env);
    tcg_gen_ld_i32(slot, entry, offset);
    tcg_gen_ori_i32(key, va, arm920t_known_key(0));
    tcg_gen_brcond_i32(TCG_COND_EQ, slot, key, hit);
}

static void gen_fetch(DisasContext *s, unsigned offset)
{
    Block *b = block_of(s);
    target_ulong line = (s->pc_curr + offset) & -ARM920T_LINE_BYTES;
    /* A block that cannot be left, or is about to end, serves either way. */
    bool either = s->flags_stale || s->base.max_insns == 1 ||
                  (tb_cflags(s->base.tb) & CF_NOIRQ);
    TCGv_ptr tb = tcg_constant_ptr(either ? NULL : s->base.tb);
    TCGv_i32 va;

    /* Once a line has turned out to be uncached, the block is left. */
    if (b->cached && !either && line == b->line && !offset) {
        return;
    }
    va = load_reg(s, 15);
    tcg_gen_subi_i32(va, va, (s->thumb ? 4 : 8) - offset);
    if (b->cached || either) {
        TCGLabel *hit = gen_new_label();

        gen_branch_if_known(va, TIMING(memory.code.known_reads), hit);
        gen_helper_arm920t_fetch_line(tcg_env, va, tb);
        gen_set_label(hit);
    } else {
        gen_helper_arm920t_fetch(tcg_env, va,
                                 tcg_constant_i32(s->thumb ? 2 : 4), tb);
    }
    b->line = line;
}

static void arm920t_boundary(DisasContext *s)
{
    Block *b = block_of(s);

    if (!(tb_cflags(s->base.tb) & CF_NOIRQ)) {
        Exit *exit = &b->exits[b->num_exits++];

        *exit = (Exit){ gen_disas_label(s), s->base.pc_next };
        tcg_gen_brcondi_i32(TCG_COND_LE, gen_load(TIMING(counter.left)), 0,
                            exit->label.label);
    }
}

static void arm920t_insn(DisasContext *s)
{
    Block *b = block_of(s);

    if (b->paid) {
        return;
    }
    b->insn = s->thumb ? arm920t_decode_thumb(s->insn)
                       : arm920t_decode_arm(s->insn);
    gen_fetch(s, 0);
    if (s->thumb && curr_insn_len(s) == 4) {
        gen_fetch(s, 2);
    }
    gen_age_busy(b);
    if (b->insn.conditional) {
        gen_spend(tcg_constant_i32(1));
    } else {
        gen_execute(s);
    }
}

static void gen_access(TCGv_i32 addr, unsigned bytes, bool write)
{
    static void (*const single[][3])(TCGv_env, TCGv_i32) = {
        { gen_helper_arm920t_read1, gen_helper_arm920t_read2,
          gen_helper_arm920t_read4 },
        { gen_helper_arm920t_write1, gen_helper_arm920t_write2,
          gen_helper_arm920t_write4 },
    };

    if (bytes <= 4) {
        single[write][ctz32(bytes)](tcg_env, addr);
    } else if (write) {
        gen_helper_arm920t_write(tcg_env, addr, tcg_constant_i32(bytes));
    } else {
        gen_helper_arm920t_read(tcg_env, addr, tcg_constant_i32(bytes));
    }
}

static void arm920t_access(DisasContext *s, TCGv_i32 addr)
{
    Block *b = block_of(s);
    Arm920tInsn *insn = &b->insn;

    if (insn->may_rotate && !s->align_mem) {
        uint32_t late = insn->makes_busy << ARM920T_BUSY_SHIFT;
        TCGv_i32 mask = tcg_temp_new_i32();

        tcg_gen_movcond_i32(TCG_COND_TSTNE, mask, addr, tcg_constant_i32(3),
                            tcg_constant_i32(late), tcg_constant_i32(0));
        gen_add_busy(b, mask, late);
    }
    if (insn->load_bytes) {
        gen_access(addr, insn->load_bytes, false);
    }
    if (insn->store_bytes) {
        gen_access(addr, insn->store_bytes, true);
    }
    insn->load_bytes = insn->store_bytes = 0;
}

/* Each exit gives icount back the instructions that have not run. */
static void arm920t_tb_stop(DisasContext *s)
{
    intptr_t insns_left = offsetof(ARMCPU, parent_obj.neg.icount_decr.u16.low) -
                          offsetof(ARMCPU, env);
    Block *b = block_of(s);

    for (int n = 0; n < b->num_exits; n++) {
        TCGv_i32 count = tcg_temp_new_i32();

        set_disas_label(s, b->exits[n].label);
        gen_update_pc(s, b->exits[n].pc - s->pc_curr);
        tcg_gen_ld16u_i32(count, tcg_env, insns_left);
        tcg_gen_addi_i32(count, count, s->base.num_insns - n);
        tcg_gen_st16_i32(count, tcg_env, insns_left);
        tcg_gen_exit_tb(NULL, 0);
    }
}

void arm920t_translate_timed(CPUState *cs, TranslationBlock *tb, int *max_insns,
                             vaddr pc, void *host_pc)
{
    Block b = {
        .hooks = {
            .boundary = arm920t_boundary,
            .insn = arm920t_insn,
            .condition_passed = gen_execute,
            .access = arm920t_access,
            .tb_stop = arm920t_tb_stop,
        },
        .config = &ARM920T_CPU(cs)->timing.config,
        .paid = tb_cflags(tb) & CF_MEMI_ONLY,
        .cached = arm920t_timing_fetch_is_cached(cs, pc),
        .line = NO_LINE,
        .busy = { UINT32_MAX, false },
    };

    arm_translate_code_timed(cs, tb, max_insns, pc, host_pc, &b.hooks);
}
