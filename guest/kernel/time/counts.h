/* SPDX-License-Identifier: MIT */
/*
 * The arithmetic of the clock and the accounts. It touches no hardware, so it
 * is also tested on the host.
 */
#ifndef MK_COUNTS_H
#define MK_COUNTS_H

#include "../../common/counter.h"

/*
 * How often the fine counter reloaded between two readings that are less than
 * one wrap of the coarse counter apart, and less than 2^30 counts.
 *
 * The fine counter gives the time exactly but for whole periods. The coarse
 * one gives it to within one coarse count, which is less than half a period,
 * so rounding the difference gives the periods. However wrong the coarse
 * counter is, the time between the readings does not come out negative.
 */
static inline uint32_t mk_reloads_between(mk_counter_ratio ratio,
                                          mk_counter_reading from,
                                          mk_counter_reading to)
{
    uint32_t period = ratio.period_counts;
    uint32_t reloads = to.fine > from.fine;
    uint32_t seen = from.fine - to.fine + reloads * period;
    uint32_t roughly = ((from.coarse - to.coarse) & ratio.coarse_mask)
                       << ratio.coarse_shift;
    int32_t unseen = (int32_t)(roughly - seen + period / 2);

    if (unseen >= (int32_t)period) {
        reloads += (uint32_t)unseen / period;
    }
    return reloads;
}

static inline uint32_t mk_counts_between(mk_counter_ratio ratio,
                                         mk_counter_reading from,
                                         mk_counter_reading to)
{
    return from.fine - to.fine +
           mk_reloads_between(ratio, from, to) * ratio.period_counts;
}

/*
 * Adds a correction, in 64ths of a count, to a total. The corrections of all
 * contexts add up to 0. What rounding leaves over goes on to the next context
 * in *carry_64ths, which starts at 0, and so the corrected totals have the same
 * sum as the raw ones.
 */
static inline uint64_t mk_corrected_counts(uint64_t raw_counts,
                                           int64_t correction_64ths,
                                           int32_t *carry_64ths)
{
    int64_t exact =
        (int64_t)(raw_counts << 6) + correction_64ths + *carry_64ths;
    uint64_t counts = exact < 0 ? 0 : (uint64_t)(exact + 32) >> 6;

    *carry_64ths = (int32_t)(exact - (int64_t)(counts << 6));
    return counts;
}

#endif
