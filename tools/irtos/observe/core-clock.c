/* SPDX-License-Identifier: MIT */
/* The rate of a recording that counts the core's cycles. */
#include "core-clock.h"

#include "../base/base.h"

/* A clock has settled once it has been left alone so long, or at the latest. */
#define QUIET_NS 200000000
#define LATEST_NS 1000000000

static double rate_of(const struct observed_event *event)
{
    return 0x1p32 / (event->numbers[0] * 0x1p32 + event->numbers[1]);
}

void core_clock_foresee(void *data, const struct observed_event *event)
{
    struct core_clock *clock = data;

    bool is_due = event->ns > MIN(clock->changed_ns + QUIET_NS, LATEST_NS);

    if (event->letter == OBSERVER_CLOCK && !clock->is_settled &&
        (!is_due || !clock->cycles_per_ns)) {
        clock->cycles_per_ns = rate_of(event);
        clock->changed_ns = event->ns;
    }
    clock->is_settled |= is_due;
}

void core_clock_check(struct core_clock *clock,
                      const struct observed_event *event)
{
    if (event->letter == OBSERVER_CLOCK && event->ns > clock->changed_ns &&
        !clock->has_warned) {
        clock->has_warned = true;
        warn("the core's clock changed from %g to %g MHz by %.3f s; times and "
             "shares stay right, but a count is still a cycle at %g MHz",
             clock->cycles_per_ns * 1e3, rate_of(event) * 1e3, event->ns * 1e-9,
             clock->cycles_per_ns * 1e3);
    }
}
