/* SPDX-License-Identifier: MIT */
/* Time since MK_Start(). Every call here may be made anywhere. */
#ifndef IRTOS_CLOCK_H
#define IRTOS_CLOCK_H

#include <irtos/types.h>

MK_BEGIN_DECLS

/*
 * The monotonic clock, in counts of timer 0. It is right even when interrupts
 * have been off for 10 s, or for 1.3 s if the tick is under 500 us. Past that
 * it may lose a wrap of timer 1, and goes on from there.
 */
uint64_t MK_ClockCounts(void);

/* Whole ticks on that clock. */
uint64_t MK_TickCount(void);

/* Counts in a second, and in a tick. */
uint32_t MK_ClockHz(void);
uint32_t MK_CountsPerTick(void);

/*
 * These two round up, and the first stops at MK_MAX_TICKS. It suits a period.
 * As a time-out it can end up to a tick early, since the first tick may be
 * about to come.
 */
uint32_t MK_MsToTicks(uint32_t ms);
uint64_t MK_UsToCounts(uint32_t us);

/*
 * A time-out, for any call that takes one, that is never early:
 *
 *     MK_SemaphoreGet(&done, MK_TimeoutMs(5));
 *
 * It is less than two ticks late, and may be worked out once and kept. 0 gives
 * MK_NO_WAIT, and more than MK_MAX_TICKS gives MK_FOREVER.
 */
uint32_t MK_TimeoutUs(uint32_t us);
uint32_t MK_TimeoutMs(uint32_t ms);

/*
 * The ticks until the first sleep, time-out or timer is due, or MK_FOREVER if
 * there is none. Nothing is due sooner unless a handler or a task starts it.
 */
uint32_t MK_TicksUntilDue(void);

/* Rounds down. */
uint64_t MK_CountsToNs(uint64_t counts);

MK_END_DECLS

#endif
