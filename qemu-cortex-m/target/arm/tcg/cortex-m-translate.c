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

/* The place of an instruction among the block's ops. */
typedef struct Site {
    TCGOp *start;           /* comes before a plugin's callback for the insn */
    TCGOp *body;            /* and this after it */
    uint8_t condexec;
    bool ends_segment;

    /* The facts, or NULL for those that the instruction does not have. */
    TCGv_i32 passed;
    TCGv_i32 cycles;
    TCGv_i32 address;
} Site;

/* Where to leave the block, before an instruction. */
typedef struct Exit {
    TCGLabel *label;
    int insn;
} Exit;

typedef struct Block {
    ARMTiming hooks;
    CortexMModel *model;
    TranslationBlock *tb;

    int num_insns;
    CortexMInsn *insns;
    Site *sites;
    int num_exits;
    Exit *exits;
} Block;

static TCGv_i32 gen_load(intptr_t offset)
{
    TCGv_i32 value = tcg_temp_new_i32();

    tcg_gen_ld_i32(value, tcg_env, offset);
    return value;
}

static TCGv_i32 gen_passed(DisasContext *s, const CortexMInsn *insn)
{
    TCGv_i32 passed = tcg_temp_new_i32();
    DisasCompare test;

    if (insn->kind == CM_CBZ) {
        test.cond = insn->if_not_zero ? TCG_COND_NE : TCG_COND_EQ;
        test.value = load_reg(s, insn->rn);
    } else {
        arm_test_cc(&test, insn->cond);
    }
    tcg_gen_setcondi_i32(test.cond, passed, test.value, 0);
    return passed;
}

static TCGv_i32 gen_operand_cycles(DisasContext *s, const CortexMInsn *insn)
{
    TCGv_i32 cycles = tcg_temp_new_i32();

    gen_helper_cortex_m_operand_cycles(
        cycles, tcg_constant_i32(insn->kind), tcg_constant_i32(insn->is_signed),
        load_reg(s, insn->rn), load_reg(s, insn->rm % CM_NO_REG));
    return cycles;
}

static TCGv_i32 gen_address(DisasContext *s, const CortexMInsn *insn)
{
    TCGv_i32 address = tcg_temp_new_i32();

    tcg_gen_movi_i32(address, insn->offset);
    if (insn->rn != CM_NO_REG) {
        tcg_gen_add_i32(address, load_reg(s, insn->rn), address);
    }
    if (insn->rm != CM_NO_REG) {
        TCGv_i32 index = load_reg(s, insn->rm);

        tcg_gen_shli_i32(index, index, insn->shift);
        tcg_gen_add_i32(address, address, index);
    }
    return address;
}

static void gen_facts(DisasContext *s, CortexMCore core,
                      const CortexMInsn *insn, Site *site)
{
    if (cortex_m_is_conditional(insn)) {
        site->passed = gen_passed(s, insn);
    }
    if (cortex_m_time_is_in_operands(core, insn)) {
        site->cycles = gen_operand_cycles(s, insn);
    }
    if (insn->transfers && !cortex_m_is_literal(insn)) {
        site->address = gen_address(s, insn);
    }
}

static void note_insn(DisasContext *s)
{
    Block *b = container_of(s->timing, Block, hooks);
    CortexMInsn *insn = &b->insns[b->num_insns];
    Site *site = &b->sites[b->num_insns++];

    *insn = cortex_m_decode(s->pc_curr, s->insn);
    if (s->condexec_mask) {
        insn->cond = s->condexec_cond;
        insn->lets_it_fold = false;
    }
    *site = (Site){
        .start = s->base.insn_start,
        .condexec = s->condexec_cond << 4 | s->condexec_mask >> 1,
        /* These can reach a device, or fault, in mid-block. */
        .ends_segment = insn->transfers || insn->kind == CM_DIVIDE ||
                        s->v8m_stackcheck,
    };
    if (b->model->config.core != CM_NO_MODEL) {
        gen_facts(s, b->model->config.core, insn, site);
    }
    /* Only to have an op that marks the place. */
    tcg_gen_discard_i32(tcg_temp_new_i32());
    site->body = tcg_last_op();
}

static void ignore(DisasContext *s)
{
}

static void ignore_access(DisasContext *s, TCGv_i32 addr)
{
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

static int fact_bits(const Site *site)
{
    return (site->passed ? 1 : 0) + (site->cycles ? CORTEX_M_CYCLES_BITS : 0);
}

/* The number of instructions in the segment that begins with @first. */
static int segment_length(CPUState *cs, Block *b, int first)
{
    int bit = CORTEX_M_FIRST_FACT;

    for (int n = first; ; n++) {
        bit += fact_bits(&b->sites[n]);
        if (n + 1 == b->num_insns || b->sites[n].ends_segment ||
            n + 1 - first == CORTEX_M_SEGMENT_INSNS ||
            bit + fact_bits(&b->sites[n + 1]) > CORTEX_M_END_OF_FACTS ||
            plugin_sees_insn(cs, n + 1)) {
            return n + 1 - first;
        }
    }
}

static void gen_begin_check(Block *b, int n)
{
    /* The first comes before icount and the plugins have seen the block. */
    tcg_ctx->emit_before_op = n ? b->sites[n].start
                                : QTAILQ_FIRST(&tcg_ctx->ops);
}

/* Leave before instruction @n, unless more than @cycles are left. */
static void gen_check(Block *b, int n, TCGv_i32 cycles)
{
    if (!(tb_cflags(b->tb) & CF_NOIRQ)) {
        Exit *exit = &b->exits[b->num_exits++];

        *exit = (Exit){ gen_new_label(), n };
        tcg_gen_brcond_i32(TCG_COND_LE, gen_load(CPU_FIELD(counter.left)),
                           cycles, exit->label);
    }
}

static void gen_exit(Block *b, const Exit *exit)
{
    intptr_t insns_left =
        CPU_FIELD(parent_obj.parent_obj.neg.icount_decr.u16.low);

    gen_set_label(exit->label);
    tcg_gen_st_i32(tcg_constant_i32(exit->insn ? b->insns[exit->insn].pc
                                               : b->tb->pc),
                   tcg_env, offsetof(CPUARMState, regs[15]));
    if (exit->insn) {
        TCGv_i32 count = tcg_temp_new_i32();

        tcg_gen_st_i32(tcg_constant_i32(b->sites[exit->insn].condexec),
                       tcg_env, offsetof(CPUARMState, condexec_bits));
        /* icount gets back the instructions that have not run. */
        tcg_gen_ld16u_i32(count, tcg_env, insns_left);
        tcg_gen_addi_i32(count, count, b->num_insns - exit->insn);
        tcg_gen_st16_i32(count, tcg_env, insns_left);
    }
    gen_helper_cortex_m_near_deadline(tcg_env,
                                      tcg_constant_i32(tb_cflags(b->tb)));
    tcg_gen_exit_tb(NULL, 0);
}

static void gen_count_instructions(Block *b, int first, int count)
{
    TCGv_i32 left;

    if (!first) {
        gen_begin_check(b, 0);
        gen_check(b, 0, tcg_constant_i32(b->num_insns - 1));
    }
    tcg_ctx->emit_before_op = b->sites[first + count - 1].body;
    left = gen_load(CPU_FIELD(counter.left));
    tcg_gen_subi_i32(left, left, count);
    tcg_gen_st_i32(left, tcg_env, CPU_FIELD(counter.left));
}

static void gen_add_fact(TCGv_i32 facts, TCGv_i32 fact, int *bit, int bits)
{
    if (fact) {
        tcg_gen_shli_i32(fact, fact, *bit);
        tcg_gen_or_i32(facts, facts, fact);
        *bit += bits;
    }
}

static void gen_count_cycles(Block *b, int first, int count)
{
    CortexMSegment *segment = cortex_m_model_segment(b->model, &b->insns[first],
                                                     count);
    const CortexMInsn *last = &b->insns[first + count - 1];
    TCGv_i32 address = b->sites[first + count - 1].address;
    TCGv_i32 facts = tcg_temp_new_i32(), most = tcg_constant_i32(0);
    int bit = CORTEX_M_FIRST_FACT;

    gen_begin_check(b, first);
    if (count > 1) {
        most = tcg_temp_new_i32();
        tcg_gen_ld_i32(most, tcg_constant_ptr(segment),
                       offsetof(CortexMSegment, most_before_last));
    }
    gen_check(b, first, most);

    tcg_ctx->emit_before_op = b->sites[first + count - 1].body;
    address = address ?: tcg_constant_i32(0);
    tcg_gen_andi_i32(facts, address,
                     CORTEX_M_MEMORY_MASK | ((last->bytes - 1) & 3));
    for (int n = first; n < first + count; n++) {
        gen_add_fact(facts, b->sites[n].passed, &bit, 1);
        gen_add_fact(facts, b->sites[n].cycles, &bit, CORTEX_M_CYCLES_BITS);
    }
    gen_helper_cortex_m_segment(tcg_env, tcg_constant_ptr(segment), facts,
                                address);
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
        .model = &cortex_m_cpu(cpu_env(cs))->model,
        .tb = tb,
    };

    /* CF_MEMI_ONLY is the second start of one instruction. */
    if (!icount_in_cycles || (tb_cflags(tb) & CF_MEMI_ONLY)) {
        arm_translate_code(cs, tb, max_insns, pc, host_pc);
        return;
    }
    b.insns = tcg_malloc(*max_insns * sizeof(*b.insns));
    b.sites = tcg_malloc(*max_insns * sizeof(*b.sites));
    b.exits = tcg_malloc(*max_insns * sizeof(*b.exits));
    arm_translate_code_timed(cs, tb, max_insns, pc, host_pc, &b.hooks);

    for (int first = 0, count; first < b.num_insns; first += count) {
        count = segment_length(cs, &b, first);
        if (b.model->config.core == CM_NO_MODEL) {
            gen_count_instructions(&b, first, count);
        } else {
            gen_count_cycles(&b, first, count);
        }
    }
    tcg_ctx->emit_before_op = NULL;
    for (int n = 0; n < b.num_exits; n++) {
        gen_exit(&b, &b.exits[n]);
    }
}
