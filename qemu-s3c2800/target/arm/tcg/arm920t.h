/*
 * ARM920T processor: what its files share
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef TARGET_ARM_ARM920T_H
#define TARGET_ARM_ARM920T_H

#include "arm920t-timing.h"
#include "target/arm/cpu.h"

#define TYPE_ARM920T_CPU ARM_CPU_TYPE_NAME("arm920t")
typedef struct Arm920tCPU Arm920tCPU;
DECLARE_INSTANCE_CHECKER(Arm920tCPU, ARM920T_CPU, TYPE_ARM920T_CPU)

/* What has been logged.  It has no effect on the guest, and is not migrated. */
typedef struct Arm920tStray {
    uint32_t first_pc;
    uint32_t last_pc;
    bool in_loop;
    bool in_empty_flash;
} Arm920tStray;

struct Arm920tCPU {
    ARMCPU parent_obj;

    Arm920tTiming timing;
    Arm920tStray stray;
};

/* Write CP15's control register, as the guest does. */
void arm920t_set_control(Arm920tCPU *cpu, uint32_t value);

void arm920t_translate_timed(CPUState *cs, TranslationBlock *tb, int *max_insns,
                             vaddr pc, void *host_pc);

bool arm920t_exception_repeats(CPUState *cs);
void arm920t_log_exception_loop(CPUState *cs, Arm920tStray *stray);
void arm920t_log_empty_flash(CPUState *cs, Arm920tStray *stray, vaddr pc,
                             const void *host_pc);

#endif
