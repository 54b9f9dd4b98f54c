/* SPDX-License-Identifier: MIT */
/*
 * The two down-counters that a board gives the clock. They run from one clock,
 * so once started they keep a fixed ratio.
 *
 * The fine one measures all time. It shows period_counts - 1 down to 0, and
 * each reload is a tick. The coarse one only tells how many periods went by
 * unseen. Either may have any width, if a period is at most 2^30 fine counts
 * and at least three coarse ones. A counter that counts up serves when it is
 * negated.
 */
#ifndef MK_COUNTER_H
#define MK_COUNTER_H

#include <stdint.h>

typedef struct {
    uint32_t fine;
    uint32_t coarse;
} mk_counter_reading;

typedef struct {
    uint32_t period_counts;
    uint32_t coarse_shift; /* a coarse count lasts 2^n fine ones */
    uint32_t coarse_mask;  /* the coarse counter's bits, which it uses all of */
} mk_counter_ratio;

#endif
