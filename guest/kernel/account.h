/* SPDX-License-Identifier: MIT */
/*
 * The clock and the accounts.
 *
 * A boundary between two slices is one reading of timer 0. The port bills the
 * usual boundary by itself: it subtracts the count from StartClocks. When the
 * timer has reloaded, or the reading makes no sense, it comes here.
 */
#ifndef MK_ACCOUNT_H
#define MK_ACCOUNT_H

#include <irtos/format.h>
#include <irtos/usage.h>

#include "counts.h"

/* The clock. */

struct mk_clock {
    mk_gearing gearing;
    mk_reading last;
    uint64_t zero_counts; /* the time when this period's count shows 0 */
    uint64_t ticks;       /* the periods before this one */
    uint32_t hz;
    uint32_t prescale_shift; /* timer 0 is 2^n times slower than it could be */
};

extern struct mk_clock mk_clock;

/* False if the timers cannot make such a tick. 0 asks for the paper's. */
bool mk_clock_configure(uint32_t fastest_hz, uint32_t tick_us);

/* Starts the clock at 0. Frozen. */
void mk_clock_start(bool ticking);

/* Catches up with any reloads, and returns the count. Frozen. */
uint32_t mk_clock_read(void);

/* The accounts. */

struct mk_account {
    uint64_t start_counts;   /* when the measurement began */
    uint32_t overhead_64ths; /* see mk_corrected_counts() */
    uint32_t resets;
    bool stopped;
    bool any_ended;
};

extern struct mk_account mk_account;

/* Never runs, but has a task's counters and stands in at its last switch. */
extern MK_TASK mk_ended;

/* Owns the time before the start and after the stop, which is never shown. */
extern MK_ACCOUNT mk_nobody;

/* Measures overhead_64ths. The clock runs but does not tick. */
void mk_account_calibrate(void);

/* Bills the owner up to now, and returns that time. Frozen. */
uint64_t mk_account_bill(void);

/*
 * Takes a count that was read a moment ago, and returns it as it compares with
 * StartClocks once the clock has caught up. Frozen.
 */
uint32_t mk_account_resolve(uint32_t raw);

/* Bills the owner up to such a count, and returns its time. Frozen. */
uint64_t mk_account_bill_to(uint32_t raw);

/* Moves an ending task's totals, and the slice under way if its own, away. */
void mk_account_retire(MK_TASK *task);

/* The `returns` of mk_corrected_counts() for a task or a handler. */
int64_t mk_task_returns(const MK_TASK *task, const MK_TALLY *tally,
                        bool interrupted);

static inline int64_t mk_irq_returns(const MK_TALLY *tally)
{
    return (int64_t)(tally->departures - tally->interruptions);
}

/* A context's corrected total by itself, without a carry. */
uint64_t mk_account_counts(const MK_TALLY *tally, int64_t returns);

/* Snapshots. These are not called masked. */

/* A pin, with interrupts on. */
uint32_t mk_usage_lock(void);
void mk_usage_unlock(uint32_t allowed);

/* Makes this the instant of every later snapshot. Frozen. */
void mk_usage_stop(void);

typedef void mk_visitor(void *data, MK_ACCOUNT *account,
                        const MK_TOTALS *totals);

/*
 * Fills in `snapshot`, but for its `contexts`, and then gives the visitor each
 * context's totals at that instant. Pinned.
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

/* All that is known of a context that had `totals` at the time `counts`. */
void mk_usage_describe(const MK_ACCOUNT *account, const MK_TOTALS *totals,
                       uint64_t counts, MK_USAGE *usage);

__attribute__((weak)) void mk_period_describe(const MK_PERIOD *period,
                                              uint64_t counts, MK_JOBS *jobs);

#endif
