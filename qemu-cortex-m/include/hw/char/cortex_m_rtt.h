/*
 * A probe's side of SEGGER RTT
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_CHAR_CORTEX_M_RTT_H
#define HW_CHAR_CORTEX_M_RTT_H

/* Join channel 0 of the control block at @address to the console. */
void cortex_m_rtt_start(CPUState *cpu, uint32_t address);

#endif
