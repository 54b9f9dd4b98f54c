/*
 * Cortex-M: cycle time
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * This joins the model to the running processor: it has the helpers and
 * migration.
 */

#include "qemu/osdep.h"
#include "cortex-m-cycles.h"
#include "exec/translation-block.h"
#include "internals.h"
#include "migration/vmstate.h"
#include "system/replay.h"

#define HELPER_H "tcg/cortex-m-helper.h"
#include "exec/helper-proto.h.inc"
#undef HELPER_H

/* Out of line, so that the fast path needs no stack frame. */
static CORTEX_M_HOT void __attribute__((noinline))
run_segment_slowly(CortexMCPU *cpu, CortexMSegment *segment, uint32_t facts,
                   uint32_t data_address)
{
    cortex_m_cycles_spend(cpu, cortex_m_model_step(&cpu->model, segment, facts,
                                                   data_address));
}

CORTEX_M_HOT
void HELPER(cortex_m_segment)(CPUARMState *env, void *segment, uint32_t facts,
                              uint32_t data_address)
{
    CortexMCPU *cpu = cortex_m_cpu(env);
    CortexMStep *step = *cortex_m_recent_step(segment, facts);

    if (likely(step->hits.key == (cpu->model.state | facts))) {
        cortex_m_cycles_spend(cpu, cortex_m_repeat_step(&cpu->model, step));
    } else {
        run_segment_slowly(cpu, segment, facts, data_address);
    }
}

uint32_t HELPER(cortex_m_operand_cycles)(uint32_t kind, uint32_t is_signed,
                                         uint32_t n, uint32_t m)
{
    return cortex_m_operand_cycles(kind, is_signed, n, m);
}

/* Make the next block short enough to end by the deadline. */
void HELPER(cortex_m_near_deadline)(CPUARMState *env, uint32_t cflags)
{
    CortexMCPU *cpu = cortex_m_cpu(env);

    if (cpu->counter.left > 0) {
        env_cpu(env)->cflags_next_tb = (cflags & ~CF_COUNT_MASK) |
            (cpu->model.config.core == CM_NO_MODEL ? cpu->counter.left : 1);
    }
}

/* An instruction that has stopped at a watchpoint has been paid for. */
void cortex_m_debug_excp_handler(CPUState *cs)
{
    if (icount_in_cycles && replay_mode == REPLAY_MODE_NONE &&
        cs->watchpoint_hit && (cs->watchpoint_hit->flags & BP_GDB)) {
        cs->cflags_next_tb = cs->tcg_cflags | CF_MEMI_ONLY | CF_NOIRQ |
                             CF_NO_GOTO_TB | CF_NO_GOTO_PTR | 1;
    }
    arm_debug_excp_handler(cs);
}

void cortex_m_cycles_set_flash_mode(CortexMCPU *cpu,
                                    const CortexMFlashMode *mode)
{
    if (memcmp(&cpu->model.flash.mode, mode, sizeof(*mode)) != 0) {
        cpu->model.flash.mode = *mode;
        cortex_m_model_forget(&cpu->model);
    }
}

void cortex_m_cycles_reset(CortexMCPU *cpu)
{
    CortexMPipeline state;

    cortex_m_pipeline_reset(&state);
    cortex_m_model_set_state(&cpu->model, &state);
    for (int port = 0; port < CM_NUM_PORTS; port++) {
        cortex_m_flash_empty_cache(&cpu->model.flash, port);
    }
    cpu->counter.entry_paused = cpu->returned = CM_NEVER;
}

void cortex_m_cycles_start(CortexMCPU *cpu, const CortexMConfig *config,
                           const CortexMFlashDesign *design)
{
    cortex_m_model_init(&cpu->model, config, design);
    /* A block's cost depends on its address, so aliases cannot share it. */
    CPU(cpu)->tcg_cflags &= ~CF_PCREL;
    cpu->counter.stalls = cpu->stalls;
    icount_cycles_register(&cpu->counter);
}

void cortex_m_cpu_register(const ARMCPUInfo *info)
{
    arm_cpu_register_sized(info, sizeof(CortexMCPU));
}

static int cortex_m_cycles_pre_save(void *opaque)
{
    CortexMCPU *cpu = opaque;

    cortex_m_flash_end_hits(&cpu->model.flash);
    cpu->saved = *cortex_m_model_state(&cpu->model);
    memcpy(cpu->saved_times, &cpu->saved.at, sizeof(cpu->saved_times));
    return 0;
}

static int cortex_m_cycles_pre_load(void *opaque)
{
    cortex_m_cycles_reset(opaque);
    return 0;
}

static int cortex_m_cycles_post_load(void *opaque, int version_id)
{
    CortexMCPU *cpu = opaque;

    if (!cortex_m_flash_index_caches(&cpu->model.flash) ||
        cpu->model.flash.mode.wait_states > CORTEX_M_MAX_WAIT_STATES ||
        cpu->saved.words_fetched > CM_QUEUE_WORDS || !cpu->counter.period) {
        return -EINVAL;
    }
    cpu->counter.left = cpu->counter.mark = 0;
    memcpy(&cpu->saved.at, cpu->saved_times, sizeof(cpu->saved_times));
    cortex_m_model_set_state(&cpu->model, &cpu->saved);
    cortex_m_model_forget(&cpu->model);
    return 0;
}

static const VMStateDescription vmstate_cache = {
    .name = "cortex-m-timing/cache",
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32_ARRAY(line, CortexMCache, CORTEX_M_MAX_CACHE_LINES),
        VMSTATE_UINT64_ARRAY(used, CortexMCache, CORTEX_M_MAX_CACHE_LINES),
        VMSTATE_UINT32(random, CortexMCache),
        VMSTATE_END_OF_LIST()
    }
};

/* The processor has stopped, so all its cycles are in the virtual clock. */
const VMStateDescription vmstate_cortex_m_cycles = {
    .name = "cortex-m-timing/cpu",
    .pre_save = cortex_m_cycles_pre_save,
    .pre_load = cortex_m_cycles_pre_load,
    .post_load = cortex_m_cycles_post_load,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32_EQUAL(model.config.core, CortexMCPU,
                             "this state was saved with another "
                             "cortex-m-timing.model"),
        VMSTATE_UINT64(counter.cycles, CortexMCPU),
        VMSTATE_UINT64(counter.period, CortexMCPU),
        VMSTATE_UINT32(counter.fraction, CortexMCPU),
        VMSTATE_UINT64(counter.exception_began, CortexMCPU),
        VMSTATE_UINT64_ARRAY(stalls, CortexMCPU, CYCLE_NUM_STALLS),
        VMSTATE_UINT64(counter.entry_paused, CortexMCPU),
        VMSTATE_UINT64(entry.ends, CortexMCPU),
        VMSTATE_UINT32(entry.exception, CortexMCPU),
        VMSTATE_UINT64(returned, CortexMCPU),
        VMSTATE_UINT32(saved.pc, CortexMCPU),
        VMSTATE_UINT32(saved.line, CortexMCPU),
        VMSTATE_UINT32(saved.wide_line, CortexMCPU),
        VMSTATE_UINT32(saved.prefetched_line, CortexMCPU),
        VMSTATE_UINT32(saved.fp_writes, CortexMCPU),
        VMSTATE_UINT16(saved.writes, CortexMCPU),
        VMSTATE_UINT16(saved.late_writes, CortexMCPU),
        VMSTATE_UINT8(saved.words_fetched, CortexMCPU),
        VMSTATE_UINT8(saved.data_memory, CortexMCPU),
        VMSTATE_UINT16(saved.traits, CortexMCPU),
        VMSTATE_INT16_ARRAY(saved_times, CortexMCPU, CORTEX_M_NUM_TIMES),
        VMSTATE_UINT8(model.flash.mode.wait_states, CortexMCPU),
        VMSTATE_BOOL(model.flash.mode.prefetch, CortexMCPU),
        VMSTATE_BOOL_ARRAY(model.flash.mode.cache, CortexMCPU, CM_NUM_PORTS),
        VMSTATE_STRUCT_ARRAY(model.flash.cache, CortexMCPU, CM_NUM_PORTS, 0,
                             vmstate_cache, CortexMCache),
        VMSTATE_UINT64(model.flash.time, CortexMCPU),
        VMSTATE_UINT32(model.flash.last_data_line, CortexMCPU),
        VMSTATE_END_OF_LIST()
    }
};
