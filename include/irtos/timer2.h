/* SPDX-License-Identifier: MIT */
/*
 * Timer 2, the one hardware timer that the kernel leaves free, as a periodic or
 * a one-shot interrupt. It does not depend on the tick. At the board's PCLK of
 * 50 MHz it reaches from 1 us to 10.7 s, in steps of 80 ns up to 5.2 ms.
 */
#ifndef IRTOS_TIMER2_H
#define IRTOS_TIMER2_H

#include <irtos/types.h>

MK_BEGIN_DECLS

/*
 * Gives the timer its handler, as MK_IrqAttach() does. The timer is stopped.
 * MK_ERR_STATE if it has a handler. No handler.
 */
MK_STATUS MK_Timer2Attach(const char *name, unsigned priority,
                          void (*handler)(void *argument), void *argument);

/*
 * Each of these starts the timer anew, and drops an interrupt that is waiting.
 * MK_ERR_STATE before MK_Timer2Attach(), and MK_ERR_ARGUMENT for 0 or for more
 * than the timer can count; the timer then goes on as it was. Anywhere.
 *
 * A period is as near to the one asked for as the prescaler allows, and does
 * not drift. Finding it takes up to 256 divisions, with interrupts on. Periods
 * that end while the handler is held up count as one.
 *
 * A one-shot delay is rounded up, so it is never early.
 */
MK_STATUS MK_Timer2StartPeriodic(uint32_t period_us);
MK_STATUS MK_Timer2StartOnce(uint32_t delay_us);

/*
 * The handler is not called after this, unless the caller has interrupted that
 * very call. Anywhere.
 */
void MK_Timer2Stop(void);

/* The period or delay in force, rounded down. 0 when stopped. Anywhere. */
uint64_t MK_Timer2IntervalNs(void);

MK_END_DECLS

#endif
