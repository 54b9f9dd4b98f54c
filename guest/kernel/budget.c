/* SPDX-License-Identifier: MIT */
/*
 * CPU budgets. A task cannot use time faster than it passes, so each budget
 * has one alarm, set for the first tick at which it could be spent.
 */
#include "kernel.h"

static void set_alarm(MK_BUDGET *budget, uint64_t left_counts, uint32_t mask)
{
    uint32_t tick = budget->end_tick;
    uint64_t period_counts =
        (uint64_t)(tick - mk_handled_tick) * MK_CountsPerTick();

    if (!budget->is_spent && left_counts < period_counts) {
        mk_unmask(mask);

        uint32_t ticks = (left_counts - 1) / MK_CountsPerTick() + 1;

        mk_mask();
        tick = mk_handled_tick + ticks;
    }
    mk_alarm_set(&budget->alarm, tick, mask);
}

static void overrun(MK_BUDGET *budget, uint32_t mask)
{
    budget->is_spent = true;
    budget->overruns++;
    if (budget->throttle) {
        MK_TRACE_EVENT(task_block, budget->task->t_Account.id,
                       IRTOS_REASON_THROTTLE, 0);
        mk_hold(budget->task, MK_THROTTLED);
    }
    if (budget->spent) {
        mk_unmask(mask);
        budget->spent(budget->task);
        mk_mask();
    }
}

static void unthrottle(MK_TASK *task)
{
    if (task->t_Holds & MK_THROTTLED) {
        mk_release(task, MK_THROTTLED);
    }
}

static void ring(MK_ALARM *alarm, uint32_t mask)
{
    MK_BUDGET *budget = (MK_BUDGET *)alarm;

    mk_unmask(mask);

    uint64_t total = MK_TaskCounts(budget->task);
    uint32_t late_ticks = mk_handled_tick - budget->end_tick;
    bool period_over = (int32_t)late_ticks >= 0;

    if (period_over) {
        budget->end_tick +=
            (late_ticks / budget->period_ticks + 1) * budget->period_ticks;
    }
    mk_mask();

    /* Signed, as rounding may take a count off a total that stands still. */
    int64_t used = (int64_t)(total - budget->start_counts);

    if (!budget->is_spent && used >= (int64_t)budget->counts) {
        overrun(budget, mask);
    }
    if (period_over) {
        budget->is_spent = false;
        budget->start_counts = total;
        used = 0;
        unthrottle(budget->task);
    }
    set_alarm(budget, budget->counts - used, mask);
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

    uint32_t mask = mk_mask();

    if (task->t_Budget || task->t_Holds & MK_ENDED) {
        return mk_leave(mask, MK_ERR_STATE);
    }

    uint32_t allowed = mk_pin();

    mk_unmask(mask);
    *budget = (MK_BUDGET){
        .alarm.ring = ring,
        .task = task,
        .spent = spent,
        .counts = counts,
        .start_counts = MK_TaskCounts(task),
        .period_ticks = period_ticks,
        .end_tick = MK_TickCount() + period_ticks,
        .throttle = throttle,
    };
    mk_mask();
    task->t_Budget = budget;
    set_alarm(budget, counts, mask);
    mk_unpin(allowed);
    return MK_Schedule(mask);
}

MK_COLD MK_STATUS MK_BudgetStop(MK_TASK *task)
{
    MK_CHECK_TASK(task);
    if (mk_in_handler()) {
        return MK_ERR_CONTEXT;
    }

    uint32_t mask = mk_mask();

    if (!task->t_Budget || task->t_Holds & MK_ENDED) {
        return mk_leave(mask, MK_ERR_STATE);
    }
    mk_node_remove(&task->t_Budget->alarm.node);
    task->t_Budget = NULL;
    unthrottle(task);
    return MK_Schedule(mask);
}
