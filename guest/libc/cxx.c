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
 * These are never freed, and one is used again only when no task has its mutex
 * pinned, so a waiter's pointer stays good.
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

static bool is_free(const struct construction *construction)
{
    bool pinned = false;

    MK_FOR_EACH_TASK(task) {
        pinned |= task->t_WaitObject == &construction->mutex.object;
    }
    return !construction->guard && !pinned;
}

static struct construction *begin_construction(volatile int *guard)
{
    struct construction *begun = &first_construction;

    while (begun && !is_free(begun)) {
        begun = begun->next;
    }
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
    uint32_t timeout_ticks = mk_can_block() ? MK_FOREVER : MK_NO_WAIT;

    /* The idle hook cannot own the mutex, so it keeps the tasks away instead.
     */
    if (mk_in_task() && !mk_may_own()) {
        MK_SchedulerLock();
        if (*guard & CONSTRUCTED) {
            MK_SchedulerUnlock();
            return false;
        }
    }
    while (mk_may_own() && !(*guard & CONSTRUCTED)) {
        MK_SchedulerLock();

        struct construction *construction = find_construction(guard);

        if (!construction && !(*guard & CONSTRUCTED)) {
            construction = begin_construction(guard);
        }
        mk_object_pin(construction ? &construction->mutex.object : NULL);
        MK_SchedulerUnlock();
        if (!construction) {
            break;
        }
        if (construction->guard == guard &&
            construction->mutex.owner == mk_cpu.current) {
            MK_Panic("a static object's constructor uses that object");
        }

        MK_STATUS status = MK_MutexLock(&construction->mutex, timeout_ticks);

        if (status == MK_ERR_TIMEOUT && timeout_ticks == MK_FOREVER) {
            continue; /* MK_TaskAbortWait() */
        }
        if (status < MK_OK) {
            MK_Panic("cannot wait for a static object's constructor");
        }

        bool is_ours = construction->guard == guard;

        if (!is_ours) {
            MK_MutexUnlock(&construction->mutex);
        }
        mk_object_pin(NULL);
        if (is_ours) {
            return true;
        }
    }
    if (!mk_may_own() && find_construction(guard) && !(*guard & CONSTRUCTED)) {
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
    if (mk_in_task() && !mk_may_own()) {
        MK_SchedulerUnlock();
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
