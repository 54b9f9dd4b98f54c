/* SPDX-License-Identifier: MIT */
/*
 * The usage layer: snapshots, statistics, periodic jobs, CPU budgets and
 * stopwatches. It turns the accounts into figures.
 *
 * It reads the accounts of every task and handler, and owns their other
 * figures: loads, jobs, time ready and longest runs. Only MK_UsageReset()
 * changes a total. All the totals of a snapshot are from one instant, and add
 * up to its elapsed time exactly. IRQ is never off for a time that grows with
 * the number of tasks.
 */
#ifndef MK_USAGE_H
#define MK_USAGE_H

#include "../sync/sync.h"

/* Snapshots. IRQ may be on. */

/* Makes this the instant of every later snapshot. All interrupts are masked. */
void mk_usage_stop(void);

typedef void mk_visitor(void *data, MK_ACCOUNT *account,
                        const MK_TOTALS *totals);

/*
 * Fills in `snapshot`, but for its `contexts`, and then gives the visitor each
 * context's totals at that instant. Preemption is off.
 */
void mk_usage_visit(MK_SNAPSHOT *snapshot, mk_visitor *visit, void *data);

static inline MK_KIND mk_usage_kind(const MK_ACCOUNT *account)
{
    if (account->id >= IRTOS_ID_FIRST_TASK) {
        return MK_KIND_TASK;
    }
    if (account->id < IRTOS_ID_ENDED) {
        return MK_KIND_ISR;
    }
    return account->id == IRTOS_ID_IDLE ? MK_KIND_IDLE : MK_KIND_ENDED;
}

static inline uint64_t mk_usage_slices(const MK_ACCOUNT *account,
                                       const MK_COUNTERS *counters)
{
    return counters->interruptions + counters->voluntary_switches +
           (account->id < IRTOS_ID_ENDED
                ? 0
                : ((const MK_TASK *)account)->t_Preemptions);
}

/* All that is known of a context that had `totals` at the time `counts`. */
void mk_usage_describe(const MK_ACCOUNT *account, const MK_TOTALS *totals,
                       uint64_t counts, MK_USAGE *usage);

/* The jobs of a periodic task, with those that are late by `counts`. */
MK_WEAK void mk_period_describe(const MK_PERIOD *period, uint64_t counts,
                                MK_JOBS *jobs);

/* Statistics. All interrupts are masked. */

extern MK_MASKED mk_longest_irq_off;

/* Takes a handler's latest run into account, and returns its longest. */
uint32_t mk_stats_end_run(MK_IRQ *irq);

#endif
