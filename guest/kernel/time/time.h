/* SPDX-License-Identifier: MIT */
/*
 * The time layer: the clock and the accounts. This is the paper's method.
 *
 * Every count of the fine counter belongs to one account, that of mk_cpu.owner.
 * The usual slice is charged as StartClocks less the count. This layer also
 * extends the count to 64 bits, charges the slices in which the counter
 * reloaded, and corrects totals for the instructions that lie outside an
 * interrupt's two readings. docs/measurement.md explains the method and its
 * bound.
 *
 * It may touch the board's counters, mk_cpu and the accounts of tasks and
 * handlers. It never switches tasks. All its state changes with all
 * interrupts masked, and a caller of the functions below masks them first. The
 * accounts plus the slice under way always add up to the clock.
 */
#ifndef MK_TIME_H
#define MK_TIME_H

#include "../../port/port.h"
#include "counts.h"

/* mk_port_mask_all() and mk_port_irq_restore() as calls, for MK_COMPACT code.
 */
uint32_t mk_lock_all(void);
void mk_unlock_all(uint32_t state);

/* What MK_TRACE_EVENT() calls. */
#if MK_PORT_FAST_TRACE
#define MK_TRACE_CALL mk_port_trace
#else
#define MK_TRACE_CALL mk_trace_record
#endif

/* The clock. */

struct mk_clock {
    mk_counter_ratio ratio;
    mk_counter_reading last;
    uint64_t ticks; /* the periods before this one */
    uint32_t hz;
};

extern struct mk_clock mk_clock;

/* Starts the clock at 0. */
void mk_clock_start(bool ticking);

/* Catches up with any reloads, and returns the count. */
uint32_t mk_clock_read(void);

/* The time. It catches up only if it must, and charges nobody. */
static MK_INLINE uint64_t mk_clock_now(void)
{
    uint32_t count = mk_board_count();

    if (MK_UNLIKELY(mk_board_reloaded() || count > mk_cpu.start_clocks)) {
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

/* Charges the owner up to a count that was read just now; returns its time. */
uint64_t mk_account_charge_to(uint32_t raw);

/*
 * Charges the owner up to a boundary's count, and returns the count that the
 * next slice starts at. `reloaded` is from mk_board_reloaded(), after the
 * count.
 */
static inline uint32_t mk_account_end_slice(uint32_t count, bool reloaded)
{
    if (MK_UNLIKELY(reloaded || count > mk_cpu.start_clocks)) {
        count = mk_account_resolve(count);
    }
    mk_cpu.owner->counters.counts += mk_cpu.start_clocks - count;
    return count;
}

/* Adds each of a run of totals to its like in another. */
void mk_add_totals(uint64_t *to, const uint64_t *from, size_t count);

/* Adds an ending task's totals to mk_ended. IRQ is off, and no more. */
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
int64_t mk_task_correction(const MK_TASK *task, const MK_COUNTERS *counters,
                           bool interrupted);

static inline int64_t mk_irq_correction(const MK_COUNTERS *counters)
{
    return (int64_t)(counters->voluntary_switches - counters->interruptions) *
           mk_account.overhead_64ths;
}

/* A context's corrected total by itself, without a carry. */
uint64_t mk_account_counts(const MK_COUNTERS *counters,
                           int64_t correction_64ths);

#endif
