/* SPDX-License-Identifier: MIT */
/* Software timers, and the task that runs their callbacks. */
#include "sync.h"

static MK_TASK timer_task;
static MK_STACK(timer_stack, 4096);
static bool timer_task_exists;

/* Timers whose tick has come, in that order. Each key is still the tick. */
static MK_LINK due_timers = { &due_timers, &due_timers };
static MK_OBJECT timer_work;

static void on_timer_alarm(MK_ALARM *alarm, uint32_t irq_state)
{
    (void)irq_state;
    mk_link_before(&due_timers, &alarm->node.link);
    if (!mk_list_empty(&timer_work.waiters)) {
        mk_wake(&timer_task, MK_OK);
    }
}

static void set_timer(MK_TIMER *timer, uint32_t tick, uint32_t irq_state)
{
    if (mk_key_before(mk_handled_tick, tick)) {
        mk_alarm_set(&timer->alarm, tick, irq_state);
    } else {
        timer->alarm.node.key = tick;
        on_timer_alarm(&timer->alarm, irq_state);
    }
}

static void run_timers(void *unused)
{
    (void)unused;
    for (;;) {
        uint32_t irq_state = mk_critical_enter();

        if (mk_list_empty(&due_timers)) {
            mk_wait(&timer_work, NULL, MK_FOREVER, irq_state);
            continue;
        }

        MK_TIMER *timer = (MK_TIMER *)due_timers.next;
        void (*callback)(void *) = timer->callback;
        void *argument = timer->argument;

        mk_unlink(&timer->alarm.node.link);
        if (timer->period_ticks) {
            set_timer(timer, timer->alarm.node.key + timer->period_ticks,
                      irq_state);
        }
        MK_Schedule(irq_state);
        callback(argument);
    }
}

static MK_COLD bool is_in_list(const MK_LINK *list, const MK_TIMER *timer)
{
    const MK_LINK *link = list->next;

    while (link != list && link != &timer->alarm.node.link) {
        link = link->next;
    }
    return link != list;
}

/*
 * Memory from before a reset may look like a running timer, so only the lists
 * can tell. Handlers change them, so IRQ is off for the whole search.
 */
static MK_COLD bool is_running(const MK_TIMER *timer)
{
    uint32_t irq_state = mk_critical_enter();
    bool running =
        timer->alarm.callback == on_timer_alarm &&
        timer->alarm.node.link.next &&
        (is_in_list(&mk_alarms, timer) || is_in_list(&due_timers, timer));

    mk_critical_exit(irq_state);
    return running;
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
    if (is_running(timer)) {
        MK_SchedulerUnlock();
        return MK_ERR_STATE;
    }
    *timer = (MK_TIMER){
        .alarm.callback = on_timer_alarm,
        .callback = callback,
        .argument = argument,
    };
    if (!timer_task_exists) {
        mk_object_init(&timer_work, MK_TYPE(QUEUE), "timers");
        status = MK_TaskCreate(&timer_task, "timers", run_timers, NULL,
                               timer_stack, sizeof timer_stack, 0, MK_FIFO);
        timer_task_exists = status == MK_OK;
    }
    MK_SchedulerUnlock();
    return status;
}

MK_STATUS MK_TimerStart(MK_TIMER *timer, uint32_t ticks, uint32_t period_ticks)
{
    MK_CHECK(timer && timer->alarm.callback == on_timer_alarm);
    if (!ticks) {
        return MK_ERR_ARGUMENT;
    }

    /* By the clock, since the caller may have kept the tick out for long. */
    uint32_t tick = MK_TickCount() + mk_limit_ticks(ticks);
    uint32_t irq_state = mk_critical_enter();

    mk_node_remove(&timer->alarm.node);
    timer->period_ticks = mk_limit_ticks(period_ticks);
    set_timer(timer, tick, irq_state);
    return MK_Schedule(irq_state);
}

MK_STATUS MK_TimerStop(MK_TIMER *timer)
{
    MK_CHECK(timer && timer->alarm.callback == on_timer_alarm);

    uint32_t irq_state = mk_critical_enter();
    MK_STATUS status = timer->alarm.node.link.next ? MK_OK : MK_ERR_STATE;

    mk_node_remove(&timer->alarm.node);
    return mk_critical_return(irq_state, status);
}

bool MK_TimerIsRunning(const MK_TIMER *timer)
{
    return timer->alarm.node.link.next;
}

MK_TASK *MK_TimerTask(void)
{
    return timer_task_exists ? &timer_task : NULL;
}
