/*
 * Counting a Clock's cycles
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * For timers that guests measure themselves with.  A ptimer drops the fraction
 * of a nanosecond at each reload; this keeps the phase of the clock for ever.
 *
 * In cycle time the CPU moves the virtual clock by its Clock's period, in
 * 2^-32 ns.  The counter then uses the same period, and the fraction that the
 * virtual clock leaves out, so that it counts exactly the CPU's cycles.
 */

#include "qemu/osdep.h"
#include "qemu/host-utils.h"
#include "qemu/int128.h"
#include "qemu/timer.h"
#include "hw/clock-counter.h"
#include "migration/vmstate.h"
#include "system/icount-cycles.h"

static Int128 product(uint64_t a, uint64_t b)
{
    uint64_t low, high;

    mulu64(&low, &high, a, b);
    return int128_make128(low, high);
}

/* Return the quotient, or UINT64_MAX if it is greater. */
static uint64_t divide(Int128 dividend, uint64_t divisor, uint64_t *remainder)
{
    uint64_t low = int128_getlo(dividend), high = int128_gethi(dividend);

    if (!high) {
        *remainder = low % divisor;
        return low / divisor;
    }
    *remainder = divu128(&low, &high, divisor);
    return high ? UINT64_MAX : low;
}

uint64_t clock_counter_take(ClockCounter *counter)
{
    int64_t ns = qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);
    const CycleCounter *cpu = icount_cycles_counter();
    uint32_t fraction = cpu ? cpu->fraction : 0;
    Int128 units = product(ns - counter->ns, counter->ns_units);

    units = int128_add(units, int128_make64(counter->phase + fraction));
    units = int128_sub(units, int128_make64(counter->fraction));
    counter->ns = ns;
    counter->fraction = fraction;
    if (!counter->cycle_units || !int128_nonneg(units)) {
        return 0;
    }
    return divide(units, counter->cycle_units, &counter->phase);
}

/*
 * A Clock truncates its period.  Return the whole number of hertz that it was
 * made from, perhaps through dividers, or 0 if there is none.
 */
static uint64_t whole_hz(uint64_t period)
{
    uint64_t hz = period ? CLOCK_PERIOD_1SEC / period : 0;

    return CLOCK_PERIOD_1SEC - hz * period < NANOSECONDS_PER_SECOND ? hz : 0;
}

void clock_counter_follow(ClockCounter *counter, const Clock *clock)
{
    uint64_t hz = icount_in_cycles ? 0 : whole_hz(clock_get(clock));
    uint64_t cycle_units = hz ? NANOSECONDS_PER_SECOND : clock_get(clock);
    uint64_t remainder;

    /* The cycle under way keeps the share of it that has passed. */
    counter->phase = !counter->cycle_units ? 0 :
        divide(product(counter->phase, cycle_units), counter->cycle_units,
               &remainder);
    counter->ns_units = hz ?: 1ULL << 32;
    counter->cycle_units = cycle_units;
}

void clock_counter_set_timer(const ClockCounter *counter, QEMUTimer *timer,
                             uint64_t edges)
{
    Int128 units = product(edges, counter->cycle_units);
    uint64_t ns = UINT64_MAX, remainder;

    if (counter->cycle_units) {
        units = int128_add(units, int128_make64(counter->fraction));
        units = int128_sub(units, int128_make64(counter->phase));

        /* Rounded up, it would let a CPU that is at the edge run on. */
        ns = MAX(1, divide(units, counter->ns_units, &remainder));
    }
    if (ns < INT64_MAX - counter->ns) {
        timer_mod_ns(timer, counter->ns + ns);
    } else {
        timer_del(timer);
    }
}

static int clock_counter_post_load(void *opaque, int version_id)
{
    ClockCounter *counter = opaque;

    return counter->ns < 0 || (counter->cycle_units && !counter->ns_units) ?
           -EINVAL : 0;
}

const VMStateDescription vmstate_clock_counter = {
    .name = "clock-counter",
    .version_id = 1,
    .minimum_version_id = 1,
    .post_load = clock_counter_post_load,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT64(ns_units, ClockCounter),
        VMSTATE_UINT64(cycle_units, ClockCounter),
        VMSTATE_INT64(ns, ClockCounter),
        VMSTATE_UINT32(fraction, ClockCounter),
        VMSTATE_UINT64(phase, ClockCounter),
        VMSTATE_END_OF_LIST()
    }
};
