/* SPDX-License-Identifier: MIT */
/*
 * The tick, and the alarms that it fires. They are kept in order, so a tick
 * with nothing due looks at one.
 */
#include "sched.h"

MK_LINK mk_alarms = { &mk_alarms, &mk_alarms };
uint32_t mk_handled_tick;
uint64_t mk_last_tick = UINT64_MAX;

void mk_alarm_set(MK_ALARM *alarm, uint32_t tick, uint32_t irq_state)
{
    mk_node_append(&mk_alarms, &alarm->node, tick);
    mk_node_sort(&mk_alarms, &alarm->node, irq_state);
}

/*
 * The lowest of all interrupts, so it always interrupts a task, and never one
 * that has preemption off. It goes by the clock and not by how often it is
 * called, so it catches up on ticks that it missed.
 */
void mk_tick(void *unused)
{
    (void)unused;

    /* The entry has caught up, but for a reload just before it acknowledged. */
    if (!MK_ACCOUNTING || mk_board_count() > mk_clock.last.fine) {
        MK_ClockCounts();
    }

    uint32_t irq_state = mk_critical_enter();
    uint32_t tick = mk_clock.ticks;
    uint32_t new_ticks = tick - mk_handled_tick;
    MK_TASK *task = mk_cpu.current;

    mk_handled_tick = tick;
    if (MK_ACCOUNTING) {
        task->t_Account.sampled_ticks += new_ticks;
    } else {
        /* Nothing is measured, so round robin goes by sampling. */
        task->t_Account.counters.counts += new_ticks * MK_CountsPerTick();
    }
    mk_check_stack(task);
    if (MK_UNLIKELY(tick >= (uint32_t)mk_last_tick) &&
        MK_TickCount() >= mk_last_tick) {
        mk_exit(0, true);
    }

    while (!mk_list_empty(&mk_alarms)) {
        MK_ALARM *alarm = (MK_ALARM *)mk_alarms.next;

        if (mk_key_before(mk_handled_tick, alarm->node.key)) {
            break;
        }

        /* This could take a whole period, so the way out must look for a
         * reload. */
        mk_cpu.preempt_count |= MK_PREEMPT_DEFERRED;
        mk_unlink(&alarm->node.link);
        alarm->callback(alarm, irq_state);
        mk_irq_window(irq_state);
    }

    /* After the alarms, so that a peer that has just woken gets its turn. */
    if (mk_time_slice_groups) {
        mk_time_slice_check(irq_state);
    }
    mk_critical_exit(irq_state);
    if (MK_TRACE) {
        mk_trace_tick();
    }
}
