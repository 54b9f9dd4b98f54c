/* SPDX-License-Identifier: MIT */
/*
 * newlib's locks. It always calls those of the heap, the environment and the
 * time zone. It calls the rest only if it was built with retargetable locking,
 * as the vendors' toolchains are and Debian's is not.
 */
#include "libc.h"

#include <envlock.h>
#include <malloc.h>
#include <stdlib.h>
#include <sys/lock.h>

void __tz_lock(void);
void __tz_unlock(void);

/*
 * Not a mutex: tasks are created, and so allocate, where none can wait, and a
 * task that has the scheduler locked is neither stopped nor deleted.
 */
MK_LIBC_API void __malloc_lock(struct _reent *unused)
{
    (void)unused;
    if (MK_SchedulerLock() != MK_OK) {
        MK_Panic("the heap is not for handlers");
    }
}

MK_LIBC_API void __malloc_unlock(struct _reent *unused)
{
    (void)unused;
    MK_SchedulerUnlock();
}

MK_LIBC_API void __env_lock(struct _reent *reent)
{
    (void)reent;
    MK_SchedulerLock();
}

MK_LIBC_API void __env_unlock(struct _reent *reent)
{
    (void)reent;
    MK_SchedulerUnlock();
}

MK_LIBC_API void __tz_lock(void)
{
    MK_SchedulerLock();
}

MK_LIBC_API void __tz_unlock(void)
{
    MK_SchedulerUnlock();
}

#ifdef _RETARGETABLE_LOCKING

/*
 * The mutex is created at its first use. Mutexes are recursive, so one kind
 * serves.
 */
struct __lock {
    MK_MUTEX mutex;
};

MK_LIBC_API struct __lock __lock___sinit_recursive_mutex,
    __lock___sfp_recursive_mutex, __lock___atexit_recursive_mutex,
    __lock___at_quick_exit_mutex, __lock___malloc_recursive_mutex,
    __lock___env_recursive_mutex, __lock___tz_mutex, __lock___dd_hash_mutex,
    __lock___arc4random_mutex;

/* Where the caller cannot wait, no other task can run either. */
static bool take_lock(_LOCK_T lock, uint32_t timeout_ticks)
{
    if (!lock || !mk_may_own()) {
        return true;
    }
    MK_SchedulerLock();
    if (!lock->mutex.object.type) {
        MK_MutexCreate(&lock->mutex, "libc", MK_INHERIT);
    }
    MK_SchedulerUnlock();
    return MK_MutexLock(&lock->mutex,
                        mk_can_block() ? timeout_ticks : MK_NO_WAIT) >= MK_OK;
}

MK_LIBC_API void __retarget_lock_init(_LOCK_T *lock)
{
    *lock = calloc(1, sizeof **lock);
}

MK_LIBC_API void __retarget_lock_close(_LOCK_T lock)
{
    MK_SchedulerLock();
    if (lock && lock->mutex.object.type) {
        MK_MutexDelete(&lock->mutex);
    }
    free(lock);
    MK_SchedulerUnlock();
}

MK_LIBC_API void __retarget_lock_acquire(_LOCK_T lock)
{
    take_lock(lock, MK_FOREVER);
}

MK_LIBC_API int __retarget_lock_try_acquire(_LOCK_T lock)
{
    return !take_lock(lock, MK_NO_WAIT);
}

MK_LIBC_API void __retarget_lock_release(_LOCK_T lock)
{
    if (lock && lock->mutex.object.type) {
        MK_MutexUnlock(&lock->mutex);
    }
}

#define RECURSIVE_TOO(name) \
    MK_LIBC_API __typeof__(name) name##_recursive __attribute__((alias(#name)))

RECURSIVE_TOO(__retarget_lock_init);
RECURSIVE_TOO(__retarget_lock_close);
RECURSIVE_TOO(__retarget_lock_acquire);
RECURSIVE_TOO(__retarget_lock_try_acquire);
RECURSIVE_TOO(__retarget_lock_release);

#endif
