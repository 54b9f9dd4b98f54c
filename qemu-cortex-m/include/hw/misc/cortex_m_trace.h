/*
 * Cortex-M trace units: the DWT's cycle counter and the ITM
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_MISC_CORTEX_M_TRACE_H
#define HW_MISC_CORTEX_M_TRACE_H

#include "exec/memory.h"
#include "hw/clock.h"

/* Give @core the units, and map them in @memory over the NVIC's registers. */
void cortex_m_trace_create(Object *core, MemoryRegion *memory, Clock *cpuclk);

/* Turn the ITM on after each reset, as a probe that reads its output does. */
void cortex_m_trace_attach_probe(Object *core);

#endif
