/* SPDX-License-Identifier: MIT */
/* Recursive mutexes. Waiters are served by priority, then in order. */
#ifndef IRTOS_MUTEX_H
#define IRTOS_MUTEX_H

#include <irtos/types.h>

MK_BEGIN_DECLS

typedef enum {
    /*
     * The owner runs at the priority of its highest waiter if that is higher,
     * and passes it on to the owner of a mutex that it waits for.
     */
    MK_INHERIT,
    MK_NO_INHERIT,
} MK_PROTOCOL;

typedef struct {
    MK_OBJECT object;
    MK_LINK held; /* among its owner's mutexes */
    MK_TASK *owner;
    uint32_t depth;
    bool inherit;
    bool abandoned;
} MK_MUTEX;

/* Anywhere. */
MK_STATUS MK_MutexCreate(MK_MUTEX *mutex, const char *name,
                         MK_PROTOCOL protocol);

/* The owner loses it, and waiters get MK_ERR_DELETED. No handler. */
MK_STATUS MK_MutexDelete(MK_MUTEX *mutex);

/*
 * MK_ABANDONED means that the caller has the mutex, but what it guards may be
 * half changed. A wait that would close a circle of waiting tasks is refused
 * with MK_ERR_DEADLOCK if none of those waits has a time-out, and the circle is
 * printed on the console. Task; waits.
 */
MK_STATUS MK_MutexLock(MK_MUTEX *mutex, uint32_t timeout_ticks);

/* MK_ERR_STATE if the caller is not the owner. Task. */
MK_STATUS MK_MutexUnlock(MK_MUTEX *mutex);

/* NULL when it is free. Anywhere. */
MK_TASK *MK_MutexOwner(const MK_MUTEX *mutex);

MK_END_DECLS

#endif
