/* SPDX-License-Identifier: MIT */
/* What the boards with a Cortex-M have in common. */
#ifndef CORTEX_M_H
#define CORTEX_M_H

#include "boards.h"

#define NMI_PENDSV_SYSTICK (1 << 2 | 1 << 14 | 1 << 15)

/* For a struct board. Sources are the core's exception numbers. */
#define CORTEX_M_BOARD                                    \
    .processor = &processor_armv7m, .clock_name = "core", \
    .estimates_property = "cortex-m-timing.estimates",    \
    .console_action = "console", .has_probe = true,       \
    .first_irq = VECTOR_FIRST_IRQ, .raised_exceptions = NMI_PENDSV_SYSTICK

#endif
