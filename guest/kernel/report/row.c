/* SPDX-License-Identifier: MIT */
/* Copying what is sent of a context. */
#include "row.h"

MK_COMPACT void mk_row_fill(struct mk_row *row, const MK_ACCOUNT *account,
                            const MK_TOTALS *totals, uint64_t counts)
{
    const MK_TASK *task = (const MK_TASK *)account;
    MK_USAGE *usage = &row->usage;

    mk_usage_describe(account, totals, counts, usage);

    size_t length = 0;

    for (; length < IRTOS_MAX_TEXT_BYTES && usage->name[length]; length++) {
        row->name[length] = usage->name[length];
    }
    row->name[length] = '\0';

    if (usage->kind == MK_KIND_ISR) {
        row->irq_priority = MK_CONTAINER(account, MK_IRQ, account)->priority;
    } else if (usage->kind == MK_KIND_TASK) {
        row->task = (struct mk_wide_task){
            .state = MK_TaskState(task),
            .priority = task->t_Priority,
            .base_priority = task->t_BasePriority,
            .stack_base = (uintptr_t)task->t_StackBase,
            .stack_bytes = task->t_StackBytes,
            .budget_overruns = task->t_Overruns,
        };
    }
}
