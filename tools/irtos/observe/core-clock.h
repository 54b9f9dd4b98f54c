/* SPDX-License-Identifier: MIT */
/*
 * The rate of a recording that counts the core's cycles. A recording has one
 * rate, but firmware starts on an oscillator and then sets up its PLL.
 */
#ifndef CORE_CLOCK_H
#define CORE_CLOCK_H

#include <stdbool.h>

#include "events.h"

/* It starts out as zeros. */
struct core_clock {
    double cycles_per_ns; /* 0 if the observer has told of none */
    bool is_settled;      /* so that `cycles_per_ns` stays */
    uint64_t changed_ns;
    bool has_warned;
};

/* An event_handler that looks ahead of the translator, until `is_settled`. */
void core_clock_foresee(void *data, const struct observed_event *event);

/* Each event in its turn. Warns of a change that has come too late. */
void core_clock_check(struct core_clock *clock,
                      const struct observed_event *event);

#endif
