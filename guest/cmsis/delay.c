/* SPDX-License-Identifier: MIT */
/* CMSIS-RTOS2: delays. */
#include "cmsis.h"

osStatus_t osDelay(uint32_t ticks)
{
    if (MK_CountNesting) {
        return osErrorISR;
    }
    if (!ticks) {
        return osErrorParameter;
    }
    return mk_os_status(MK_OS_WAIT(MK_TaskSleep(ticks)), ticks);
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
    return mk_os_status(MK_OS_WAIT(MK_TaskSleepUntil(now + ticks)), ticks);
}
