/* SPDX-License-Identifier: MIT */
/*
 * The parts of the C++ run time that must know about tasks. The compiler's own
 * are built for one thread.
 */
#include "libc.h"

#include <stdlib.h>

/* Bit 0 of a guard says that its static object has been constructed. */
#define CONSTRUCTED 1

void *__cxa_get_globals(void);
void *__cxa_get_globals_fast(void);
int __cxa_guard_acquire(volatile int *guard);
void __cxa_guard_release(volatile int *guard);
void __cxa_guard_abort(volatile int *guard);

/* The exceptions that the task is throwing and has caught. */
MK_LIBC_API void *__cxa_get_globals(void)
{
    return mk_libc_of(_impure_ptr)->exception_globals;
}

MK_LIBC_API void *__cxa_get_globals_fast(void)
    __attribute__((alias("__cxa_get_globals")));

/*
 * A static object whose construction has begun. The mutex lends the constructor
 * the priority of those who wait, and passes on if the constructor is deleted.
 * These are used again and never freed, so a waiter's pointer stays good.
 */
struct construction {
    struct construction *next;
    volatile int *guard; /* NULL while it is free */
    MK_MUTEX mutex;
};

static struct construction first_construction;

/* The scheduler is locked, or this is a handler. */
static struct construction *find_construction(const volatile int *guard)
{
    struct construction *found = &first_construction;

    while (found && found->guard != guard) {
        found = found->next;
    }
    return found;
}

static struct construction *begin_construction(volatile int *guard)
{
    struct construction *begun = find_construction(NULL);

    if (!begun) {
        begun = calloc(1, sizeof *begun);
        if (!begun) {
            MK_Panic("no memory to construct a static object");
        }
        begun->next = first_construction.next;
        first_construction.next = begun;
    }
    if (!begun->mutex.object.type) {
        MK_MutexCreate(&begun->mutex, "static object", MK_INHERIT);
    }
    begun->guard = guard;
    return begun;
}

/* Returns whether the caller is to construct the object. */
MK_LIBC_API int __cxa_guard_acquire(volatile int *guard)
{
    bool may_wait = !mk_cpu.preempt_count;

    while (mk_in_task() && !(*guard & CONSTRUCTED)) {
        MK_SchedulerLock();

        struct construction *construction = find_construction(guard);

        if (!construction && !(*guard & CONSTRUCTED)) {
            construction = begin_construction(guard);
        }
        MK_SchedulerUnlock();
        if (!construction) {
            break;
        }
        if (construction->guard == guard &&
            construction->mutex.owner == mk_cpu.current) {
            MK_Panic("a static object's constructor uses that object");
        }

        /* Not for ever: by now the entry may stand for another object. */
        MK_STATUS status =
            MK_MutexLock(&construction->mutex, may_wait ? 2 : MK_NO_WAIT);

        if (status >= MK_OK && construction->guard == guard) {
            return true;
        }
        if (status >= MK_OK) {
            MK_MutexUnlock(&construction->mutex);
        } else if (!may_wait || status == MK_ERR_DEADLOCK) {
            MK_Panic("cannot wait for a static object's constructor");
        }
    }
    if (!mk_in_task() && find_construction(guard) && !(*guard & CONSTRUCTED)) {
        MK_Panic("cannot wait for a static object's constructor");
    }
    return !(*guard & CONSTRUCTED);
}

static void end_construction(volatile int *guard, bool constructed)
{
    MK_SchedulerLock();

    struct construction *construction = find_construction(guard);

    *guard = constructed ? CONSTRUCTED : 0;
    if (construction) {
        construction->guard = NULL;
        MK_MutexUnlock(&construction->mutex);
    }
    MK_SchedulerUnlock();
}

MK_LIBC_API void __cxa_guard_release(volatile int *guard)
{
    end_construction(guard, true);
}

/* The constructor threw, so the next to come tries again. */
MK_LIBC_API void __cxa_guard_abort(volatile int *guard)
{
    end_construction(guard, false);
}
