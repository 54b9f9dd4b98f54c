/* SPDX-License-Identifier: MIT */
/* Tasks that end, for the host to judge what is reported of them. */
#include "harness.h"

static MK_TASK task;
static MK_STACK(stack, 2048);

static void live(const char *name, void (*entry)(void *), uint32_t argument)
{
    OK(MK_TaskCreate(&task, name, entry, (void *)argument, stack, sizeof stack,
                     CASE_PRIORITY + 1, MK_FIFO));
}

/* Its period is a local variable, which is gone by the time that it ends. */
static void run_ten_jobs(void *tenths)
{
    MK_PERIOD period;

    OK(MK_PeriodStart(&period, 2, 1));
    for (int job = 0; job < 10; job++) {
        spin_tenths_of_a_tick((uint32_t)tenths);
        MK_PeriodWait();
    }
}

static void use_1_kib_of_stack(void *tenths)
{
    volatile char frame[1024];

    frame[0] = 0;
    run_ten_jobs((char *)tenths + frame[0]);
}

/* Ten jobs of 1.5 ticks that are late, then ten of 0.1 that are not. */
HOSTED_CASE(restarted)
{
    live("control", use_1_kib_of_stack, 15);
    OK(MK_TaskJoin(&task, MK_FOREVER));
    live("control", run_ten_jobs, 1);
    MK_TaskSleep(SETTING.parameter);
}

static void work(void *instructions)
{
    MK_TaskYield();
    spin((uint32_t)instructions);
}

HOSTED_CASE(many_lives)
{
    for (uint32_t life = 0; life < SETTING.parameter; life++) {
        live("worker", work, 1000);
        OK(MK_TaskJoin(&task, MK_FOREVER));
    }
}

/* The names are n000, n001 and so on, or with letters for the digits. */
static void live_under_many_names(char zero)
{
    for (unsigned life = 0; life < 300; life++) {
        char name[] = { 'n', zero + life / 100, zero + life / 10 % 10,
                        zero + life % 10, '\0' };

        live(name, work, 0);
        OK(MK_TaskJoin(&task, MK_FOREVER));
    }
}

HOSTED_CASE(numbered_names)
{
    live_under_many_names('0');
}

HOSTED_CASE(endless_names)
{
    live_under_many_names('a');
}

/*
 * Two tasks of 2 and 4 ticks live side by side, and an interrupt shares the
 * name.
 */
HOSTED_CASE(namesakes)
{
    static MK_TASK twin;
    static MK_STACK(twin_stack, 2048);
    uint32_t tick = MK_CountsPerTick() * INSTRUCTIONS_PER_COUNT;

    MK_IrqEnable(soft_irq("twin", 1, note_name));
    live("twin", work, 2 * tick);
    OK(MK_TaskCreate(&twin, "twin", work, (void *)(4 * tick), twin_stack,
                     sizeof twin_stack, CASE_PRIORITY + 1, MK_FIFO));
    MK_TaskSleep(SETTING.parameter);
}

/* Neither a new period nor the end of a budget hides what went before. */
HOSTED_CASE(changed_limits)
{
    static MK_PERIOD period;
    static MK_BUDGET budget;

    OK(MK_BudgetStart(&budget, MK_TaskSelf(), 1, 1000, false, NULL));
    OK(MK_PeriodStart(&period, 10, 1));
    spin_tenths_of_a_tick(25);
    EXPECT(MK_PeriodWait(), MK_LATE);
    OK(MK_BudgetStop(MK_TaskSelf()));
    OK(MK_PeriodStart(&period, 100, 0));
}
