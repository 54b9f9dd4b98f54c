/* SPDX-License-Identifier: MIT */
/* CMSIS-RTOS2: starting, locking and suspending the kernel, and its clocks. */
#include "cmsis.h"

#define OS_VERSION(major, minor, patch) \
    (10000000U * (major) + 10000U * (minor) + (patch))

static struct {
    bool initialized;
    bool hooked;

    /* The task that has the kernel in `held_state`, by one scheduler lock. */
    MK_TASK *holder;
    osKernelState_t held_state;
    uint64_t suspension_tick;
} os_kernel;

osStatus_t osKernelInitialize(void)
{
    if (MK_CountNesting) {
        return osErrorISR;
    }
    if (MK_TaskSelf()) {
        return osError;
    }
    if (!os_kernel.initialized && MK_CountsPerTick() == TIMEDATA &&
        MK_Init(&(MK_CONFIG){ .tick_us = 1000 }) != MK_OK) {
        return osError;
    }
    os_kernel.initialized = true;
    return osOK;
}

osStatus_t osKernelStart(void)
{
    if (MK_CountNesting) {
        return osErrorISR;
    }
    if (osKernelGetState() != osKernelReady) {
        return osError;
    }
    MK_Start();
}

osStatus_t osKernelGetInfo(osVersion_t *version, char *id, uint32_t id_bytes)
{
    if (version) {
        version->api = OS_VERSION(2, 1, 3);
        version->kernel = OS_VERSION(0, 1, 0);
    }
    if (id && id_bytes) {
        for (const char *c = "iRTOS 0.1.0"; *c && --id_bytes; c++) {
            *id++ = *c;
        }
        *id = '\0';
    }
    return osOK;
}

osKernelState_t osKernelGetState(void)
{
    const MK_TASK *self = MK_TaskSelf();

    if (!self) {
        return os_kernel.initialized ? osKernelReady : osKernelInactive;
    }
    return os_kernel.holder == self ? os_kernel.held_state : osKernelRunning;
}

/* A task's lock on the scheduler ends with it. */
static void forget_holder(MK_TASK *task)
{
    if (os_kernel.holder == task) {
        os_kernel.holder = NULL;
    }
}

static void hold_kernel(osKernelState_t state)
{
    static MK_END_HOOK hook = { .callback = forget_holder };

    MK_SchedulerLock();
    if (!os_kernel.hooked) {
        os_kernel.hooked = MK_AddEndHook(&hook) == MK_OK;
    }
    os_kernel.held_state = state;
    os_kernel.holder = MK_TaskSelf();
}

static void release_kernel(void)
{
    os_kernel.holder = NULL;
    MK_SchedulerUnlock();
}

/* Returns whether it was locked, or an error. */
static int32_t set_kernel_lock(bool locked)
{
    osKernelState_t state = osKernelGetState();

    if (MK_CountNesting) {
        return osErrorISR;
    }
    if (state != osKernelRunning && state != osKernelLocked) {
        return osError;
    }
    if (locked && state == osKernelRunning) {
        hold_kernel(osKernelLocked);
    } else if (!locked && state == osKernelLocked) {
        release_kernel();
    }
    return state == osKernelLocked;
}

int32_t osKernelLock(void)
{
    return set_kernel_lock(true);
}

int32_t osKernelUnlock(void)
{
    return set_kernel_lock(false);
}

int32_t osKernelRestoreLock(int32_t locked)
{
    if (locked != 0 && locked != 1) {
        return MK_CountNesting ? osErrorISR : osError;
    }

    int32_t result = set_kernel_lock(locked);

    return result < 0 ? result : locked;
}

uint32_t osKernelSuspend(void)
{
    if (MK_CountNesting || osKernelGetState() != osKernelRunning) {
        return 0;
    }
    hold_kernel(osKernelSuspended);
    os_kernel.suspension_tick = MK_TickCount();
    return MK_TicksUntilDue();
}

void osKernelResume(uint32_t slept_ticks)
{
    if (MK_CountNesting || osKernelGetState() != osKernelSuspended) {
        return;
    }
    while (slept_ticks != osWaitForever &&
           MK_TickCount() - os_kernel.suspension_tick < slept_ticks) {
    }
    release_kernel();
}

uint32_t osKernelGetTickCount(void)
{
    return MK_TickCount();
}

uint32_t osKernelGetTickFreq(void)
{
    return (MK_ClockHz() + MK_CountsPerTick() / 2) / MK_CountsPerTick();
}

uint32_t osKernelGetSysTimerCount(void)
{
    return MK_ClockCounts();
}

uint32_t osKernelGetSysTimerFreq(void)
{
    return MK_ClockHz();
}
