/* SPDX-License-Identifier: MIT */
/*
 * A limit on the CPU time of a task in each period. It is checked at ticks and
 * costs a switch nothing, so a task can overrun it by up to one tick, plus any
 * time for which it keeps interrupts off or, if throttled, the scheduler
 * locked.
 */
#ifndef IRTOS_BUDGET_H
#define IRTOS_BUDGET_H

#include <irtos/types.h>

MK_BEGIN_DECLS

typedef struct mk_budget {
    MK_ALARM alarm;
    MK_TASK *task;
    void (*spent)(MK_TASK *task);
    uint64_t counts;
    uint64_t start_counts; /* the task's total when the period began */
    uint32_t period_ticks;
    uint32_t end_tick;
    uint32_t overruns; /* periods in which it was spent; may be read */
    bool throttle;
    bool is_spent;
} MK_BUDGET;

/*
 * Allows `task` so many counts in every `period_ticks`, from now. When they
 * are spent, spent(task) is called from the tick's handler unless it is NULL.
 * With `throttle` the task then does not run until the next period, even if it
 * holds a mutex. MK_ERR_STATE if the task has a budget or has ended, or if
 * `budget` is another task's. No handler.
 */
MK_STATUS MK_BudgetStart(MK_BUDGET *budget, MK_TASK *task, uint64_t counts,
                         uint32_t period_ticks, bool throttle,
                         void (*spent)(MK_TASK *task));

/* Lifts a task's budget. MK_ERR_STATE if it has none. No handler. */
MK_STATUS MK_BudgetStop(MK_TASK *task);

MK_END_DECLS

#endif
