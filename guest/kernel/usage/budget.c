/* SPDX-License-Identifier: MIT */
/*
 * CPU budgets. A task cannot use time faster than it passes, so each budget
 * has one alarm, set for the first tick at which it could be spent.
 */
#include "usage.h"

static void set_alarm(MK_BUDGET *budget, uint64_t left_counts,
                      uint32_t irq_state)
{
    uint32_t tick = budget->end_tick;
    uint64_t period_counts =
        (uint64_t)(tick - mk_handled_tick) * MK_CountsPerTick();

    if (!budget->is_spent && left_counts < period_counts) {
        mk_critical_exit(irq_state);

        uint32_t ticks = (left_counts - 1) / MK_CountsPerTick() + 1;

        mk_critical_enter();
        tick = mk_handled_tick + ticks;
    }
    mk_alarm_set(&budget->alarm, tick, irq_state);
}

static void overrun(MK_BUDGET *budget, uint32_t irq_state)
{
    budget->is_spent = true;
    budget->overruns++;
    MK_TASK_PROBE(budget->task->t_Overruns, budget->task->t_Overruns + 1,
                  budget_overrun, budget->task);
    if (budget->throttle) {
        mk_task_block(budget->task, MK_THROTTLED, IRTOS_REASON_THROTTLE, NULL);
    }
    if (budget->spent) {
        mk_critical_exit(irq_state);
        budget->spent(budget->task);
        mk_critical_enter();
    }
}

static void unthrottle(MK_TASK *task)
{
    if (task->t_Blocked & MK_THROTTLED) {
        mk_task_unblock(task, MK_THROTTLED, MK_OK);
    }
}

static void on_budget_alarm(MK_ALARM *alarm, uint32_t irq_state)
{
    MK_BUDGET *budget = (MK_BUDGET *)alarm;

    mk_critical_exit(irq_state);

    uint64_t total = MK_TaskCounts(budget->task);
    uint32_t late_ticks = mk_handled_tick - budget->end_tick;
    bool period_over = (int32_t)late_ticks >= 0;

    if (period_over) {
        budget->end_tick +=
            (late_ticks / budget->period_ticks + 1) * budget->period_ticks;
    }
    mk_critical_enter();

    /* Signed, as rounding may take a count off a total that stands still. */
    int64_t used = (int64_t)(total - budget->start_counts);

    if (!budget->is_spent && used >= (int64_t)budget->counts) {
        overrun(budget, irq_state);
    }
    if (period_over) {
        budget->is_spent = false;
        budget->start_counts = total;
        used = 0;
        unthrottle(budget->task);
    }
    set_alarm(budget, budget->counts - used, irq_state);
}

MK_COLD MK_STATUS MK_BudgetStart(MK_BUDGET *budget, MK_TASK *task,
                                 uint64_t counts, uint32_t period_ticks,
                                 bool throttle, void (*spent)(MK_TASK *task))
{
    if (!budget || !task || !counts || counts > INT64_MAX || !period_ticks ||
        period_ticks > MK_MAX_TICKS) {
        return MK_ERR_ARGUMENT;
    }
    MK_CHECK_TASK(task);
    if (mk_in_handler()) {
        return MK_ERR_CONTEXT;
    }

    mk_preempt_lock();

    bool refused =
        task->t_Budget || !mk_task_is_live(task) || task->t_Blocked & MK_ENDED;

    MK_FOR_EACH_TASK(other) {
        refused |= other->t_Budget == budget;
    }
    if (refused) {
        mk_preempt_unlock();
        return MK_ERR_STATE;
    }
    *budget = (MK_BUDGET){
        .alarm.callback = on_budget_alarm,
        .task = task,
        .spent = spent,
        .counts = counts,
        .start_counts = MK_TaskCounts(task),
        .period_ticks = period_ticks,
        .end_tick = MK_TickCount() + period_ticks,
        .throttle = throttle,
    };

    uint32_t irq_state = mk_critical_enter();

    task->t_Budget = budget;
    set_alarm(budget, counts, irq_state);
    mk_preempt_enable();
    return MK_Schedule(irq_state);
}

MK_COLD MK_STATUS MK_BudgetStop(MK_TASK *task)
{
    MK_CHECK_TASK(task);
    if (mk_in_handler()) {
        return MK_ERR_CONTEXT;
    }

    uint32_t irq_state = mk_critical_enter();

    if (!task->t_Budget || task->t_Blocked & MK_ENDED) {
        return mk_critical_return(irq_state, MK_ERR_STATE);
    }
    mk_node_remove(&task->t_Budget->alarm.node);
    task->t_Budget = NULL;
    unthrottle(task);
    return MK_Schedule(irq_state);
}
