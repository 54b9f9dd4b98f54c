/* SPDX-License-Identifier: MIT */
/* Loads, jobs, budgets and the stopwatch, across resets and in the snapshot. */
#include "harness.h"

#define TICK MK_CountsPerTick()

static MK_IRQ *irqs[3];

static void raise_next_or_exit(void *name)
{
    unsigned level = *(const char *)name - '0';

    spin(1000);
    if (level == SETTING.parameter) {
        MK_Exit(0);
    }
    MK_IrqEnable(irqs[level]);
}

/* The parameter is how many handlers are under way. */
HOSTED_CASE(exit_in_handlers)
{
    irqs[0] = soft_irq("1", 3, raise_next_or_exit);
    irqs[1] = soft_irq("2", 2, raise_next_or_exit);
    irqs[2] = soft_irq("3", 1, raise_next_or_exit);
    MK_IrqEnable(irqs[0]);
}

static void work_masked_and_exit(void *unused)
{
    (void)unused;
    spin_tenths_of_a_tick(10);
    MK_IntDisable();
    spin_tenths_of_a_tick(20);
    MK_Exit(0);
}

HOSTED_CASE(exit_in_a_long_masked_span)
{
    MK_IrqEnable(soft_irq("irq", 0, work_masked_and_exit));
}

static MK_TASK *resetter;

static void reset_when_resumed(void *unused)
{
    (void)unused;
    MK_TaskSuspend(MK_TaskSelf());
    OK(MK_UsageReset());
    note('r');
}

static void resume_resetter(void *unused)
{
    (void)unused;
    timer_stop();
    MK_TaskResume(resetter);
}

HOSTED_CASE(a_reset_does_not_spoil_later_stopwatches)
{
    MK_STOPWATCH watch;

    resetter = spawn("resetter", reset_when_resumed, 1);
    timer_irq(0, resume_resetter);
    spin(100000);
    MK_TaskSleep(1);

    /* The first start measures the cost of a reading, many times over. */
    timer_start(200);
    MK_StopwatchStart(&watch);
    expect_notes("r");
    MK_TaskSleep(1);
    MK_StopwatchStart(&watch);
    spin(5000);

    /* Two readings, and a cost that is rounded. */
    EXPECT_NEAR(MK_StopwatchRead(&watch), 500, 2);
}

static void run_stopwatch(void *name)
{
    MK_STOPWATCH watch;

    MK_StopwatchStart(&watch);
    spin(2500);
    if (*(const char *)name == 'o') {
        MK_IrqEnable(irqs[0]);
    }
    spin(2500);

    /* MK_IrqEnable() is the caller's, and under 150 instructions. */
    EXPECT_NEAR(MK_StopwatchRead(&watch), 500 + 7, 7 + 3);
    note_name(name);
}

HOSTED_CASE(a_stopwatch_in_a_handler_leaves_out_what_nests)
{
    irqs[0] = soft_irq("inner", 0, run_stopwatch);
    MK_IrqEnable(soft_irq("outer", 1, run_stopwatch));
    expect_notes("io");
}

HOSTED_CASE(a_job_keeps_what_it_used_before_a_reset)
{
    static MK_PERIOD period;

    OK(MK_PeriodStart(&period, 4, 0));
    spin_tenths_of_a_tick(30);
    OK(MK_PeriodWait());
    spin_tenths_of_a_tick(10);
    OK(MK_UsageReset());
    spin_tenths_of_a_tick(10);
    OK(MK_PeriodWait());

    /* The reset and the job's two ends take under 2000 instructions. */
    MK_JOBS jobs = usage_of("case").jobs;

    EXPECT(jobs.jobs, 1);
    EXPECT_NEAR(jobs.cpu.max_counts, 2 * TICK + 100, 100);
}

HOSTED_CASE(a_reset_does_not_refill_a_budget)
{
    static MK_BUDGET budget;
    MK_TASK *task = spawn("hog", hog, 200);

    MK_TaskSleep(1);
    OK(MK_BudgetStart(&budget, task, TICK * 7 / 2, 10, true, NULL));
    MK_TaskSleep(3);
    OK(MK_UsageReset());
    EXPECT(MK_TaskState(task), MK_TASK_READY);
    MK_TaskSleep(1);
    EXPECT(MK_TaskState(task), MK_TASK_THROTTLED);
}

/* Released every 10 ticks, it works for 1, 2, 3 and 6, with a deadline of 5. */
static void jobs(void *unused)
{
    static MK_PERIOD period;
    static const uint32_t tenths[] = { 10, 20, 30, 60 };

    (void)unused;
    OK(MK_PeriodStart(&period, 10, 5));
    for (unsigned i = 0; i < 4; i++) {
        spin_tenths_of_a_tick(tenths[i]);
        MK_PeriodWait();
    }
}

static void work_half_a_tick(void *unused)
{
    (void)unused;
    spin_tenths_of_a_tick(5);
}

/* The host holds the last snapshot against this schedule, in ticks. */
HOSTED_CASE(known_schedule)
{
    static MK_BUDGET budget;
    MK_IRQ *irq = soft_irq("irq", 0, work_half_a_tick);

    spawn("periodic", jobs, 200);

    /* Made now, as painting its stack would eat into its first turn. */
    MK_TASK *greedy = spawn("hog", hog, 250);

    OK(MK_TaskSuspend(greedy));

    /* Its second job, due at 11, waits until 12.5 for this and the handler. */
    MK_TaskSleepUntil(11);

    uint32_t state = MK_IntDisable();

    spin_tenths_of_a_tick(10);
    MK_IntRestore(state);
    MK_IrqEnable(irq);

    /* It runs from 25 and from 28, and each time the next tick stops it. */
    MK_TaskSleepUntil(25);
    OK(MK_BudgetStart(&budget, greedy, TICK / 2, 3, true, NULL));
    OK(MK_TaskResume(greedy));
    MK_TaskSleepUntil(31);
    MK_TaskSuspend(greedy);
    MK_TaskSleepUntil(40);
}

/* Windows of 20 ticks, in which it works for 4, 12 and 6. */
HOSTED_CASE(known_loads)
{
    static const uint32_t tenths[] = { 40, 120, 60 };

    OK(MK_MonitorStart(MK_CountsToNs(20ULL * TICK) / 1000000, 0));
    for (unsigned i = 0; i < 3; i++) {
        MK_TaskSleepUntil(20 * i + 2);
        spin_tenths_of_a_tick(tenths[i]);
    }
    MK_TaskSleepUntil(65);
}

static void work_at_random(void *unused)
{
    (void)unused;
    spin(random_below(20000));
    MK_TaskSleep(random_below(2));
}

/* Rows are sent one by one, while their tasks end and the totals are reset. */
HOSTED_CASE(monitor_among_short_lives)
{
    static MK_TASK tasks[12];
    static uint64_t stacks[12][128];

    OK(MK_MonitorStart(1, 0));
    while (MK_ClockCounts() < MK_ClockHz() / 2) {
        unsigned i = random_below(12);

        if (MK_TaskCreate(&tasks[i], "brief", work_at_random, NULL, stacks[i],
                          sizeof stacks[i], 50 + 100 * random_below(2),
                          MK_FIFO) != MK_OK) {
            MK_TaskDelete(&tasks[i]);
        }
        if (!random_below(500)) {
            MK_UsageReset();
        }
    }
}
