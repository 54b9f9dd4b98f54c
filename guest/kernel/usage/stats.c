/* SPDX-License-Identifier: MIT */
/* Statistics: the figures that cost instructions at each switch or interrupt.
 */
#include "usage.h"

MK_MASKED mk_longest_irq_off;

/* The last switch, interrupt or return, until mk_stats_flush() counts it. */
static struct {
    bool pending;
    bool old_stops; /* it was not ready as it left */
    const MK_ACCOUNT *entered;
    MK_IRQ *exited;
    MK_TASK *old;
    MK_TASK *next;
} boundary;

static struct {
    bool open;
    mk_counter_reading start;
    MK_MASKED span;
} irq_off;

/* t_RunnableCounts is the sum of the ends less the sum of the starts. */
static void set_runnable(MK_TASK *task, bool runnable, uint64_t counts)
{
    if (task->t_Runnable != runnable) {
        task->t_Runnable = runnable;
        task->t_RunnableCounts += runnable ? -counts : counts;
    }
}

void mk_stats_end_run(MK_IRQ *irq)
{
    const MK_TALLY *tally = &irq->account.tally;
    uint64_t total = mk_account_counts(tally, mk_irq_correction(tally));
    int64_t counts = (int64_t)(total - irq->last_counts);

    irq->last_counts = total;
    if (counts > irq->longest_run_counts) {
        irq->longest_run_counts = counts < UINT32_MAX ? counts : UINT32_MAX;
    }
}

void mk_stats_flush(void)
{
    if (!boundary.pending) {
        return;
    }

    uint64_t counts = mk_clock.zero_counts - mk_cpu.start_clocks;

    boundary.pending = false;
    if (boundary.entered) {
        if (MK_TRACE) {
            mk_trace_enter(counts, boundary.entered->id);
        }
        boundary.entered = NULL;
    }
    if (boundary.exited) {
        mk_stats_end_run(boundary.exited);
        if (MK_TRACE) {
            mk_trace_exit(counts);
        }
        boundary.exited = NULL;
    }
    if (boundary.next) {
        if (boundary.old_stops) {
            set_runnable(boundary.old, false, counts);
        }
        if (MK_TRACE) {
            mk_trace_switch(counts, boundary.next->t_Account.id);
        }
        boundary.next = NULL;
    }
}

void mk_stats_irq_enter(const MK_ACCOUNT *irq_account)
{
    mk_stats_flush();
    boundary.entered = irq_account;
    boundary.pending = true;
}

void mk_stats_irq_exit(void)
{
    mk_stats_flush();
    boundary.exited = MK_CONTAINER(mk_cpu.owner, MK_IRQ, account);
    boundary.pending = true;
}

void mk_stats_preempt(MK_TASK *old, MK_TASK *next)
{
    boundary.old = old;
    boundary.old_stops = old->t_Blocked;
    boundary.next = next;
    boundary.pending = true;
}

void mk_stats_switch(MK_TASK *old, MK_TASK *next)
{
    mk_stats_flush();
    mk_stats_irq_on();
    mk_stats_preempt(old, next);
}

void mk_stats_ready(MK_TASK *task)
{
    uint32_t fiq_state = mk_port_irq_fiq_off();
    uint64_t counts = MK_ClockCounts();

    set_runnable(task, true, counts);
    if (MK_TRACE) {
        struct irtos_task_wake fields = { task->t_Account.id,
                                          task->t_WaitStatus };

        mk_trace_at(counts, IRTOS_EVENT_task_wake, &fields, sizeof fields,
                    NULL);
    }
    mk_port_irq_restore(fiq_state);
}

/* The running task stays runnable up to its switch. */
void mk_stats_unready(MK_TASK *task)
{
    if (task != mk_cpu.current) {
        uint32_t fiq_state = mk_port_irq_fiq_off();

        set_runnable(task, false, MK_ClockCounts());
        mk_port_irq_restore(fiq_state);
    }
}

void mk_stats_irq_off(const void *address)
{
    irq_off.start = mk_board_read_counters();
    irq_off.open = true;
    irq_off.span.context = mk_cpu.owner->id;
    irq_off.span.address = (uintptr_t)address;
}

MK_NOINLINE void mk_stats_irq_off_here(void)
{
    mk_stats_irq_off(__builtin_return_address(0));
}

void mk_stats_irq_on(void)
{
    if (irq_off.open) {
        irq_off.open = false;
        irq_off.span.counts = mk_counts_between(mk_clock.ratio, irq_off.start,
                                                mk_board_read_counters());
        if (irq_off.span.counts > mk_longest_irq_off.counts) {
            mk_longest_irq_off = irq_off.span;
        }
    }
}
