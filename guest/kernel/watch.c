/* SPDX-License-Identifier: MIT */
/* The figures that cost instructions at every switch or interrupt. */
#include "account.h"
#include "kernel.h"

MK_MASKED mk_longest_masked;

/* The last boundary, until it is settled. */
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
    mk_reading start;
    MK_MASKED span;
} masked;

/* t_RunnableCounts is the sum of the ends less the sum of the starts. */
static void set_runnable(MK_TASK *task, bool runnable, uint64_t counts)
{
    if (task->t_Runnable != runnable) {
        task->t_Runnable = runnable;
        task->t_RunnableCounts += runnable ? -counts : counts;
    }
}

void mk_watch_end_run(MK_IRQ *irq)
{
    const MK_TALLY *tally = &irq->account.tally;
    uint64_t total = mk_account_counts(tally, mk_irq_returns(tally));
    int64_t counts = (int64_t)(total - irq->last_counts);

    irq->last_counts = total;
    if (counts > irq->longest_run_counts) {
        irq->longest_run_counts = counts < UINT32_MAX ? counts : UINT32_MAX;
    }
}

void mk_watch_settle(void)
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
        mk_watch_end_run(boundary.exited);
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

void mk_watch_enter(const MK_ACCOUNT *irq_account)
{
    mk_watch_settle();
    boundary.entered = irq_account;
    boundary.pending = true;
}

void mk_watch_exit(void)
{
    mk_watch_settle();
    boundary.exited = MK_CONTAINER(mk_cpu.owner, MK_IRQ, account);
    boundary.pending = true;
}

void mk_watch_preempt(MK_TASK *old, MK_TASK *next)
{
    boundary.old = old;
    boundary.old_stops = old->t_Holds;
    boundary.next = next;
    boundary.pending = true;
}

void mk_watch_switch(MK_TASK *old, MK_TASK *next)
{
    mk_watch_settle();
    mk_watch_unmasked();
    mk_watch_preempt(old, next);
}

void mk_watch_ready(MK_TASK *task)
{
    uint32_t frozen = mk_port_freeze();
    uint64_t counts = MK_ClockCounts();

    set_runnable(task, true, counts);
    if (MK_TRACE) {
        struct irtos_task_wake fields = { task->t_Account.id,
                                          task->t_WaitStatus };

        mk_trace_at(counts, IRTOS_EVENT_task_wake, &fields, sizeof fields,
                    NULL);
    }
    mk_port_restore(frozen);
}

/* The running task stays runnable up to its switch. */
void mk_watch_unready(MK_TASK *task)
{
    if (task != mk_cpu.current) {
        uint32_t frozen = mk_port_freeze();

        set_runnable(task, false, MK_ClockCounts());
        mk_port_restore(frozen);
    }
}

void mk_watch_masked(const void *address)
{
    masked.start = mk_board_read_counters();
    masked.open = true;
    masked.span.context = mk_cpu.owner->id;
    masked.span.address = (uintptr_t)address;
}

MK_OUT_OF_LINE void mk_watch_masked_here(void)
{
    mk_watch_masked(__builtin_return_address(0));
}

void mk_watch_unmasked(void)
{
    if (masked.open) {
        masked.open = false;
        masked.span.counts = mk_counts_between(mk_clock.gearing, masked.start,
                                               mk_board_read_counters());
        if (masked.span.counts > mk_longest_masked.counts) {
            mk_longest_masked = masked.span;
        }
    }
}
