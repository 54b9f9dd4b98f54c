/* SPDX-License-Identifier: MIT */
/* Workers: tasks that call the functions that handlers hand to them. */
#include "sync.h"

#define TYPE_WORKER MK_TYPE_LIKE(QUEUE, 2)

static void run_worker(void *argument)
{
    MK_WORKER *worker = argument;

    for (;;) {
        uint32_t irq_state = mk_critical_enter();

        if (mk_list_empty(&worker->pending)) {
            mk_wait(&worker->object, NULL, MK_FOREVER, irq_state);
            continue;
        }

        MK_WORK *work = (MK_WORK *)worker->pending.next;
        MK_WORK taken = *work;

        mk_unlink(&work->link);
        mk_critical_exit(irq_state);
        taken.function(taken.argument);
    }
}

MK_COMPACT MK_STATUS MK_WorkerCreate(MK_WORKER *worker, const char *name,
                                     void *stack, size_t stack_bytes,
                                     unsigned priority)
{
    if (!worker) {
        return MK_ERR_ARGUMENT;
    }

    /* The task tells whether the worker is in use, and must not run yet. */
    mk_preempt_lock();

    MK_STATUS status = MK_TaskCreate(&worker->task, name, run_worker, worker,
                                     stack, stack_bytes, priority, MK_FIFO);

    if (status == MK_OK) {
        mk_list_init(&worker->pending);
        mk_object_init(&worker->object, TYPE_WORKER, name);
    }
    mk_preempt_unlock();
    return status;
}

MK_STATUS MK_WorkSubmit(MK_WORKER *worker, MK_WORK *work)
{
    MK_CHECK(worker && mk_is_object(&worker->object, TYPE_WORKER));
    MK_CHECK(work && work->function);

    uint32_t irq_state = mk_critical_enter();

    if (worker->task.t_Blocked & MK_ENDED) {
        return mk_critical_return(irq_state, MK_ERR_DELETED);
    }
    if (work->link.next) {
        return mk_critical_return(irq_state, MK_ERR_STATE);
    }
    mk_link_before(&worker->pending, &work->link);
    if (!mk_list_empty(&worker->object.waiters)) {
        mk_wake(&worker->task, MK_OK);
    }
    return MK_Schedule(irq_state);
}

MK_STATUS MK_WorkCancel(MK_WORK *work)
{
    MK_CHECK(work);

    uint32_t irq_state = mk_critical_enter();

    if (!work->link.next) {
        return mk_critical_return(irq_state, MK_ERR_STATE);
    }
    mk_unlink(&work->link);
    return mk_critical_return(irq_state, MK_OK);
}
