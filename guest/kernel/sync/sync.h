/* SPDX-License-Identifier: MIT */
/*
 * The synchronisation layer: semaphores, mutexes, queues, flags, pools and
 * software timers.
 *
 * Each kind of object is one file on top of the scheduler's waits, and uses no
 * other kind. It may touch its own objects, and the t_WaitData of their
 * waiters. A task that wakes a waiter first does the waiter's work for it, such
 * as copying its message, so a woken task never has to try again. A deleted
 * object has type 0, and its counters send every call to the slow path.
 *
 * The layers above use these objects through the public API.
 */
#ifndef MK_SYNC_H
#define MK_SYNC_H

#include "../sched/sched.h"

/*
 * Sets up the head of an object of `bytes` bytes and zeroes the rest, which for
 * every kind is a sound, empty object. MK_ERR_STATE if it is in use. IRQ is on.
 */
MK_STATUS mk_object_create(MK_OBJECT *object, size_t bytes, uint32_t type,
                           const char *name);

#define MK_CREATE(pointer, kind, name) \
    mk_object_create(&(pointer)->object, sizeof *(pointer), MK_TYPE(kind), name)

/* The mutex that a task is waiting for, or NULL. Preemption is off. */
static inline MK_MUTEX *mk_awaited_mutex(const MK_TASK *task)
{
    if (task->t_Blocked & MK_WAITING &&
        task->t_WaitObject->type == MK_TYPE(MUTEX)) {
        return (MK_MUTEX *)task->t_WaitObject;
    }
    return NULL;
}

#endif
