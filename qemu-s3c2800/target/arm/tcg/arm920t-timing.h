/*
 * ARM920T: cycle time
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef TARGET_ARM_ARM920T_TIMING_H
#define TARGET_ARM_ARM920T_TIMING_H

#include "arm920t-memory.h"
#include "system/icount-cycles.h"
#include "target/arm/cpu.h"

/* What the chip around the core decides. */
typedef struct Arm920tTimingConfig {
    Arm920tBus bus;
    uint32_t seed;
    unsigned cp15_wait;
    unsigned exception_entry;   /* of an interrupt or an abort */
} Arm920tTimingConfig;

typedef struct Arm920tTiming {
    CycleCounter counter;
    uint32_t busy;              /* see arm920t-pipeline.h */
    Arm920tMemory memory;
    uint64_t fclk_period;
    uint64_t bus_period;

    Arm920tTimingConfig config;
} Arm920tTiming;

extern const VMStateDescription vmstate_arm920t_timing;

/* For the chip.  Call these only if icount_in_cycles. */
void arm920t_timing_start(CPUState *cs, const Arm920tTimingConfig *config);
void arm920t_timing_set_clocks(CPUState *cs, uint64_t fclk_period,
                               uint64_t bus_period);

/* For the processor, likewise. */
void arm920t_timing_reset(CPUState *cs);
void arm920t_timing_control_written(CPUState *cs, uint32_t old_value);
void arm920t_timing_exception(CPUState *cs);
void arm920t_timing_debug_stop(CPUState *cs);
bool arm920t_timing_fetch_is_cached(CPUState *cs, uint32_t va);

#endif
