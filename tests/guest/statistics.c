/* SPDX-License-Identifier: MIT */
/*
 * A workload with every statistic in it, for the host to compare two accounts.
 */
#include "harness.h"

#define WINDOW_TICKS 100

/* The bits of the parameter. */
#define RESETS 1
#define USES_FIQ 2

static MK_TASK task;
static MK_STACK(stack, 4096);
static MK_IRQ *inner;

static void on_inner(void *unused)
{
    (void)unused;
    spin(500 + random_below(500));
}

static void on_timer(void *unused)
{
    (void)unused;
    spin(1000);
    if (!(SETTING.parameter & USES_FIQ)) {
        MK_IrqEnable(inner);
        spin(1000);
    }
}

/* Ten jobs, of which those over a tick are late. */
static void run_jobs(void *period_ticks)
{
    MK_PERIOD period;

    OK(MK_PeriodStart(&period, (uint32_t)period_ticks, 1));
    for (unsigned job = 0; job < 10; job++) {
        spin_tenths_of_a_tick(job % 3 ? 3 : 14);
        MK_PeriodWait();
    }
}

static void run_jobs_deep(void *period_ticks)
{
    volatile char frame[1024];

    frame[0] = 0;
    run_jobs((char *)period_ticks + frame[0]);
}

static void restart_control(void (*entry)(void *), uint32_t period_ticks,
                            size_t stack_bytes)
{
    OK(MK_TaskCreate(&task, "control", entry, (void *)period_ticks, stack,
                     stack_bytes, CASE_PRIORITY + 1, MK_FIFO));
}

/* The first instance uses the most stack, and the second the greatest share. */
static void run_two_instances(void)
{
    restart_control(run_jobs_deep, 3, sizeof stack);
    OK(MK_TaskJoin(&task, MK_FOREVER));
    restart_control(run_jobs, 4, 1024);
    OK(MK_TaskJoin(&task, MK_FOREVER));
}

/* With USES_FIQ, interrupts come all through the span. */
static void mask_for_long(void)
{
    uint32_t state = MK_IntDisable();

    spin_tenths_of_a_tick(18);
    MK_IntRestore(state);
}

HOSTED_CASE(every_statistic)
{
    static MK_BUDGET budget;
    MK_TASK *throttled = spawn("hog", hog, CASE_PRIORITY + 3);

    OK(MK_MonitorStart(WINDOW_TICKS, 0));
    OK(MK_TaskSetPriority(throttled, CASE_PRIORITY + 2));
    OK(MK_BudgetStart(&budget, throttled, MK_CountsPerTick(), 20, true, NULL));
    inner = soft_irq("inner", 1, on_inner);
    timer_irq(SETTING.parameter & USES_FIQ ? -1 : 3, on_timer);
    timer_start(7001);
    run_two_instances();
    if (SETTING.parameter & RESETS) {
        MK_TaskSleepUntil(WINDOW_TICKS);
        MK_TaskSleep(WINDOW_TICKS / 2);
        OK(MK_UsageReset());
        run_two_instances();
    }

    /* The third instance begins in the second's window, and is still there. */
    restart_control(run_jobs, 20, sizeof stack);
    MK_TaskSleep(5);
    mask_for_long();
    MK_TaskSleep(WINDOW_TICKS * 3 / 2);
}
