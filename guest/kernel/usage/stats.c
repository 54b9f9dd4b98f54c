/* SPDX-License-Identifier: MIT */
/*
 * Statistics: the figures that cost instructions at each switch or interrupt.
 * A port's fast paths keep their part of them themselves.
 */
#include "usage.h"

MK_MASKED mk_longest_irq_off;

uint32_t mk_stats_end_run(MK_IRQ *irq)
{
    const MK_COUNTERS *counters = &irq->account.counters;
    uint32_t returns =
        (uint32_t)counters->interruptions - irq->run_interruptions;
    int32_t counts = (int32_t)((uint32_t)counters->counts - irq->run_counts -
                               returns * mk_cpu.overhead_counts);

    if (counts > (int32_t)irq->longest_run_counts) {
        irq->longest_run_counts = counts;
    }
    return counters->counts || counters->voluntary_switches
               ? irq->longest_run_counts + mk_cpu.overhead_counts
               : 0;
}

/*
 * Nothing may run after an interrupt's second reading that is not the same
 * every time, so a run is timed when the next begins.
 */
void mk_stats_begin_run(MK_IRQ *irq)
{
    mk_stats_end_run(irq);
    irq->run_counts = irq->account.counters.counts;
    irq->run_interruptions = irq->account.counters.interruptions;
}

/*
 * t_RunnableCounts is the sum of the ends less the sum of the starts. The
 * current task stays runnable up to its switch.
 */
void mk_stats_ready(MK_TASK *task, MK_STATUS status)
{
    uint32_t mask_state = mk_port_mask_all();
    uint64_t counts = mk_clock_now();

    if (task != mk_cpu.current) {
        task->t_RunnableCounts -= counts;
    }
    if (MK_TRACE) {
        mk_ring_put(counts, MK_RECORD(task_wake, task->t_Account.id, status));
    }
    mk_port_irq_restore(mask_state);
}

void mk_stats_unready(MK_TASK *task)
{
    if (task != mk_cpu.current) {
        uint32_t mask_state = mk_port_mask_all();

        task->t_RunnableCounts += mk_clock_now();
        mk_port_irq_restore(mask_state);
    }
}

MK_NOINLINE void mk_stats_long_span(void)
{
    mk_counter_reading start = mk_span.start;

    if (mk_cpu.owner == &mk_unmeasured) {
        return;
    }

    /* The counter's glitch comes at a reload. */
    if (start.fine == MK_BOARD_GLITCH_COUNT) {
        start.fine = mk_clock.ratio.period_counts - 1;
    }

    uint32_t counts =
        mk_counts_between(mk_clock.ratio, start, mk_board_read_counters());

    if (counts >= mk_span.longer_counts) {
        mk_span.longer_counts = counts + 1;
        mk_longest_irq_off =
            (MK_MASKED){ counts, mk_cpu.owner->id, mk_span.address,
                         MK_ClockCounts() - counts };
        MK_TRACE_EVENT(irq_off, counts, mk_span.address);
    }
}
