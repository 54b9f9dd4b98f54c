/* SPDX-License-Identifier: MIT */
/* The flags that each task has. */
#include "sync.h"

/* What every such wait is for. Its list of waiters is not used. */
static MK_OBJECT own_flags;

MK_INLINE void mk_task_flags_give(MK_TASK *task, uint32_t mask)
{
    task->t_Flags |= mask;
    if (task->t_Blocked & MK_WAITING && task->t_WaitObject == &own_flags &&
        mk_flags_grant(&task->t_Flags, task->t_WaitData, task->t_Flags)) {
        mk_wake(task, MK_OK);
    }
}

MK_STATUS MK_TaskFlagsSet(MK_TASK *task, uint32_t mask)
{
    MK_CHECK_TASK(task);

    uint32_t irq_state = mk_critical_enter();

    if (task->t_Blocked & MK_ENDED) {
        return mk_critical_return(irq_state, MK_ERR_STATE);
    }
    mk_task_flags_give(task, mask);
    return MK_Schedule(irq_state);
}

uint32_t MK_TaskFlagsClear(MK_TASK *task, uint32_t mask)
{
    uint32_t irq_state = mk_critical_enter();
    uint32_t before = task->t_Flags;

    task->t_Flags = before & ~mask;
    mk_critical_exit(irq_state);
    return before;
}

uint32_t MK_TaskFlagsValue(const MK_TASK *task)
{
    return task->t_Flags;
}

MK_INLINE MK_STATUS mk_task_flags_take(struct mk_flags_request *request,
                                       uint32_t timeout_ticks)
{
    if (MK_UNLIKELY(!own_flags.type)) {
        mk_preempt_lock();
        mk_object_init(&own_flags, MK_TYPE(FLAGS), "task flags");
        mk_preempt_unlock();
    }

    MK_TASK *task = mk_cpu.current;
    uint32_t irq_state = mk_critical_enter();

    if (mk_flags_grant(&task->t_Flags, request, task->t_Flags)) {
        return mk_critical_return(irq_state, MK_OK);
    }
    return mk_wait_unlisted(&own_flags, request, timeout_ticks, irq_state);
}

MK_STATUS MK_TaskFlagsWait(uint32_t mask, unsigned options, uint32_t *value,
                           uint32_t timeout_ticks)
{
    MK_CHECK(!(options & ~MK_FLAGS_OPTIONS));
    MK_CHECK_WAIT(timeout_ticks);
    if (!mk_in_task()) {
        return MK_ERR_CONTEXT;
    }
    if (!mask) {
        return MK_ERR_ARGUMENT;
    }
    return mk_task_flags_take(
        &(struct mk_flags_request){ mask, options, value }, timeout_ticks);
}
