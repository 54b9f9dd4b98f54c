/* SPDX-License-Identifier: MIT */
/*
 * From a time to a timer's divider, prescaler and reload value. It touches no
 * hardware, so it is also tested on the host.
 */
#ifndef MK_TIMER2_SETTING_H
#define MK_TIMER2_SETTING_H

#include <stdbool.h>
#include <stdint.h>

#define MK_TIMER2_MIN_DIVIDER 4U
#define MK_TIMER2_MAX_DIVIDER 32U
#define MK_TIMER2_MAX_PRESCALE 256U
#define MK_TIMER2_MAX_COUNTS 65536U

/* An interval lasts the product of these, in cycles of PCLK. */
typedef struct {
    uint32_t divider;
    uint32_t prescale;
    uint32_t counts;
} mk_timer2_setting;

static inline uint32_t mk_timer2_cycles(mk_timer2_setting setting)
{
    return setting.divider * setting.prescale * setting.counts;
}

/* Rounds up. 0 if the timer cannot count that long. */
static inline uint32_t mk_timer2_us_to_cycles(uint32_t us, uint32_t pclk_hz)
{
    const uint32_t limit =
        MK_TIMER2_MAX_DIVIDER * MK_TIMER2_MAX_PRESCALE * MK_TIMER2_MAX_COUNTS;
    uint64_t cycles = ((uint64_t)us * pclk_hz + 999999) / 1000000;

    return cycles <= limit ? cycles : 0;
}

/* The setting with the shortest count that lasts `cycles` or more. */
static inline mk_timer2_setting mk_timer2_at_least(uint32_t cycles)
{
    uint32_t count_cycles = (cycles - 1) / MK_TIMER2_MAX_COUNTS + 1;
    mk_timer2_setting setting = { .divider = MK_TIMER2_MIN_DIVIDER };

    while (setting.divider * MK_TIMER2_MAX_PRESCALE < count_cycles) {
        setting.divider *= 2;
    }
    setting.prescale = (count_cycles - 1) / setting.divider + 1;
    setting.counts = (cycles - 1) / (setting.divider * setting.prescale) + 1;
    return setting;
}

/*
 * The nearest setting with that divider. A longer count may fit better: at
 * 50 MHz a second needs a prescale of 191, but only 200 and 250 are exact.
 */
static inline mk_timer2_setting mk_timer2_nearest(uint32_t cycles)
{
    mk_timer2_setting best = mk_timer2_at_least(cycles);
    uint32_t least_error = mk_timer2_cycles(best) - cycles;

    /* No setting is nearer than the nearest multiple of the divider. */
    for (mk_timer2_setting next = best; least_error > best.divider / 2 &&
                                        next.prescale <= MK_TIMER2_MAX_PRESCALE;
         next.prescale++) {
        uint32_t count_cycles = next.divider * next.prescale;

        next.counts = (cycles + count_cycles / 2) / count_cycles;

        uint32_t actual = mk_timer2_cycles(next);
        uint32_t error = actual > cycles ? actual - cycles : cycles - actual;

        if (next.counts && error < least_error) {
            best = next;
            least_error = error;
        }
    }
    return best;
}

#endif
