/*
 * Cortex-M: cycle time
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef TARGET_ARM_CORTEX_M_CYCLES_H
#define TARGET_ARM_CORTEX_M_CYCLES_H

#include "cortex-m-cpu.h"
#include "system/icount-cycles.h"

/* Every M-profile processor is one of these. */
typedef struct CortexMCPU {
    ARMCPU parent_obj;

    CycleCounter counter;
    uint64_t stalls[CYCLE_NUM_STALLS];
} CortexMCPU;

static inline CortexMCPU *cortex_m_cpu(CPUARMState *env)
{
    return container_of(env, CortexMCPU, parent_obj.env);
}

extern const VMStateDescription vmstate_cortex_m_cycles;

void cortex_m_cycles_start(CortexMCPU *cpu);

#endif
