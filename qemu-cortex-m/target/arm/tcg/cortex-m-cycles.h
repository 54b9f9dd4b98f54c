/*
 * Cortex-M: cycle time
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef TARGET_ARM_CORTEX_M_CYCLES_H
#define TARGET_ARM_CORTEX_M_CYCLES_H

#include "cortex-m-cpu.h"
#include "cortex-m-memo.h"
#include "system/icount-cycles.h"

/* An interrupt's entry, up to the choice of its handler. */
typedef struct CortexMEntry {
    uint64_t ends;
    uint32_t exception; /* the most urgent so far */
} CortexMEntry;

#define CM_NEVER UINT64_MAX

/* Every M-profile processor is one of these. */
typedef struct CortexMCPU {
    ARMCPU parent_obj;

    CycleCounter counter;
    uint64_t stalls[CYCLE_NUM_STALLS];
    CortexMModel model;
    CortexMEntry entry;
    uint64_t returned;  /* the cycle after the last return from an exception */

    /* Only for migration. */
    CortexMPipeline saved;
    int16_t saved_times[CORTEX_M_NUM_TIMES];
} CortexMCPU;

static inline CortexMCPU *cortex_m_cpu(CPUARMState *env)
{
    return container_of(env, CortexMCPU, parent_obj.env);
}

extern const VMStateDescription vmstate_cortex_m_cycles;

/* For the chip.  Call these only if icount_in_cycles. */
void cortex_m_cycles_start(CortexMCPU *cpu, const CortexMConfig *config,
                           const CortexMFlashDesign *design);
void cortex_m_cycles_reset(CortexMCPU *cpu);
void cortex_m_cycles_set_flash_mode(CortexMCPU *cpu,
                                    const CortexMFlashMode *mode);

static inline void cortex_m_cycles_spend(CortexMCPU *cpu,
                                         const CortexMOutcome *outcome)
{
    typedef uint64_t Stalls
        __attribute__((vector_size(sizeof(cpu->stalls)), aligned(8)));

    *(Stalls *)cpu->stalls += *(const Stalls *)outcome->stalls;
    cpu->model.state = outcome->to;
    cpu->counter.left -= outcome->cycles;
}

#endif
