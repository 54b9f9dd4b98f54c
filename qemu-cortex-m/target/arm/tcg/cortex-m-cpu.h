/*
 * Cortex-M: what QEMU's processor calls for cycle time
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef TARGET_ARM_CORTEX_M_CPU_H
#define TARGET_ARM_CORTEX_M_CPU_H

#include "target/arm/cpu.h"

/* As arm_cpu_register(), for a type whose instance is larger than ARMCPU. */
void arm_cpu_register_sized(const ARMCPUInfo *info, size_t instance_size);
void cortex_m_cpu_register(const ARMCPUInfo *info);

void cortex_m_translate_code(CPUState *cs, TranslationBlock *tb, int *max_insns,
                             vaddr pc, void *host_pc);
void cortex_m_debug_excp_handler(CPUState *cs);

/* While an interrupt could be taken.  If false, ask again a little later. */
bool cortex_m_ready_for_interrupt(CPUARMState *env);

/* Each after the event, when the PC is where the core goes on. */
void cortex_m_exception_taken(CPUARMState *env, bool tail_chain);
void cortex_m_exception_returned(CPUARMState *env, bool fp_frame);
void cortex_m_fp_stacked_lazily(CPUARMState *env);

#endif
