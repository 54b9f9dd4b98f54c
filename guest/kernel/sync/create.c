/* SPDX-License-Identifier: MIT */
/* Creating an object, unless it is in use. */
#include "sync.h"

static MK_COMPACT bool uses(const MK_TASK *task, const MK_OBJECT *object)
{
    for (const MK_LINK *link = task->t_Mutexes.next; link != &task->t_Mutexes;
         link = link->next) {
        if (&MK_CONTAINER(link, MK_MUTEX, held)->object == object) {
            return true;
        }
    }
    if (task->t_Blocked & MK_RELAYED) {
        return task->t_Relay->awaits(task, object);
    }
    return task->t_Blocked & MK_WAITING && task->t_WaitObject == object;
}

MK_COMPACT MK_STATUS mk_object_create(MK_OBJECT *object, size_t bytes,
                                      uint32_t type, const char *name)
{
    mk_preempt_lock();

    bool in_use = false;

    /* Any memory but zeros may look in use, so only the tasks can tell. */
    if (object->waiters.next) {
        MK_FOR_EACH_TASK(task) {
            in_use |= uses(task, object);
        }
    }
    if (!in_use) {
        __builtin_memset(object + 1, 0, bytes - sizeof *object);
        mk_object_init(object, type, name);
    }
    mk_preempt_unlock();
    return in_use ? MK_ERR_STATE : MK_OK;
}
