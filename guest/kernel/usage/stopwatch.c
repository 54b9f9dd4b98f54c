/* SPDX-License-Identifier: MIT */
/* A stopwatch on the caller's own CPU time. */
#include "usage.h"

#define COST_ROUNDS 64

/* 0 until the first MK_StopwatchStart() has measured the cost. */
static uint32_t cost_counts;
static bool cost_known;

/* The same instructions for a task as for a handler, so one cost serves. */
static MK_NOINLINE uint64_t own_counts(void)
{
    uint32_t mask_state = mk_port_mask_all();

    MK_ClockCounts();

    const MK_ACCOUNT *owner = mk_cpu.owner;
    const MK_TASK *task = mk_cpu.current ?: &mk_idle;
    MK_COUNTERS counters = owner->counters;
    int64_t as_task = mk_task_correction(task, &counters, false);
    int64_t correction =
        mk_in_handler() ? mk_irq_correction(&counters) : as_task;

    mk_port_irq_restore(mask_state);
    return mk_account_counts(&counters, correction);
}

/*
 * Between its reading and the next, a start and a read together run what one
 * round of this loop does, give or take a few instructions. A reset in
 * between spoils the result.
 */
static MK_COLD void measure_cost(uint32_t resets)
{
    MK_ClockCounts();

    uint64_t first = own_counts();
    uint64_t last = first;

    for (unsigned round = 0; round < COST_ROUNDS; round++) {
        last = own_counts();
    }
    if (resets == mk_account.resets) {
        cost_counts = (uint32_t)(last - first + COST_ROUNDS / 2) / COST_ROUNDS;
        cost_known = true;
    }
}

void MK_StopwatchStart(MK_STOPWATCH *stopwatch)
{
    while (!cost_known) {
        measure_cost(mk_account.resets);
    }
    stopwatch->cost_counts = cost_counts;
    stopwatch->start_counts = own_counts();
}

uint64_t MK_StopwatchRead(const MK_STOPWATCH *stopwatch)
{
    int64_t counts = (int64_t)(own_counts() - stopwatch->start_counts -
                               stopwatch->cost_counts);

    return counts > 0 ? counts : 0;
}
