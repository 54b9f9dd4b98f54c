/*
 * Counting a Clock's cycles
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_CLOCK_COUNTER_H
#define HW_CLOCK_COUNTER_H

#include "hw/clock.h"

/* Times are in a unit of which a nanosecond and a cycle are whole numbers. */
typedef struct ClockCounter {
    uint64_t ns_units;
    uint64_t cycle_units;   /* 0 while the clock is stopped */

    /* The time up to which cycles have been taken. */
    int64_t ns;
    uint32_t fraction;      /* in 2^-32 ns */
    uint64_t phase;         /* the units from the last edge to that time */
} ClockCounter;

extern const VMStateDescription vmstate_clock_counter;

#define VMSTATE_CLOCK_COUNTER(field, state) \
    VMSTATE_STRUCT(field, state, 1, vmstate_clock_counter, ClockCounter)

/* Return the number of edges since the last call. */
uint64_t clock_counter_take(ClockCounter *counter);

/* Go on at the present rate of @clock.  Take the old rate's edges first. */
void clock_counter_follow(ClockCounter *counter, const Clock *clock);

/*
 * Set @timer for @edges after those taken.  It may fire a nanosecond early, so
 * its callback must take the edges, and call this again if one is lacking.
 */
void clock_counter_set_timer(const ClockCounter *counter, QEMUTimer *timer,
                             uint64_t edges);

#endif
