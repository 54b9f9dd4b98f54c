/*
 * M-profile: what the core and its NVIC tell the observer
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_INTC_ARMV7M_OBSERVER_H
#define HW_INTC_ARMV7M_OBSERVER_H

#include "hw/intc/armv7m_nvic.h"

void armv7m_observer_init(NVICState *s);

/* arm_v7m_cpu_do_interrupt(), and then the observer's callbacks. */
void armv7m_observed_interrupt(CPUState *cs);

#endif
