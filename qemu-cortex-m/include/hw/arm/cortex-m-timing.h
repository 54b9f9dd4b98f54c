/*
 * Cortex-M: cycle time
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_ARM_CORTEX_M_TIMING_H
#define HW_ARM_CORTEX_M_TIMING_H

#include "hw/clock.h"

#define TYPE_CORTEX_M_TIMING "cortex-m-timing"

/* For the armv7m container, once it has realized @cpu. */
bool cortex_m_timing_create(Object *parent, CPUState *cpu, Clock *cpuclk,
                            Error **errp);

/* What firmware has asked of a flash controller. */
typedef struct CortexMFlashControl {
    unsigned wait_states;
    bool prefetch;
    bool code_cache;
    bool data_cache;

    /* Empty that cache now. */
    bool reset_code_cache;
    bool reset_data_cache;
} CortexMFlashControl;

/*
 * For a flash controller, at reset and after each write.  The setting migrates
 * with the processor.  Without -icount shift=cycles this does nothing.
 */
void cortex_m_timing_control_flash(const CortexMFlashControl *control);

#endif
