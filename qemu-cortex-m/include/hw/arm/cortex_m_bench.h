/*
 * The test bench around a Cortex-M board
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_ARM_CORTEX_M_BENCH_H
#define HW_ARM_CORTEX_M_BENCH_H

#include "hw/char/cortex_m_console.h"
#include "target/arm/cpu-qom.h"

/* Give a machine the properties "stimulus", "probe" and "rtt". */
void cortex_m_bench_add_properties(MachineClass *mc);

/* For armv7m_load_kernel(), which every board calls once it is built. */
void cortex_m_bench_attach(ARMCPU *cpu);

#endif
