/* SPDX-License-Identifier: MIT */
/* The ready queue, and the choice of the next task. */
#include "sched.h"

MK_TASK mk_idle;

/* The nearest level above a task's that has ready tasks. There is one. */
static MK_NOINLINE struct mk_level *level_above(const MK_TASK *task)
{
    const uint32_t *word = task->t_MapWord;
    uint32_t bits = *word & -task->t_MapBit << 1;

    while (!bits) {
        bits = *--word;
    }
    return &mk_levels[(word - mk_level_map) * 32 + 31 -
                      mk_port_lowest_bit(bits)];
}

static MK_NOINLINE void enqueue(MK_TASK *task)
{
    struct mk_level *level = task->t_Level, *top = mk_cpu.next->t_Level;
    uint32_t map = *task->t_MapWord;

    if (map & task->t_MapBit) {
        MK_TASK *first = level->first, *last = first->t_Prev;

        task->t_Next = first;
        task->t_Prev = last;
        last->t_Next = task;
        first->t_Prev = task;
        return;
    }
    *task->t_MapWord = map | task->t_MapBit;
    level->first = task;
    if (level < top) {
        level->lower = top;
        mk_cpu.next = task;
    } else {
        struct mk_level *above = level_above(task);

        level->lower = above->lower;
        above->lower = level;
    }
}

static MK_NOINLINE void dequeue(MK_TASK *task)
{
    struct mk_level *level = task->t_Level;
    MK_TASK *next = task->t_Next;

    if (next != task) {
        next->t_Prev = task->t_Prev;
        task->t_Prev->t_Next = next;
        task->t_Next = task;
        task->t_Prev = task;
        if (level->first == task) {
            level->first = next;
        }
        if (mk_cpu.next == task) {
            mk_cpu.next = next;
        }
        return;
    }
    *task->t_MapWord &= ~task->t_MapBit;
    if (mk_cpu.next == task) {
        mk_cpu.next = level->lower->first;
    } else {
        level_above(task)->lower = level->lower;
    }
}

MK_NOINLINE void mk_task_block(MK_TASK *task, unsigned bit, uint32_t reason,
                               const MK_OBJECT *object)
{
    unsigned blocked = task->t_Blocked;

    MK_TASK_EVENT(task->t_Blocked, blocked | bit, task_block, task, reason,
                  (uintptr_t)object);
    if (!blocked) {
        if (MK_STATS) {
            mk_stats_unready(task);
        }
        dequeue(task);
    }
}

/*
 * Apart, so that the usual way through mk_task_unblock() pays nothing for it.
 */
static MK_NOINLINE void relay_if_woken(MK_TASK *task, MK_STATUS status)
{
    if ((task->t_Blocked & (MK_WAITING | MK_RELAYED)) == MK_RELAYED) {
        task->t_Relay->woken(task, status);
    }
}

MK_NOINLINE void mk_task_unblock(MK_TASK *task, unsigned bit, MK_STATUS status)
{
    unsigned blocked = task->t_Blocked & ~bit;

    task->t_Blocked = blocked;
    if (MK_UNLIKELY(blocked)) {
        relay_if_woken(task, status);
        return;
    }
    MK_TASK_PROBE(task->t_SliceStart, (uint32_t)task->t_Account.counters.counts,
                  task_wake, task, status);
    if (MK_STATS) {
        mk_stats_ready(task, status);
    }
    enqueue(task);
}

MK_COLD void mk_set_priority(MK_TASK *task, uint32_t priority,
                             uint32_t irq_state)
{
    if (!task->t_Blocked) {
        dequeue(task);
    }
    MK_TASK_EVENT(task->t_Priority, priority, task_priority, task, priority);
    mk_task_place(task, priority);
    mk_time_slice_add(task);
    if (task->t_Blocked) {
        if (task->t_WaitNode.link.next) {
            task->t_WaitNode.key = priority;
            task->t_WaitNode.moving = true;
            mk_node_sort(&task->t_WaitObject->waiters, &task->t_WaitNode,
                         irq_state);
        }
        return;
    }
    enqueue(task);
    if (task->t_Next != task) {
        mk_time_slice_rejoin(task, irq_state);
    }
}

MK_NOINLINE MK_STATUS MK_Schedule(uint32_t irq_state)
{
    mk_critical_end(irq_state);

    MK_TASK *old = mk_cpu.current;
    MK_TASK *next = mk_cpu.next;

    if (next == old || mk_cpu.preempt_count) {
        mk_port_irq_restore(irq_state);
        return MK_OK;
    }
    return mk_port_preempt(next, old, irq_state);
}

/* With preemption on, the caller is the first of the highest priority. */
MK_STATUS mk_task_yield(void)
{
    uint32_t irq_state = mk_critical_enter();
    MK_TASK *task = mk_cpu.current;

    if (mk_cpu.preempt_count) {
        return mk_critical_return(irq_state, MK_ERR_CONTEXT);
    }
    if (task->t_Next == task) {
        return mk_critical_return(irq_state, MK_OK);
    }
    task->t_SliceStart = task->t_Account.counters.counts;
    task->t_Level->first = task->t_Next;
    mk_cpu.next = task->t_Next;
    mk_critical_end(irq_state);
    return MK_ContextSwitch(mk_cpu.next, task, irq_state);
}

MK_STATUS mk_task_suspend(MK_TASK *task)
{
    uint32_t irq_state = mk_critical_enter();
    bool self = mk_cpu.owner == &task->t_Account;
    MK_STATUS status = MK_OK;

    if (task->t_Blocked & (MK_SUSPENDED | MK_ENDED)) {
        status = MK_ERR_STATE;
    } else if (self && !mk_can_block()) {
        status = MK_ERR_CONTEXT;
    } else if (task == &mk_idle) {
        /* A handler can get it from MK_TaskSelf(). */
        status = MK_ERR_ARGUMENT;
    } else {
        mk_task_block(task, MK_SUSPENDED, IRTOS_REASON_SUSPEND, NULL);
        if (self) {
            mk_critical_end(irq_state);
            return MK_ContextSwitch(mk_cpu.next, task, irq_state);
        }
    }
    return mk_critical_return(irq_state, status);
}

MK_STATUS mk_task_resume(MK_TASK *task)
{
    uint32_t irq_state = mk_critical_enter();

    if ((task->t_Blocked & (MK_SUSPENDED | MK_ENDED)) != MK_SUSPENDED) {
        return mk_critical_return(irq_state, MK_ERR_STATE);
    }
    mk_task_unblock(task, MK_SUSPENDED, MK_OK);
    return MK_Schedule(irq_state);
}

MK_NOINLINE MK_STATUS MK_SchedulerLock(void)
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

MK_NOINLINE MK_STATUS MK_SchedulerUnlock(void)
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

MK_COMPACT void mk_drop_locks(void)
{
    mk_cpu.preempt_count &= MK_PREEMPT_DEFERRED;
    mk_preempt_disable();
    mk_preempt_enable();
}

MK_NOINLINE void mk_preempt_lock(void)
{
    uint32_t irq_state = mk_port_irq_off();

    mk_preempt_disable();
    mk_port_irq_restore(irq_state);
}

MK_NOINLINE void mk_preempt_unlock(void)
{
    uint32_t irq_state = mk_critical_enter();

    mk_preempt_enable();
    MK_Schedule(irq_state);
}
