/* SPDX-License-Identifier: MIT */
/* CMSIS-RTOS2: timers. */
#include "cmsis.h"

struct os_timer {
    struct mk_os_head head;
    MK_TIMER timer;
    bool periodic;
};

_Static_assert(sizeof(struct os_timer) <= MK_OS_TIMER_BYTES,
               "see irtos/cmsis.h");

osTimerId_t osTimerNew(osTimerFunc_t callback, osTimerType_t type,
                       void *argument, const osTimerAttr_t *attr)
{
    struct mk_os_memory memory = MK_OS_MEMORY(attr);

    if ((type != osTimerOnce && type != osTimerPeriodic) ||
        !mk_os_begin_new(&memory, sizeof(struct os_timer), 0)) {
        return NULL;
    }

    struct os_timer *timer = memory.block;
    bool first = !MK_TimerTask();
    MK_STATUS status = MK_TimerCreate(&timer->timer, callback, argument);

    if (status == MK_OK) {
        timer->periodic = type == osTimerPeriodic;

        /* Applications expect their real-time threads to be above callbacks. */
        if (first) {
            MK_TaskSetPriority(MK_TimerTask(), MK_OS_PRIORITY(osPriorityHigh));
        }
    }
    return mk_os_end_new(&memory, MK_OS_TIMER, status);
}

osStatus_t osTimerDelete(osTimerId_t id)
{
    struct os_timer *timer = id;
    osStatus_t result = mk_os_begin_delete(id, MK_OS_TIMER);

    if (result != osOK) {
        return result;
    }
    MK_TimerStop(&timer->timer);
    return mk_os_end_delete(&timer->head);
}

const char *osTimerGetName(osTimerId_t id)
{
    return mk_os_name(id, MK_OS_TIMER);
}

osStatus_t osTimerStart(osTimerId_t id, uint32_t ticks)
{
    struct os_timer *timer = id;
    osStatus_t result = mk_os_check(id, MK_OS_TIMER);

    if (result == osOK && MK_TimerStart(&timer->timer, ticks,
                                        timer->periodic ? ticks : 0) != MK_OK) {
        return osErrorParameter;
    }
    return result;
}

osStatus_t osTimerStop(osTimerId_t id)
{
    struct os_timer *timer = id;
    osStatus_t result = mk_os_check(id, MK_OS_TIMER);

    return result == osOK ? mk_os_status(MK_TimerStop(&timer->timer), 0)
                          : result;
}

uint32_t osTimerIsRunning(osTimerId_t id)
{
    const struct os_timer *timer = id;

    return mk_os_check(id, MK_OS_TIMER) == osOK &&
           MK_TimerIsRunning(&timer->timer);
}
