/* SPDX-License-Identifier: MIT */
/* The ready queue, and the choice of the next task. */
#include "sched.h"

MK_TASK mk_idle;

static MK_INLINE MK_TASK *highest_ready(void)
{
    if (mk_cpu.map[0]) {
        return mk_cpu.ready[mk_lowest_bit(mk_cpu.map[0])];
    }
    if (!mk_cpu.groups) {
        return &mk_idle;
    }
    unsigned group = mk_lowest_bit(mk_cpu.groups);

    return mk_cpu.ready[group * 32 + mk_lowest_bit(mk_cpu.map[group])];
}

static MK_INLINE void enqueue(MK_TASK *task)
{
    uint32_t priority = task->t_Priority;
    MK_TASK *first = mk_cpu.ready[priority];

    if (first) {
        MK_TASK *last = first->t_Prev;

        task->t_Next = first;
        task->t_Prev = last;
        last->t_Next = task;
        first->t_Prev = task;
        return;
    }
    task->t_Next = task;
    task->t_Prev = task;
    mk_cpu.ready[priority] = task;
    if (MK_UNLIKELY(priority >= 32)) {
        mk_cpu.map[priority / 32] |= 1U << priority % 32;
        mk_cpu.groups |= 1U << priority / 32;
    } else {
        mk_cpu.map[0] |= 1U << priority;
    }
    if (priority < mk_cpu.next->t_Priority) {
        mk_cpu.next = task;
    }
}

static MK_INLINE void dequeue(MK_TASK *task)
{
    uint32_t priority = task->t_Priority;
    MK_TASK *next = task->t_Next;

    if (next != task) {
        next->t_Prev = task->t_Prev;
        task->t_Prev->t_Next = next;
        if (mk_cpu.ready[priority] == task) {
            mk_cpu.ready[priority] = next;
        }
        if (mk_cpu.next == task) {
            mk_cpu.next = next;
        }
        return;
    }
    mk_cpu.ready[priority] = NULL;
    if (MK_UNLIKELY(priority >= 32)) {
        mk_cpu.map[priority / 32] &= ~(1U << priority % 32);
        if (!mk_cpu.map[priority / 32]) {
            mk_cpu.groups &= ~(1U << priority / 32);
        }
    } else {
        mk_cpu.map[0] &= ~(1U << priority);
    }
    if (mk_cpu.next == task) {
        mk_cpu.next = highest_ready();
    }
}

static MK_INLINE void make_ready(MK_TASK *task)
{
    task->t_TurnStart = task->t_Account.tally.counts;
    enqueue(task);
    if (MK_STATS) {
        mk_stats_ready(task);
    }
}

MK_NOINLINE void mk_task_block(MK_TASK *task, unsigned reason)
{
    unsigned blocked = task->t_Blocked;

    task->t_Blocked = blocked | reason;
    if (!blocked) {
        dequeue(task);
        if (MK_STATS) {
            mk_stats_unready(task);
        }
    }
}

MK_NOINLINE void mk_task_unblock(MK_TASK *task, unsigned reason)
{
    unsigned blocked = task->t_Blocked & ~reason;

    task->t_Blocked = blocked;
    if (!blocked) {
        make_ready(task);
    }
}

MK_COLD void mk_set_priority(MK_TASK *task, uint32_t priority,
                             uint32_t irq_state)
{
    MK_TRACE_EVENT(task_priority, task->t_Account.id, priority);
    if (task->t_Blocked) {
        task->t_Priority = priority;
        mk_turns_add(task);
        if (task->t_WaitNode.link.next) {
            task->t_WaitNode.key = priority;
            task->t_WaitNode.moving = true;
            mk_node_sort(&task->t_WaitObject->waiters, &task->t_WaitNode,
                         irq_state);
        }
        return;
    }
    dequeue(task);
    task->t_Priority = priority;
    mk_turns_add(task);
    enqueue(task);
    if (task == mk_cpu.current &&
        (task->t_Next == task || !mk_turn_end_if_over(task))) {
        /* The last of a ring becomes the first with no links changed. */
        mk_cpu.ready[priority] = task;
        if (mk_cpu.next->t_Priority == priority) {
            mk_cpu.next = task;
        }
    }
}

MK_STATUS MK_Schedule(uint32_t irq_state)
{
    MK_TASK *old = mk_cpu.current;
    MK_TASK *next = mk_cpu.next;

    if (next == old || mk_cpu.preempt_count) {
        return mk_critical_return(irq_state, MK_OK);
    }
    if (MK_ACCOUNTING) {
        old->t_Preemptions++;
    }
    return mk_port_switch(irq_state, next, old);
}

MK_TASK *mk_preempt(MK_TASK *old)
{
    MK_TASK *next = mk_cpu.next;

    mk_check_stack(old);
    if (MK_ACCOUNTING) {
        old->t_IrqStops++;
        next->t_IrqStarts++;
    }
    if (MK_STATS) {
        mk_stats_preempt(old, next);
    }
    mk_cpu.current = next;
    *mk_cpu.libc_slot = next->t_Libc;
    return next;
}

MK_STATUS MK_TaskYield(void)
{
    uint32_t irq_state = mk_critical_enter();

    if (MK_UNLIKELY(mk_cpu.preempt_count)) {
        return mk_critical_return(irq_state, MK_ERR_CONTEXT);
    }

    /* With preemption on, the caller is the first of the highest priority. */
    MK_TASK *old = mk_cpu.current;
    MK_TASK *next = old->t_Next;

    if (MK_UNLIKELY(next == old)) {
        return mk_critical_return(irq_state, MK_OK);
    }
    old->t_TurnStart = old->t_Account.tally.counts;
    mk_cpu.ready[old->t_Priority] = next;
    mk_cpu.next = next;
    return mk_port_switch(irq_state, next, old);
}

MK_STATUS MK_TaskSuspend(MK_TASK *task)
{
    MK_CHECK_TASK(task);

    uint32_t irq_state = mk_critical_enter();

    if (MK_UNLIKELY(task->t_Blocked & (MK_SUSPENDED | MK_ENDED))) {
        return mk_critical_return(irq_state, MK_ERR_STATE);
    }

    bool self = mk_cpu.owner == &task->t_Account;

    if (MK_UNLIKELY(self && mk_cpu.preempt_count)) {
        return mk_critical_return(irq_state, MK_ERR_CONTEXT);
    }

    /* A handler can get the idle task from MK_TaskSelf(). */
    if (MK_UNLIKELY(!self && task == &mk_idle)) {
        return mk_critical_return(irq_state, MK_ERR_ARGUMENT);
    }
    MK_TRACE_EVENT(task_block, task->t_Account.id, IRTOS_REASON_SUSPEND, 0);
    if (!self) {
        mk_task_block(task, MK_SUSPENDED);
        return mk_critical_return(irq_state, MK_OK);
    }
    task->t_Blocked = MK_SUSPENDED;
    dequeue(task);
    return mk_port_switch(irq_state, mk_cpu.next, task);
}

MK_STATUS MK_TaskResume(MK_TASK *task)
{
    MK_CHECK_TASK(task);

    uint32_t irq_state = mk_critical_enter();

    if (MK_UNLIKELY(task->t_Blocked != MK_SUSPENDED)) {
        if ((task->t_Blocked & (MK_SUSPENDED | MK_ENDED)) != MK_SUSPENDED) {
            return mk_critical_return(irq_state, MK_ERR_STATE);
        }
        task->t_Blocked &= ~MK_SUSPENDED;
        return mk_critical_return(irq_state, MK_OK);
    }
    task->t_Blocked = 0;
    make_ready(task);
    return MK_Schedule(irq_state);
}

MK_STATUS MK_SchedulerLock(void)
{
    if (mk_in_handler()) {
        return MK_ERR_CONTEXT;
    }
    uint32_t irq_state = mk_critical_enter();

    if (mk_cpu.preempt_count / MK_PREEMPT_LOCK == UINT8_MAX) {
        return mk_critical_return(irq_state, MK_ERR_FULL);
    }
    mk_cpu.preempt_count += MK_PREEMPT_LOCK;
    return mk_critical_return(irq_state, MK_OK);
}

MK_STATUS MK_SchedulerUnlock(void)
{
    if (mk_in_handler()) {
        return MK_ERR_CONTEXT;
    }
    uint32_t irq_state = mk_critical_enter();

    if (mk_cpu.preempt_count < MK_PREEMPT_LOCK) {
        return mk_critical_return(irq_state, MK_ERR_STATE);
    }
    mk_cpu.preempt_count -= MK_PREEMPT_LOCK;
    return MK_Schedule(irq_state);
}

MK_NOINLINE uint32_t mk_preempt_lock(void)
{
    uint32_t irq_state = mk_critical_enter();
    uint32_t allowed = mk_preempt_disable();

    mk_critical_exit(irq_state);
    return allowed;
}

MK_NOINLINE void mk_preempt_unlock(uint32_t allowed)
{
    uint32_t irq_state = mk_critical_enter();

    mk_preempt_enable(allowed);
    MK_Schedule(irq_state);
}
