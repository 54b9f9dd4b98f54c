/* SPDX-License-Identifier: MIT */
/*
 * The synchronisation layer: semaphores, mutexes, queues, flags, pools,
 * streams, wait sets, deferred work and software timers.
 *
 * Each kind of object is one file on top of the scheduler's waits, and uses no
 * other kind. It may touch its own objects, and the t_WaitData of their
 * waiters. A task that wakes a waiter first does the waiter's work for it, such
 * as copying its message, so a woken task never has to try again. A deleted
 * object has type 0, and its counters send every call to the slow path.
 *
 * There are two exceptions. A wait set uses the kinds that it waits for. A
 * stream's waiter does its own copying, which is too long for a waker.
 *
 * The layers above use these objects through the public API, or steps.h.
 */
#ifndef MK_SYNC_H
#define MK_SYNC_H

#include "../sched/sched.h"
#include "steps.h"

/*
 * Sets up the head of an object of `bytes` bytes and zeroes the rest, which for
 * every kind is a sound, empty object. MK_ERR_STATE if it is in use. IRQ is on.
 */
MK_STATUS mk_object_create(MK_OBJECT *object, size_t bytes, uint32_t type,
                           const char *name);

#define MK_CREATE(pointer, kind, name) \
    mk_object_create(&(pointer)->object, sizeof *(pointer), MK_TYPE(kind), name)

/* Whether the caller may own a mutex. The idle task could not inherit. */
static inline bool mk_may_own(void)
{
    return mk_in_task() && mk_cpu.current != &mk_idle;
}

/* The mutex that a task is waiting for, or NULL. Preemption is off. */
static inline MK_MUTEX *mk_awaited_mutex(const MK_TASK *task)
{
    if (task->t_Blocked & MK_WAITING &&
        task->t_WaitObject->type == MK_TYPE(MUTEX)) {
        return (MK_MUTEX *)task->t_WaitObject;
    }
    return NULL;
}

#define MK_FLAGS_OPTIONS (MK_FLAGS_ALL | MK_FLAGS_CLEAR | MK_FLAGS_CONSUME)

/* Meets a request if `value` satisfies it, and then clears from `*flags`. */
static MK_INLINE bool mk_flags_grant(uint32_t *flags,
                                     const struct mk_flags_request *request,
                                     uint32_t value)
{
    uint32_t present = value & request->wanted;

    if (request->options & MK_FLAGS_ALL ? present != request->wanted
                                        : !present) {
        return false;
    }
    if (request->value) {
        *request->value = value;
    }
    if (request->options & (MK_FLAGS_CLEAR | MK_FLAGS_CONSUME)) {
        *flags &= ~request->wanted;
    }
    return true;
}

#define MK_TYPE_STREAM MK_TYPE_LIKE(QUEUE, 1)

/*
 * MK_OK if a stream holds `bytes` bytes, and MK_ERR_TIMEOUT if a reader may
 * wait for them. That reader's t_WaitData then points to the number.
 */
MK_STATUS mk_stream_poll(const MK_STREAM *stream, uint32_t bytes);

#endif
