/* SPDX-License-Identifier: MIT */
/* CMSIS-RTOS2: delays, and what the objects' waits share. */
#include "cmsis.h"

MK_STATUS mk_os_unlock_and_wait(MK_OBJECT *object, uint32_t timeout)
{
    uint32_t irq_state = mk_critical_enter();

    mk_preempt_enable();

    MK_STATUS status = mk_may_wait(object, timeout);

    if (status == MK_OK) {
        return mk_wait(object, NULL, timeout, irq_state);
    }
    MK_Schedule(irq_state);
    return status;
}

osStatus_t osDelay(uint32_t ticks)
{
    if (MK_CountNesting) {
        return osErrorISR;
    }
    if (!ticks) {
        return osErrorParameter;
    }
    return mk_os_status(MK_OS_WAIT(ticks, MK_TaskSleep(ticks)), ticks);
}

osStatus_t osDelayUntil(uint32_t tick)
{
    uint64_t now = MK_TickCount();
    uint32_t ticks = tick - (uint32_t)now;

    if (MK_CountNesting) {
        return osErrorISR;
    }
    if (!ticks || ticks > INT32_MAX) {
        return osErrorParameter;
    }
    return mk_os_status(MK_OS_WAIT(ticks, MK_TaskSleepUntil(now + ticks)),
                        ticks);
}
