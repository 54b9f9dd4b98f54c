/* SPDX-License-Identifier: MIT */
/*
 * The boundaries between slices: a switch, and the two ends of an interrupt.
 * These are the paper's cases 1 to 4. common/dispatch.h says how a port calls
 * them, and a port's fast paths do the same in assembly.
 *
 * A boundary's probe has the count, the time at which the count shows 0, and
 * the new owner.
 */
#include "sched.h"

static MK_INLINE void trace_boundary(unsigned event, const MK_ACCOUNT *owner,
                                     uint32_t count)
{
    if (MK_TRACE) {
        mk_ring_put(mk_cpu.zero_counts - count,
                    (struct mk_record_words){ owner->id, 0, event << 24 });
    }
}

static void make_current(MK_TASK *next, const MK_TASK *old)
{
    mk_check_stack(old);
    mk_cpu.current = next;
    *mk_cpu.libc_slot = next->t_Libc;
}

void mk_task_switch(MK_TASK *next, MK_TASK *old, bool preempted, uint32_t count)
{
    bool reloaded = mk_board_reloaded();

    make_current(next, old);
    if (MK_ACCOUNTING) {
        count = mk_account_end_slice(count, reloaded);
        if (preempted) {
            old->t_Preemptions++;
            MK_PROBE(mk_cpu.start_clocks, count, task_preempt, count,
                     mk_cpu.zero_counts, next->t_Account.id);
        } else {
            old->t_Account.counters.voluntary_switches++;
            MK_PROBE(mk_cpu.start_clocks, count, task_switch, count,
                     mk_cpu.zero_counts, next->t_Account.id);
        }
    }
    mk_cpu.owner = &next->t_Account;
    if (MK_STATS && old->t_Blocked) {
        old->t_RunnableCounts += mk_cpu.zero_counts - count;
    }
    trace_boundary(IRTOS_EVENT_task_switch, mk_cpu.owner, count);
}

void mk_irq_enter(MK_IRQ *irq, uint32_t count, bool reloaded, uintptr_t address)
{
    if (MK_ACCOUNTING) {
        count = mk_account_end_slice(count, reloaded);
        mk_cpu.owner->counters.interruptions++;
        MK_PROBE(mk_cpu.start_clocks, count, irq_enter, count,
                 mk_cpu.zero_counts, irq->account.id, address);
    }
    mk_cpu.owner = &irq->account;
    mk_cpu.preempt_count++;
    if (MK_STATS) {
        mk_stats_begin_run(irq);
    }
    trace_boundary(IRTOS_EVENT_irq_enter, &irq->account, count);
}

MK_ACCOUNT *mk_irq_leave(MK_ACCOUNT *interrupted)
{
    /* A handler's own MK_IntDisable() ends with the handler. */
    mk_cpu.preempt_count &= ~MK_PREEMPT_MASKED;
    return mk_cpu.preempt_count == 1 ? &mk_cpu.next->t_Account : interrupted;
}

void mk_irq_switch(MK_TASK *next, MK_TASK *old)
{
    make_current(next, old);
    if (MK_ACCOUNTING) {
        old->t_IrqStops++;
        next->t_IrqStarts++;
    }
    if (MK_STATS && old->t_Blocked) {
        mk_stats_unready(old);
    }
}

/*
 * The clock caught up a moment ago, so a higher count means a reload since, or
 * a glitch. No other branch may be here.
 */
bool mk_irq_return(uint32_t count, MK_ACCOUNT *account)
{
    if (MK_ACCOUNTING) {
        if (MK_UNLIKELY(count > mk_cpu.start_clocks)) {
            return false;
        }
        mk_cpu.owner->counters.counts += mk_cpu.start_clocks - count;
        mk_cpu.owner->counters.voluntary_switches++;
        MK_PROBE(mk_cpu.start_clocks, count, irq_exit, count,
                 mk_cpu.zero_counts, account->id);
    }
    mk_cpu.owner = account;
    mk_cpu.preempt_count--;
    trace_boundary(IRTOS_EVENT_irq_exit, account, count);
    return true;
}
