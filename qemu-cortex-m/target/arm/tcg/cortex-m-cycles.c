/*
 * Cortex-M: cycle time
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * This joins the model to the running processor: it has the helpers, exceptions
 * and migration.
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

/* Make the next block short enough to end by the deadline. */
void HELPER(cortex_m_near_deadline)(CPUARMState *env, uint32_t cflags)
{
    int32_t left = cortex_m_cpu(env)->counter.left;

    if (left > 0) {
        env_cpu(env)->cflags_next_tb = (cflags & ~CF_COUNT_MASK) | left;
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

void cortex_m_cycles_start(CortexMCPU *cpu)
{
    /* A block's cost depends on its address, so aliases cannot share it. */
    CPU(cpu)->tcg_cflags &= ~CF_PCREL;
    cpu->counter.stalls = cpu->stalls;
    icount_cycles_register(&cpu->counter);
}

void cortex_m_cpu_register(const ARMCPUInfo *info)
{
    arm_cpu_register_sized(info, sizeof(CortexMCPU));
}

static int cortex_m_cycles_post_load(void *opaque, int version_id)
{
    CortexMCPU *cpu = opaque;

    cpu->counter.left = cpu->counter.mark = 0;
    return cpu->counter.period ? 0 : -EINVAL;
}

/* The processor has stopped, so all its cycles are in the virtual clock. */
const VMStateDescription vmstate_cortex_m_cycles = {
    .name = "cortex-m-timing/cpu",
    .post_load = cortex_m_cycles_post_load,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT64(counter.cycles, CortexMCPU),
        VMSTATE_UINT64(counter.period, CortexMCPU),
        VMSTATE_UINT32(counter.fraction, CortexMCPU),
        VMSTATE_UINT64(counter.exception_began, CortexMCPU),
        VMSTATE_UINT64_ARRAY(stalls, CortexMCPU, CYCLE_NUM_STALLS),
        VMSTATE_END_OF_LIST()
    }
};
