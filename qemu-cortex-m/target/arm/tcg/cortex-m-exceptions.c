/*
 * Cortex-M: the cycles of exceptions
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "cortex-m-cycles.h"
#include "hw/intc/armv7m_nvic.h"
#include "internals.h"
#include "system/replay.h"

static bool has_model(const CortexMCPU *cpu)
{
    return cpu->model.config.core != CM_NO_MODEL;
}

static bool stacks_fp_at_entry(CPUARMState *env)
{
    return (env->v7m.control[M_REG_S] & R_V7M_CONTROL_FPCA_MASK) &&
           !(env->v7m.fpccr[M_REG_S] & R_V7M_FPCCR_LSPEN_MASK);
}

/*
 * The core chooses a handler only when it has pushed the frame.  So let those
 * cycles pass first, with a pause at each timer's deadline.  An interrupt that
 * arrives late in them is then taken in place of the first, on the same frame.
 */
bool cortex_m_ready_for_interrupt(CPUARMState *env)
{
    CortexMCPU *cpu = cortex_m_cpu(env);
    const CortexMConfig *config = &cpu->model.config;
    CycleCounter *counter = &cpu->counter;
    CortexMEntry *entry = &cpu->entry;
    uint64_t now = cycle_counter_now(counter);
    unsigned chain, delay;

    if (!has_model(cpu)) {
        return true;
    }
    chain = cortex_m_transition_cycles(config, CM_TAIL_CHAIN);
    if (counter->entry_paused != now) {
        delay = MAX(cortex_m_model_state(&cpu->model)->at.nvic_written, 0);
        if (delay) {
            cycle_counter_set_left(counter, MIN(counter->left, (int)delay));
            return false;
        }
        counter->exception_began = now;
        /* The core abandons a return, and keeps the frame on the stack. */
        delay = cpu->returned == now ? chain :
                cortex_m_transition_cycles(config, CM_ENTRY) +
                (stacks_fp_at_entry(env) ? CORTEX_M_FP_FRAME_CYCLES : 0);
        entry->ends = now + delay;
    } else if (entry->exception != env->nvic->vectpending) {
        entry->ends = MAX(entry->ends, now + chain);
    }
    entry->exception = env->nvic->vectpending;

    /* A replay could not pause, for it finds its way by instructions. */
    delay = entry->ends - now;
    if (replay_mode == REPLAY_MODE_NONE && counter->left < (int)delay) {
        delay = MAX(counter->left, 0);
    }
    counter->left -= delay;
    counter->entry_paused = now + delay;
    return counter->entry_paused == entry->ends;
}

static void spend(CortexMCPU *cpu, CortexMException *exception)
{
    CPUARMState *env = &cpu->parent_obj.env;
    CortexMOutcome outcome;

    exception->vector = env->v7m.vecbase[M_REG_NS] + 4 * env->v7m.exception;
    exception->pc = env->regs[15];
    outcome = cortex_m_model_exception(&cpu->model, exception);
    cortex_m_cycles_spend(cpu, &outcome);
}

void cortex_m_exception_taken(CPUARMState *env, bool tail_chain)
{
    CortexMCPU *cpu = cortex_m_cpu(env);
    uint64_t now = cycle_counter_now(&cpu->counter);
    bool paid = has_model(cpu) && cpu->counter.entry_paused == now;
    CortexMException exception = {
        .transition = tail_chain && !paid ? CM_TAIL_CHAIN : CM_ENTRY,
        .fp_frame = !tail_chain && !paid &&
                    !(env->regs[14] & R_V7M_EXCRET_FTYPE_MASK) &&
                    !(env->v7m.fpccr[M_REG_S] & R_V7M_FPCCR_LSPEN_MASK),
    };

    if (paid) {
        /* What the pipeline adds is then only the handler's slow memory. */
        cpu->counter.left += cortex_m_transition_cycles(&cpu->model.config,
                                                        CM_ENTRY);
        cpu->counter.entry_paused = CM_NEVER;
    } else {
        cpu->counter.exception_began = now;
    }
    if (has_model(cpu)) {
        spend(cpu, &exception);
    }
}

void cortex_m_exception_returned(CPUARMState *env, bool fp_frame)
{
    CortexMCPU *cpu = cortex_m_cpu(env);

    if (has_model(cpu)) {
        spend(cpu, &(CortexMException){ CM_RETURN, fp_frame });
        cpu->returned = cycle_counter_now(&cpu->counter);
    }
}

void cortex_m_fp_stacked_lazily(CPUARMState *env)
{
    CortexMCPU *cpu = cortex_m_cpu(env);

    if (has_model(cpu)) {
        cpu->counter.left -= CORTEX_M_FP_FRAME_CYCLES;
    }
}
