/*
 * M-profile: sleep, the event register, and lockup
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_INTC_ARMV7M_SLEEP_H
#define HW_INTC_ARMV7M_SLEEP_H

struct NVICState;

/* For SysemuCPUOps and TCGCPUOps. */
bool armv7m_has_work(CPUState *cs);
bool armv7m_exec_halt(CPUState *cs);

/* WFE.  It may halt the core, so the caller must leave cpu_exec(). */
void armv7m_wait_for_event(struct NVICState *s);

/* An exception has become pending, which SEVONPEND makes an event. */
void armv7m_became_pending(struct NVICState *s);

/* A handler has returned and nothing has tail-chained, so SLEEPONEXIT acts. */
void armv7m_sleep_on_exit(struct NVICState *s);

/* Halt the core until reset.  Only for the CPU's thread, inside cpu_exec(). */
G_NORETURN void armv7m_lock_up(struct NVICState *s, const char *reason);

extern const VMStateDescription vmstate_nvic_sleep;

#endif
