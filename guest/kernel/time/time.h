/* SPDX-License-Identifier: MIT */
/*
 * The time layer: the clock and the accounts. This is the paper's method.
 *
 * Every count of timer 0 belongs to one account, that of mk_cpu.owner. The port
 * bills the usual slice by itself, as StartClocks less the count. This layer
 * extends the count to 64 bits, bills the slices in which the timer reloaded,
 * and corrects totals for the instructions that lie outside an interrupt's two
 * readings. docs/measurement.md explains the method and its bound.
 *
 * It may touch the board's counters, mk_cpu and the tallies of tasks and
 * handlers. It never switches tasks. All its state changes with IRQ and FIQ
 * off, and a caller of the functions below turns both off first. The accounts
 * plus the slice under way always add up to the clock.
 */
#ifndef MK_TIME_H
#define MK_TIME_H

#include "../../port/port.h"
#include "counts.h"

/* The clock. */

struct mk_clock {
    mk_counter_ratio ratio;
    mk_counter_reading last;
    uint64_t ticks; /* the periods before this one */
    uint32_t hz;
    uint32_t prescale_shift; /* timer 0 is 2^n times slower than it could be */
};

extern struct mk_clock mk_clock;

/* False if the timers cannot make such a tick. 0 asks for the paper's. */
bool mk_clock_configure(uint32_t fastest_hz, uint32_t tick_us);

/* Starts the clock at 0. */
void mk_clock_start(bool ticking);

/* Catches up with any reloads, and returns the count. */
uint32_t mk_clock_read(void);

/* Whether the timer may have reloaded since the clock last caught up. */
static MK_INLINE bool mk_tick_is_pending(void)
{
    return mk_board_requests(mk_cpu.controller) >> MK_BOARD_TICK_SOURCE & 1;
}

/* The time. It catches up only if it must, and bills nobody. */
static MK_INLINE uint64_t mk_clock_now(void)
{
    uint32_t count = *mk_cpu.counter;

    if (MK_UNLIKELY(mk_tick_is_pending() || count > mk_cpu.start_clocks)) {
        count = mk_clock_read();
    }
    return mk_cpu.zero_counts - count;
}

/* The accounts. */

struct mk_account {
    uint64_t start_counts;   /* when the measurement began */
    uint32_t overhead_64ths; /* see mk_task_correction() */
    uint32_t skew_64ths;
    uint32_t resets;
    bool stopped;
    bool any_ended;
};

extern struct mk_account mk_account;

/*
 * The "ended" row. It never runs, but it has a task's counters, and it takes
 * the place of an exiting task up to that task's last switch.
 */
extern MK_TASK mk_ended;

/* Owns the time before the start and after the stop, which is never shown. */
extern MK_ACCOUNT mk_unmeasured;

/* Measures the overhead and the skew. The clock runs but does not tick. */
void mk_account_calibrate(void);

/* MK_TaskCounts() and MK_ClockCounts(), from one reading. IRQ may be on. */
uint64_t mk_task_counts(const MK_TASK *task, uint64_t *now);

/* Bills the owner up to a count that was read just now; returns its time. */
uint64_t mk_account_bill_to(uint32_t raw);

/* Adds each of a run of totals to its like in another. */
void mk_add_totals(uint64_t *to, const uint64_t *from, size_t count);

/* Adds an ending task's totals to mk_ended. FIQ may be on. */
void mk_account_retire(MK_TASK *task);

/*
 * What a task's or a handler's total lacks, in 64ths of a count.
 *
 * An interrupt's first reading comes a little after its vector and its second a
 * little before its return. So each return leaves the overhead with the context
 * returned to, though it belongs to the handler.
 *
 * Where instructions differ in length, that first reading is also later than a
 * switch's, by the skew. So an interrupt that returns to another task leaves
 * that much too much with the task that it stopped, and too little with the
 * next.
 */
int64_t mk_task_correction(const MK_TASK *task, const MK_TALLY *tally,
                           bool interrupted);

static inline int64_t mk_irq_correction(const MK_TALLY *tally)
{
    return (int64_t)(tally->departures - tally->interruptions) *
           mk_account.overhead_64ths;
}

/* A context's corrected total by itself, without a carry. */
uint64_t mk_account_counts(const MK_TALLY *tally, int64_t correction_64ths);

#endif
