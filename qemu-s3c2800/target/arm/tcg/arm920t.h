/*
 * ARM920T processor: what its files share
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef TARGET_ARM_ARM920T_H
#define TARGET_ARM_ARM920T_H

#include "target/arm/cpu.h"

/* What has been logged.  It has no effect on the guest, and is not migrated. */
typedef struct Arm920tStray {
    uint32_t first_pc;
    uint32_t last_pc;
    unsigned repeats;
    bool in_empty_flash;
} Arm920tStray;

bool arm920t_exception_repeats(CPUState *cs);
void arm920t_log_exception_loop(CPUState *cs, Arm920tStray *stray);
void arm920t_log_empty_flash(CPUState *cs, Arm920tStray *stray, vaddr pc,
                             const void *host_pc);

#endif
