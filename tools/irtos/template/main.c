/* SPDX-License-Identifier: MIT */
/* A 1 kHz control loop, and a logger that reports on it ten times a second. */
#include <irtos/irtos.h>

#define REPORTS 5

static MK_TASK control_task, logger_task;
static MK_STACK(control_stack, 2048);
static MK_STACK(logger_stack, 2048);

static MK_MUTEX state_lock;
static int position;

static void control(void *unused)
{
    static MK_PERIOD period;

    (void)unused;
    MK_PeriodStart(&period, 1, 0);
    for (;;) {
        MK_MutexLock(&state_lock, MK_FOREVER);
        position += (100000 - position) / 128;
        MK_MutexUnlock(&state_lock);
        MK_PeriodWait();
    }
}

static void logger(void *unused)
{
    (void)unused;
    for (int report = 1; report <= REPORTS; report++) {
        MK_TaskSleep(100);
        MK_MutexLock(&state_lock, MK_FOREVER);
        int seen = position;
        MK_MutexUnlock(&state_lock);
        MK_Printf("report %d: the position is %d of 100000\n", report, seen);
    }
    MK_Exit(0);
}

int main(void)
{
    MK_Init(&(MK_CONFIG){ .tick_us = 1000 });
    MK_MutexCreate(&state_lock, "state", MK_INHERIT);
    MK_TaskCreate(&control_task, "control", control, NULL, control_stack,
                  sizeof control_stack, 1, MK_FIFO);
    MK_TaskCreate(&logger_task, "logger", logger, NULL, logger_stack,
                  sizeof logger_stack, 10, MK_FIFO);
    MK_Start();
}
