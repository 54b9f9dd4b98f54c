/* SPDX-License-Identifier: MIT */
/* Sleeps and time-outs in units of time, which are never early. */
#include "sched.h"

static uint64_t ms_to_counts(uint32_t ms)
{
    return ((uint64_t)ms * MK_ClockHz() + 999) / 1000;
}

static uint64_t ticks_covering(uint64_t counts)
{
    return (counts + MK_CountsPerTick() - 1) / MK_CountsPerTick();
}

/* The wait may begin just before a tick, so the first tick does not count. */
static uint32_t timeout_of(uint64_t counts)
{
    uint64_t ticks = counts ? ticks_covering(counts) + 1 : MK_NO_WAIT;

    return ticks <= MK_MAX_TICKS ? ticks : MK_FOREVER;
}

uint32_t MK_TimeoutUs(uint32_t us)
{
    return timeout_of(MK_UsToCounts(us));
}

uint32_t MK_TimeoutMs(uint32_t ms)
{
    return timeout_of(ms_to_counts(ms));
}

/* Most of the count that the clock shows may have gone already. */
static MK_STATUS sleep_counts(uint64_t now, uint64_t counts)
{
    return counts ? MK_TaskSleepUntil(ticks_covering(now + 1 + counts)) : MK_OK;
}

MK_STATUS MK_TaskSleepUs(uint32_t us)
{
    uint64_t now = MK_ClockCounts();

    return sleep_counts(now, MK_UsToCounts(us));
}

MK_STATUS MK_TaskSleepMs(uint32_t ms)
{
    uint64_t now = MK_ClockCounts();

    return sleep_counts(now, ms_to_counts(ms));
}

uint32_t MK_TicksUntilDue(void)
{
    uint32_t irq_state = mk_critical_enter();
    uint32_t ticks = MK_FOREVER;

    if (!mk_list_empty(&mk_alarms)) {
        const MK_NODE *first = (const MK_NODE *)mk_alarms.next;
        uint32_t now = MK_TickCount();

        ticks = mk_key_before(now, first->key) ? first->key - now : 0;
    }
    mk_critical_exit(irq_state);
    return ticks;
}
