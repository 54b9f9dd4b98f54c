/* SPDX-License-Identifier: MIT */
/* A 1 kHz control loop, and a logger that reports on it ten times a second. */
#include <stdio.h>
#include <stdlib.h>

#include "cmsis_os2.h"

#define REPORTS 5

static osMutexId_t state_lock;
static int position;

static void control(void *unused)
{
    (void)unused;
    for (uint32_t tick = osKernelGetTickCount();;) {
        osMutexAcquire(state_lock, osWaitForever);
        position += (100000 - position) / 128;
        osMutexRelease(state_lock);
        osDelayUntil(++tick);
    }
}

static void logger(void *unused)
{
    (void)unused;
    for (int report = 1; report <= REPORTS; report++) {
        osDelay(100);
        osMutexAcquire(state_lock, osWaitForever);
        int seen = position;
        osMutexRelease(state_lock);
        printf("report %d: the position is %d of 100000\n", report, seen);
    }
    exit(0);
}

int main(void)
{
    static const osMutexAttr_t lock = {
        .name = "state",
        .attr_bits = osMutexPrioInherit,
    };
    static const osThreadAttr_t control_thread = {
        .name = "control",
        .priority = osPriorityHigh,
    };
    static const osThreadAttr_t logger_thread = {
        .name = "logger",
        .priority = osPriorityNormal,
    };

    osKernelInitialize();
    state_lock = osMutexNew(&lock);
    osThreadNew(control, NULL, &control_thread);
    osThreadNew(logger, NULL, &logger_thread);
    return osKernelStart();
}
