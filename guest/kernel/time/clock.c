/* SPDX-License-Identifier: MIT */
/*
 * A 64-bit clock out of the board's two counters. The fine one gives the count,
 * and the coarse one how many periods went by unseen.
 */
#include "time.h"

struct mk_clock mk_clock;

MK_COMPACT void mk_clock_start(bool ticking)
{
    mk_board_start_counters(ticking);
    mk_clock.last = mk_board_read_counters();
    mk_cpu.zero_counts = mk_clock.ratio.period_counts - 1;
    mk_clock.ticks = 0;
    mk_cpu.start_clocks = mk_cpu.zero_counts;
}

uint32_t mk_clock_read(void)
{
    mk_counter_reading now = mk_board_read_counters();
    uint32_t reloads = mk_reloads_between(mk_clock.ratio, mk_clock.last, now);

    mk_clock.last = now;
    if (reloads) {
        uint32_t counts = reloads * mk_clock.ratio.period_counts;

        mk_clock.ticks += reloads;
        mk_cpu.zero_counts += counts;
        mk_cpu.start_clocks += counts;
    }
    return now.fine;
}

uint32_t MK_ClockHz(void)
{
    return mk_clock.hz;
}

uint32_t MK_CountsPerTick(void)
{
    return mk_clock.ratio.period_counts;
}

uint32_t MK_MsToTicks(uint32_t ms)
{
    uint64_t tick = (uint64_t)MK_CountsPerTick() * 1000;
    uint64_t ticks = ((uint64_t)ms * mk_clock.hz + tick - 1) / tick;

    return ticks < MK_MAX_TICKS ? ticks : MK_MAX_TICKS;
}

uint64_t MK_UsToCounts(uint32_t us)
{
    return ((uint64_t)us * mk_clock.hz + 999999) / 1000000;
}

uint64_t MK_CountsToNs(uint64_t counts)
{
    const uint64_t ns_per_second = 1000000000;

    return counts / mk_clock.hz * ns_per_second +
           counts % mk_clock.hz * ns_per_second / mk_clock.hz;
}
