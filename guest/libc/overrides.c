/* SPDX-License-Identifier: MIT */
/* What newlib has a version of that would not do under a kernel. */
#include <assert.h>
#include <malloc.h>
#include <stdlib.h>

#include "libc.h"

/* Not a mutex: tasks are created, and so allocate, where none can wait. */
void __malloc_lock(struct _reent *unused)
{
    (void)unused;
    if (MK_SchedulerLock() != MK_OK) {
        MK_Panic("the heap is not for handlers");
    }
}

void __malloc_unlock(struct _reent *unused)
{
    (void)unused;
    MK_SchedulerUnlock();
}

void abort(void)
{
    mk_fault(MK_CALLER(), "abort()");
}

void __assert_func(const char *file, int line, const char *function,
                   const char *condition)
{
    (void)function;
    mk_fault(MK_CALLER(), "assertion failed: %s (%s:%d)", condition, file,
             line);
}
