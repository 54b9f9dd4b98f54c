/* SPDX-License-Identifier: MIT */
/* Software timers, and the task that runs their callbacks. */
#include "kernel.h"

static MK_TASK task;
static MK_STACK(stack, 4096);
static bool task_exists;

/* Timers whose tick has come, in that order. Their keys still hold it. */
static MK_LINK due = { &due, &due };
static MK_OBJECT work;

static void ring(MK_ALARM *alarm, uint32_t mask)
{
    (void)mask;
    mk_link_before(&due, &alarm->node.link);
    if (!mk_list_empty(&work.waiters)) {
        mk_wake(&task, MK_OK);
    }
}

static void arm(MK_TIMER *timer, uint32_t tick, uint32_t mask)
{
    if (mk_key_before(mk_handled_tick, tick)) {
        mk_alarm_set(&timer->alarm, tick, mask);
    } else {
        timer->alarm.node.key = tick;
        ring(&timer->alarm, mask);
    }
}

static void serve(void *unused)
{
    (void)unused;
    for (;;) {
        uint32_t mask = mk_mask();

        if (mk_list_empty(&due)) {
            mk_wait(&work, NULL, MK_FOREVER, mask);
            continue;
        }

        MK_TIMER *timer = (MK_TIMER *)due.next;
        void (*callback)(void *) = timer->callback;
        void *argument = timer->argument;

        mk_unlink(&timer->alarm.node.link);
        if (timer->period_ticks) {
            arm(timer, timer->alarm.node.key + timer->period_ticks, mask);
        }
        MK_Schedule(mask);
        callback(argument);
    }
}

MK_COLD MK_STATUS MK_TimerCreate(MK_TIMER *timer,
                                 void (*callback)(void *argument),
                                 void *argument)
{
    if (!timer || !callback) {
        return MK_ERR_ARGUMENT;
    }

    MK_STATUS status = MK_SchedulerLock();

    if (status != MK_OK) {
        return status;
    }
    *timer = (MK_TIMER){
        .alarm.ring = ring,
        .callback = callback,
        .argument = argument,
    };
    if (!task_exists) {
        mk_object_init(&work, MK_TYPE(QUEUE), "timers");
        status = MK_TaskCreate(&task, "timers", serve, NULL, stack,
                               sizeof stack, 0, MK_FIFO);
        task_exists = status == MK_OK;
    }
    MK_SchedulerUnlock();
    return status;
}

MK_STATUS MK_TimerStart(MK_TIMER *timer, uint32_t ticks, uint32_t period_ticks)
{
    MK_CHECK(timer && timer->alarm.ring == ring);
    if (!ticks) {
        return MK_ERR_ARGUMENT;
    }

    /* By the clock, since the caller may have kept the tick out for long. */
    uint32_t tick = MK_TickCount() + mk_limit_ticks(ticks);
    uint32_t mask = mk_mask();

    mk_node_remove(&timer->alarm.node);
    timer->period_ticks = mk_limit_ticks(period_ticks);
    arm(timer, tick, mask);
    return MK_Schedule(mask);
}

MK_STATUS MK_TimerStop(MK_TIMER *timer)
{
    MK_CHECK(timer && timer->alarm.ring == ring);

    uint32_t mask = mk_mask();
    MK_STATUS status = timer->alarm.node.link.next ? MK_OK : MK_ERR_STATE;

    mk_node_remove(&timer->alarm.node);
    return mk_leave(mask, status);
}

MK_TASK *MK_TimerTask(void)
{
    return task_exists ? &task : NULL;
}
