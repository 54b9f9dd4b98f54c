/*
 * Cortex-M: the code that counts cycles
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * Time must not depend on where blocks begin, for host timers and debuggers cut
 * them anywhere.  But time need only be right where somebody can see it: at an
 * access, a fault, a plugin's callback and the end of the block.  So a block is
 * cut into segments at those places, and a whole segment is paid for at once,
 * just before its last instruction runs.  A device then sees that instruction
 * in the virtual clock, and one that is started again has nothing left to pay.
 *
 * Plugins choose their callbacks when a block has been translated, so the code
 * here is put in afterwards.
 */

#include "qemu/osdep.h"
#include "qemu/plugin.h"
#include "translate.h"
#include "translate-a32.h"
#include "cortex-m-cycles.h"

#define HELPER_H "tcg/cortex-m-helper.h"
#include "exec/helper-proto.h.inc"
#include "exec/helper-gen.h.inc"
#include "exec/helper-info.c.inc"
#undef HELPER_H

#define CPU_FIELD(field) \
    (offsetof(CortexMCPU, field) - offsetof(CortexMCPU, parent_obj.env))

typedef struct Site {
    TCGOp *body;        /* comes after a plugin's callback for the insn */
    bool may_be_seen;
} Site;

typedef struct Block {
    ARMTiming hooks;
    int num_sites;
    Site sites[TCG_MAX_INSNS];
} Block;

static TCGv_i32 gen_load(intptr_t offset)
{
    TCGv_i32 value = tcg_temp_new_i32();

    tcg_gen_ld_i32(value, tcg_env, offset);
    return value;
}

/* Whether an instruction can reach a device, or fault, in mid-block. */
static bool may_be_seen(uint32_t insn)
{
    if (insn <= UINT16_MAX) {
        return (insn >= 0x4800 && insn < 0xa000) ||     /* load, store */
               (insn & 0xf600) == 0xb400 ||             /* PUSH, POP */
               (insn & 0xf000) == 0xc000;               /* LDM, STM */
    }
    return (insn & 0xfe000000) == 0xe8000000 ||         /* multiple, dual */
           (insn & 0xee000000) == 0xec000000 ||         /* coprocessor's */
           (insn & 0xfe000000) == 0xf8000000 ||         /* single */
           (insn & 0xffd00000) == 0xfb900000;           /* divide */
}

static bool plugin_sees_insn(CPUState *cs, int n)
{
#ifdef CONFIG_PLUGIN
    if (test_bit(QEMU_PLUGIN_EV_VCPU_TB_TRANS, cs->plugin_state->event_mask)) {
        struct qemu_plugin_insn *insn = tcg_ctx->plugin_tb->insns->pdata[n];

        return insn->insn_cbs && insn->insn_cbs->len;
    }
#endif
    return false;
}

static void note_insn(DisasContext *s)
{
    Block *b = container_of(s->timing, Block, hooks);

    /* Only to have an op that marks the place. */
    tcg_gen_discard_i32(tcg_temp_new_i32());
    b->sites[b->num_sites++] = (Site){
        .body = tcg_last_op(),
        .may_be_seen = may_be_seen(s->insn) || s->v8m_stackcheck,
    };
}

static void ignore(DisasContext *s)
{
}

static void ignore_access(DisasContext *s, TCGv_i32 addr)
{
}

static void gen_count(CPUState *cs, TranslationBlock *tb, Block *b)
{
    TCGLabel *late = gen_new_label();
    int paid = 0;

    for (int n = 0; n < b->num_sites; n++) {
        if (n + 1 == b->num_sites || b->sites[n].may_be_seen ||
            plugin_sees_insn(cs, n + 1)) {
            TCGv_i32 left;

            tcg_ctx->emit_before_op = b->sites[n].body;
            left = gen_load(CPU_FIELD(counter.left));
            tcg_gen_subi_i32(left, left, n + 1 - paid);
            tcg_gen_st_i32(left, tcg_env, CPU_FIELD(counter.left));
            paid = n + 1;
        }
    }
    if (!(tb_cflags(tb) & CF_NOIRQ)) {
        tcg_ctx->emit_before_op = QTAILQ_FIRST(&tcg_ctx->ops);
        tcg_gen_brcondi_i32(TCG_COND_LT, gen_load(CPU_FIELD(counter.left)),
                            tb->icount, late);
        tcg_ctx->emit_before_op = NULL;
        gen_set_label(late);
        tcg_gen_st_i32(tcg_constant_i32(tb->pc), tcg_env,
                       offsetof(CPUARMState, regs[15]));
        gen_helper_cortex_m_near_deadline(tcg_env,
                                          tcg_constant_i32(tb_cflags(tb)));
        tcg_gen_exit_tb(NULL, 0);
    }
    tcg_ctx->emit_before_op = NULL;
}

void cortex_m_translate_code(CPUState *cs, TranslationBlock *tb, int *max_insns,
                             vaddr pc, void *host_pc)
{
    Block b = {
        .hooks = {
            .boundary = ignore,
            .insn = note_insn,
            .condition_passed = ignore,
            .access = ignore_access,
            .tb_stop = ignore,
        },
    };

    /* CF_MEMI_ONLY is the second start of one instruction. */
    if (!icount_in_cycles || (tb_cflags(tb) & CF_MEMI_ONLY)) {
        arm_translate_code(cs, tb, max_insns, pc, host_pc);
        return;
    }
    arm_translate_code_timed(cs, tb, max_insns, pc, host_pc, &b.hooks);
    gen_count(cs, tb, &b);
}
