/* SPDX-License-Identifier: MIT */
/*
 * Mutexes and priority inheritance.
 *
 * Only tasks and the tick touch a mutex, so a pin keeps all of them still. A
 * wait that would close a circle is refused, so every chain of owners ends.
 */
#include "kernel.h"

MK_DENSE MK_STATUS MK_MutexCreate(MK_MUTEX *mutex, const char *name,
                                  MK_PROTOCOL protocol)
{
    if (!mutex || !name ||
        (protocol != MK_INHERIT && protocol != MK_NO_INHERIT)) {
        return MK_ERR_ARGUMENT;
    }
    mutex->owner = NULL;
    mutex->inherit = protocol == MK_INHERIT;
    mutex->abandoned = false;
    mk_object_init(&mutex->object, MK_TYPE(MUTEX), name);
    return MK_OK;
}

static MK_MUTEX *awaited_mutex(const MK_TASK *task)
{
    if (task->t_Holds & MK_WAITING &&
        task->t_WaitObject->type == MK_TYPE(MUTEX)) {
        return (MK_MUTEX *)task->t_WaitObject;
    }
    return NULL;
}

/* The task that `task` is waiting for, if any. */
static MK_TASK *blocker(const MK_TASK *task)
{
    const MK_MUTEX *mutex = awaited_mutex(task);

    return mutex ? mutex->owner : NULL;
}

static uint32_t due_priority(const MK_TASK *task, uint32_t mask)
{
    uint32_t priority = task->t_BasePriority;

    for (const MK_LINK *link = task->t_Mutexes.next; link != &task->t_Mutexes;
         link = link->next) {
        const MK_MUTEX *mutex = MK_CONTAINER(link, MK_MUTEX, held);

        if (mutex->inherit && !mk_list_empty(&mutex->object.waiters) &&
            mk_first_waiter(&mutex->object)->t_Priority < priority) {
            priority = mk_first_waiter(&mutex->object)->t_Priority;
        }
        mk_breathe(mask);
    }
    return priority;
}

void mk_mutex_inherit(MK_TASK *task, uint32_t mask)
{
    for (; task; task = blocker(task)) {
        mk_breathe(mask);

        uint32_t priority = due_priority(task, mask);

        if (priority == task->t_Priority) {
            break;
        }
        mk_set_priority(task, priority, mask);
    }
}

static MK_STATUS take(MK_MUTEX *mutex, MK_TASK *task)
{
    MK_STATUS status = mutex->abandoned ? MK_ABANDONED : MK_OK;

    mutex->abandoned = false;
    mutex->owner = task;
    mutex->depth = 1;
    mk_link_before(&task->t_Mutexes, &mutex->held);
    return status;
}

/* The first waiter is the highest, so it inherits nothing from the rest. */
static void pass_on(MK_MUTEX *mutex)
{
    mk_unlink(&mutex->held);
    mutex->owner = NULL;
    if (!mk_list_empty(&mutex->object.waiters)) {
        MK_TASK *heir = mk_first_waiter(&mutex->object);

        mk_wake(heir, take(mutex, heir));
    }
}

void mk_mutex_abandon(MK_TASK *task, uint32_t mask)
{
    while (!mk_list_empty(&task->t_Mutexes)) {
        MK_MUTEX *mutex = MK_CONTAINER(task->t_Mutexes.next, MK_MUTEX, held);

        mutex->abandoned = true;
        pass_on(mutex);
        mk_breathe(mask);
    }
}

/* Pinned but not masked. */
static MK_COLD void print_circle(const MK_MUTEX *mutex, const MK_TASK *self)
{
    MK_Printf("iRTOS: deadlock: %s", self->t_Account.name);
    for (;; mutex = awaited_mutex(mutex->owner)) {
        MK_Printf(" waits for %s, held by %s", mutex->object.name,
                  mutex->owner->t_Account.name);
        if (mutex->owner == self) {
            break;
        }
        MK_Printf(", which");
    }
    MK_Printf("\n");
}

static MK_OUT_OF_LINE MK_STATUS contend(MK_MUTEX *mutex, uint32_t timeout_ticks,
                                        uint32_t mask)
{
    MK_STATUS status = mk_may_wait(&mutex->object, timeout_ticks);

    if (status != MK_OK) {
        return mk_leave(mask, status);
    }

    MK_TASK *self = mk_cpu.current;
    uint32_t allowed = mk_pin();

    for (MK_TASK *task = mutex->owner; task; task = blocker(task)) {
        if (task == self) {
            mk_unmask(mask);
            print_circle(mutex, self);
            mk_mask();
            mk_unpin(allowed);
            MK_Schedule(mask);
            return MK_ERR_DEADLOCK;
        }
        mk_breathe(mask);
    }
    mk_wait_begin(&mutex->object, timeout_ticks, mask);
    mk_mutex_inherit(mutex->owner, mask);
    mk_unpin(allowed);
    return mk_wait_end(mask);
}

MK_STATUS MK_MutexLock(MK_MUTEX *mutex, uint32_t timeout_ticks)
{
    MK_CHECK_OBJECT(mutex, MUTEX);
    MK_CHECK_WAIT(timeout_ticks);
    if (!mk_in_task()) {
        return MK_ERR_CONTEXT;
    }

    uint32_t mask = mk_mask();

    if (!mutex->owner && mutex->object.type) {
        return mk_leave(mask, take(mutex, mk_cpu.current));
    }
    if (mutex->owner == mk_cpu.current) {
        mutex->depth++;
        return mk_leave(mask, MK_OK);
    }
    return contend(mutex, timeout_ticks, mask);
}

MK_STATUS MK_MutexUnlock(MK_MUTEX *mutex)
{
    MK_CHECK_OBJECT(mutex, MUTEX);
    if (!mk_in_task()) {
        return MK_ERR_CONTEXT;
    }

    uint32_t mask = mk_mask();
    MK_TASK *self = mk_cpu.current;

    if (mutex->owner != self) {
        return mk_leave(mask,
                        mutex->object.type ? MK_ERR_STATE : MK_ERR_DELETED);
    }
    if (--mutex->depth) {
        return mk_leave(mask, MK_OK);
    }
    pass_on(mutex);
    if (mutex->owner && self->t_Priority != self->t_BasePriority) {
        uint32_t allowed = mk_pin();

        mk_mutex_inherit(self, mask);
        mk_unpin(allowed);
    }
    return MK_Schedule(mask);
}

MK_COLD MK_STATUS MK_MutexDelete(MK_MUTEX *mutex)
{
    MK_CHECK_OBJECT(mutex, MUTEX);
    if (mk_in_handler()) {
        return MK_ERR_CONTEXT;
    }

    uint32_t mask = mk_mask();
    MK_TASK *owner = mutex->owner;

    if (!owner) {
        return mk_object_delete(&mutex->object, mask);
    }

    uint32_t allowed = mk_pin();

    mk_unlink(&mutex->held);
    mutex->owner = NULL;
    mk_object_close(&mutex->object, MK_ERR_DELETED, mask);
    mk_mutex_inherit(owner, mask);
    mk_unpin(allowed);
    return MK_Schedule(mask);
}

MK_TASK *MK_MutexOwner(const MK_MUTEX *mutex)
{
    return mutex->owner;
}
