/* SPDX-License-Identifier: MIT */
/*
 * Mutexes and priority inheritance.
 *
 * Only tasks and the tick touch a mutex, so turning preemption off keeps all
 * of them still. A wait that would deadlock is refused, so every chain of
 * owners ends, or has a wait with a time-out in it. So there can be circles,
 * for a while.
 */
#include "sync.h"

/* The task that `task` is waiting for, if any. */
static MK_TASK *blocker(const MK_TASK *task)
{
    const MK_MUTEX *mutex = mk_awaited_mutex(task);

    return mutex ? mutex->owner : NULL;
}

/* The task that inherits from `task`, if any. */
static MK_TASK *heir(const MK_TASK *task)
{
    const MK_MUTEX *mutex = mk_awaited_mutex(task);

    return mutex && mutex->inherit ? mutex->owner : NULL;
}

/* From the task's base priority and its waiters, but for `ignored`. */
static uint32_t effective_priority(const MK_TASK *task, const MK_TASK *ignored,
                                   uint32_t irq_state)
{
    uint32_t priority = task->t_BasePriority;

    for (const MK_LINK *link = task->t_Mutexes.next; link != &task->t_Mutexes;
         link = link->next) {
        const MK_MUTEX *mutex = MK_CONTAINER(link, MK_MUTEX, held);
        const MK_LINK *first = mutex->object.waiters.next;

        if (ignored && first == &ignored->t_WaitNode.link) {
            first = first->next;
        }
        if (mutex->inherit && first != &mutex->object.waiters &&
            ((const MK_NODE *)first)->key < priority) {
            priority = ((const MK_NODE *)first)->key;
        }
        mk_irq_window(irq_state);
    }
    return priority;
}

/* The chain may also run into a circle that `task` is not part of. */
static bool is_in_circle(const MK_TASK *task, uint32_t irq_state)
{
    const MK_TASK *ahead = heir(task), *behind = task;

    for (bool both = false; ahead && ahead != behind && ahead != task;
         both = !both) {
        mk_irq_window(irq_state);
        ahead = heir(ahead);
        behind = both ? heir(behind) : behind;
    }
    return ahead == task;
}

/*
 * The tasks of a circle inherit from each other, and would keep a priority
 * whose source has gone. So they get the highest that comes from outside the
 * circle.
 */
static MK_COLD MK_NOINLINE uint32_t circle_priority(const MK_TASK *task,
                                                    uint32_t irq_state)
{
    uint32_t highest = MK_PRIORITIES;
    const MK_TASK *member = task;

    do {
        uint32_t priority = effective_priority(heir(member), member, irq_state);

        highest = priority < highest ? priority : highest;
        member = heir(member);
    } while (member != task);
    return highest;
}

static void inherit_priority(MK_TASK *task, uint32_t irq_state)
{
    for (; task; task = blocker(task)) {
        mk_irq_window(irq_state);

        uint32_t priority = is_in_circle(task, irq_state)
                                ? circle_priority(task, irq_state)
                                : effective_priority(task, NULL, irq_state);

        if (priority == task->t_Priority) {
            break;
        }
        mk_set_priority(task, priority, irq_state);
    }
}

static MK_STATUS take_mutex(MK_MUTEX *mutex, MK_TASK *task)
{
    MK_STATUS status = mutex->abandoned ? MK_ABANDONED : MK_OK;

    mutex->abandoned = false;
    MK_TASK_EVENT(mutex->owner, task, mutex_owner, task, (uintptr_t)mutex);
    mutex->depth = 1;
    mk_link_before(&task->t_Mutexes, &mutex->held);
    return status;
}

static MK_INLINE void release_mutex(MK_MUTEX *mutex)
{
    mk_unlink(&mutex->held);
    MK_EVENT(mutex->owner, NULL, mutex_owner, 0, (uintptr_t)mutex);
}

/* The first waiter is the highest, so it inherits nothing from the rest. */
static MK_INLINE void hand_over(MK_MUTEX *mutex)
{
    release_mutex(mutex);
    if (!mk_list_empty(&mutex->object.waiters)) {
        MK_TASK *waiter = mk_first_waiter(&mutex->object);

        mk_wake(waiter, take_mutex(mutex, waiter));
    }
}

static void abandon_mutexes(MK_TASK *task, uint32_t irq_state)
{
    while (!mk_list_empty(&task->t_Mutexes)) {
        MK_MUTEX *mutex = MK_CONTAINER(task->t_Mutexes.next, MK_MUTEX, held);

        mutex->abandoned = true;
        hand_over(mutex);
        mk_irq_window(irq_state);
    }
}

MK_COMPACT MK_STATUS MK_MutexCreate(MK_MUTEX *mutex, const char *name,
                                    MK_PROTOCOL protocol)
{
    if (!mutex || !name ||
        (protocol != MK_INHERIT && protocol != MK_NO_INHERIT)) {
        return MK_ERR_ARGUMENT;
    }
    if (MK_CREATE(mutex, MUTEX, name) != MK_OK) {
        return MK_ERR_STATE;
    }
    mk_mutex_inherit = inherit_priority;
    mk_mutex_abandon = abandon_mutexes;
    mutex->inherit = protocol == MK_INHERIT;
    return MK_OK;
}

/* Whether the running task, by waiting for ever, would close a circle. */
static bool would_deadlock(const MK_MUTEX *mutex, uint32_t irq_state)
{
    const MK_TASK *task = mutex->owner;

    while (task && task != mk_cpu.current && !task->t_Timeout.node.link.next) {
        mk_irq_window(irq_state);
        task = blocker(task);
    }
    return task == mk_cpu.current;
}

static MK_NOINLINE MK_STATUS lock_slow(MK_MUTEX *mutex, uint32_t timeout_ticks,
                                       uint32_t irq_state)
{
    MK_STATUS status = mk_may_wait(&mutex->object, timeout_ticks);

    if (status != MK_OK) {
        return mk_critical_return(irq_state, status);
    }

    MK_TASK *self = mk_cpu.current;

    mk_preempt_disable();
    if (timeout_ticks == MK_FOREVER && would_deadlock(mutex, irq_state)) {
        MK_TASK_EVENT(self->t_WaitStatus, MK_ERR_DEADLOCK, deadlock, self,
                      (uintptr_t)mutex);
        mk_critical_exit(irq_state);
        mk_print_deadlock(mutex, self);
        mk_critical_enter();
        mk_preempt_enable();
        MK_Schedule(irq_state);
        return MK_ERR_DEADLOCK;
    }
    mk_wait_begin(&mutex->object, timeout_ticks, irq_state);
    inherit_priority(mutex->owner, irq_state);
    mk_preempt_enable();
    return mk_wait_end(irq_state);
}

MK_STATUS MK_MutexLock(MK_MUTEX *mutex, uint32_t timeout_ticks)
{
    MK_CHECK_OBJECT(mutex, MUTEX);
    MK_CHECK_WAIT(timeout_ticks);
    if (!mk_may_own()) {
        return MK_ERR_CONTEXT;
    }

    return mk_mutex_take(mutex, timeout_ticks, mk_critical_enter());
}

MK_INLINE MK_STATUS mk_mutex_take(MK_MUTEX *mutex, uint32_t timeout_ticks,
                                  uint32_t irq_state)
{
    if (!mutex->owner && mutex->object.type) {
        return mk_critical_return(irq_state, take_mutex(mutex, mk_cpu.current));
    }
    if (mutex->owner == mk_cpu.current) {
        mutex->depth++;
        return mk_critical_return(irq_state, MK_OK);
    }
    return lock_slow(mutex, timeout_ticks, irq_state);
}

MK_STATUS MK_MutexUnlock(MK_MUTEX *mutex)
{
    MK_CHECK_OBJECT(mutex, MUTEX);
    if (!mk_in_task()) {
        return MK_ERR_CONTEXT;
    }

    uint32_t irq_state = mk_critical_enter();
    MK_TASK *self = mk_cpu.current;

    if (mutex->owner != self) {
        return mk_critical_return(irq_state, self == &mk_idle ? MK_ERR_CONTEXT
                                             : mutex->object.type
                                                 ? MK_ERR_STATE
                                                 : MK_ERR_DELETED);
    }
    if (--mutex->depth) {
        return mk_critical_return(irq_state, MK_OK);
    }
    hand_over(mutex);
    if (mutex->owner && self->t_Priority != self->t_BasePriority) {
        mk_preempt_disable();
        inherit_priority(self, irq_state);
        mk_preempt_enable();
    }
    return MK_Schedule(irq_state);
}

MK_COLD MK_STATUS MK_MutexDelete(MK_MUTEX *mutex)
{
    MK_CHECK_OBJECT(mutex, MUTEX);
    if (mk_in_handler()) {
        return MK_ERR_CONTEXT;
    }

    uint32_t irq_state = mk_critical_enter();
    MK_TASK *owner = mutex->owner;

    if (!owner) {
        return mk_object_delete(&mutex->object, irq_state);
    }

    mk_preempt_disable();
    release_mutex(mutex);
    mk_object_close(&mutex->object, MK_ERR_DELETED, irq_state);
    inherit_priority(owner, irq_state);
    mk_preempt_enable();
    return MK_Schedule(irq_state);
}

MK_TASK *MK_MutexOwner(const MK_MUTEX *mutex)
{
    return mutex->owner;
}
