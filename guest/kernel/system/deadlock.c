/* SPDX-License-Identifier: MIT */
/* Describing a deadlock on the console. */
#include "system.h"

MK_COLD void mk_print_deadlock(const MK_MUTEX *mutex, const MK_TASK *task)
{
    MK_Printf("iRTOS: deadlock: %s", task->t_Account.name);
    for (;; mutex = mk_awaited_mutex(mutex->owner)) {
        MK_Printf(" waits for %s, held by %s", mutex->object.name,
                  mutex->owner->t_Account.name);
        if (mutex->owner == task) {
            break;
        }
        MK_Printf(", which");
    }
    MK_Printf("\n");
}
