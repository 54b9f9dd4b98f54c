/* SPDX-License-Identifier: MIT */
/*
 * The application's hooks for the end of a task. They join the C library's own,
 * so that a program with none has nothing to test for.
 */
#include "libc.h"

static MK_END_HOOK *end_hooks;

static bool call_end_hooks(enum mk_libc_event event, MK_TASK *task)
{
    if (event == MK_LIBC_RELEASE && MK_TaskState(task) == MK_TASK_ENDED) {
        for (const MK_END_HOOK *hook = end_hooks; hook; hook = hook->next) {
            hook->callback(task);
        }
    }
    return true;
}

/* Early, while the task still has its part of the library. */
MK_LIBC_HOOK(1, call_end_hooks);

MK_STATUS MK_AddEndHook(MK_END_HOOK *hook)
{
    MK_NEEDS(call_end_hooks);
    if (!hook || !hook->callback) {
        return MK_ERR_ARGUMENT;
    }

    MK_STATUS status = MK_SchedulerLock();

    if (status != MK_OK) {
        return status;
    }

    MK_END_HOOK **place = &end_hooks;

    while (*place && *place != hook) {
        place = &(*place)->next;
    }
    if (*place) {
        status = MK_ERR_STATE;
    } else {
        hook->next = NULL;
        *place = hook;
    }
    MK_SchedulerUnlock();
    return status;
}
