/* SPDX-License-Identifier: MIT */
/* The slow path of charging, its calibration, and reading a context's total. */
#include "time.h"

struct mk_account mk_account;
MK_TASK mk_ended;
MK_ACCOUNT mk_unmeasured;

MK_NOINLINE uint32_t mk_lock_all(void)
{
    return mk_port_mask_all();
}

MK_NOINLINE void mk_unlock_all(uint32_t state)
{
    mk_port_irq_restore(state);
}

static MK_NOINLINE uint64_t charge(uint32_t count)
{
    if (MK_ACCOUNTING) {
        mk_cpu.owner->counters.counts += mk_cpu.start_clocks - count;
        mk_cpu.start_clocks = count;
    }
    return mk_cpu.zero_counts - count;
}

MK_NOINLINE uint64_t mk_account_charge(void)
{
    return charge(mk_clock_read());
}

/* Charging as it goes keeps StartClocks small, however long a slice lasts. */
MK_NOINLINE uint64_t MK_ClockCounts(void)
{
    uint32_t mask_state = mk_port_mask_all();
    uint64_t counts = mk_account_charge();

    mk_port_irq_restore(mask_state);
    return counts;
}

MK_NOINLINE uint64_t MK_TickCount(void)
{
    uint32_t mask_state = mk_port_mask_all();

    MK_ClockCounts();

    uint64_t ticks = mk_clock.ticks;

    mk_port_irq_restore(mask_state);
    return ticks;
}

MK_NOINLINE uint32_t mk_account_resolve(uint32_t raw)
{
    uint32_t now = mk_clock_read();
    uint32_t period = mk_clock.ratio.period_counts;

    /*
     * The counter's glitch comes at a reload, so if one has just been, that
     * is when it was taken. Otherwise all that is known is that it was recent.
     */
    if (MK_UNLIKELY(raw == MK_BOARD_GLITCH_COUNT)) {
        uint32_t recent_counts = mk_account.overhead_64ths / 8 + 2;

        raw = period - now <= recent_counts ? period - 1 : now;
    }
    if (raw < now) {
        raw += period;
    }
    return raw < mk_cpu.start_clocks ? raw : mk_cpu.start_clocks;
}

MK_COMPACT uint64_t mk_account_charge_to(uint32_t raw)
{
    return charge(mk_account_resolve(raw));
}

#define ROUNDS 512

typedef void timed_loop(uint32_t rounds, bool with);

static MK_COMPACT MK_NOINLINE uint32_t time_loop(timed_loop *loop, bool with)
{
    /* Fills the caches, and leaves the next reading no reload to catch up. */
    loop(1, with);
    MK_ClockCounts();

    uint32_t start = MK_ClockCounts();

    loop(ROUNDS, with);
    return (uint32_t)MK_ClockCounts() - start;
}

/*
 * How much longer a round of a loop takes `with` than without. Each time is
 * good to a count, so with this many rounds the result is good to half of a
 * 64th.
 */
static MK_COMPACT uint32_t extra_64ths(timed_loop *loop)
{
    uint32_t without = time_loop(loop, false);

    return ((time_loop(loop, true) - without) * 64 + ROUNDS / 2) / ROUNDS;
}

MK_COMPACT void mk_account_calibrate(void)
{
    mk_account.overhead_64ths = extra_64ths(mk_port_overhead_loop);
    mk_account.skew_64ths = extra_64ths(mk_port_skew_loop);
    mk_cpu.overhead_counts = (mk_account.overhead_64ths + 32) / 64;
}

MK_COLD MK_NOINLINE void mk_add_totals(uint64_t *to, const uint64_t *from,
                                       size_t count)
{
    while (count--) {
        *to++ += *from++;
    }
}

_Static_assert(offsetof(MK_ACCOUNT, window.counts) == 4 * sizeof(uint64_t),
               "mk_account_retire() adds the totals up to there");

MK_COMPACT void mk_account_retire(MK_TASK *task)
{
    const MK_ACCOUNT *from = &task->t_Account;
    MK_ACCOUNT *to = &mk_ended.t_Account;
    uint32_t mask_state = mk_lock_all();

    MK_ClockCounts();
    if (mk_cpu.current == task) {
        mk_cpu.current = &mk_ended;
        mk_cpu.owner = to;
    }
    if (MK_ACCOUNTING) {
        mk_add_totals(&to->counters.counts, &from->counters.counts, 5);
        mk_add_totals(&mk_ended.t_Preemptions, &task->t_Preemptions, 3);
        mk_account.any_ended = true;
    }
    mk_unlock_all(mask_state);
}

/*
 * Each of `interruptions` ends in a return to the task, but for t_IrqStops,
 * which returned to another task, and for an interrupt that is still under way.
 */
MK_NOINLINE int64_t mk_task_correction(const MK_TASK *task,
                                       const MK_COUNTERS *counters,
                                       bool interrupted)
{
    int64_t elsewhere =
        (int64_t)(task->t_IrqStops + interrupted - task->t_IrqStarts);

    return (elsewhere - (int64_t)counters->interruptions) *
               mk_account.overhead_64ths -
           elsewhere * mk_account.skew_64ths;
}

MK_NOINLINE uint64_t mk_account_counts(const MK_COUNTERS *counters,
                                       int64_t correction_64ths)
{
    int32_t carry_64ths = 0;

    return mk_corrected_counts(counters->counts, correction_64ths,
                               &carry_64ths);
}

MK_COLD MK_NOINLINE uint64_t mk_task_counts(const MK_TASK *task, uint64_t *now)
{
    uint32_t mask_state = mk_port_mask_all();

    *now = mk_account_charge();

    MK_COUNTERS counters = task->t_Account.counters;
    int64_t correction = mk_task_correction(
        task, &counters, task == mk_cpu.current && mk_in_handler());

    mk_port_irq_restore(mask_state);
    return mk_account_counts(&counters, correction);
}

MK_COMPACT uint64_t MK_TaskCounts(const MK_TASK *task)
{
    uint64_t now;

    return mk_task_counts(task, &now);
}

uint64_t MK_IrqCounts(const MK_IRQ *irq)
{
    uint32_t mask_state = mk_port_mask_all();

    MK_ClockCounts();

    MK_COUNTERS counters = irq->account.counters;

    mk_port_irq_restore(mask_state);
    return mk_account_counts(&counters, mk_irq_correction(&counters));
}
