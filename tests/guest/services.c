/* SPDX-License-Identifier: MIT */
/* Task flags, durations, deferred work and the application's hooks. */
#include "harness.h"

static void wait_for_both(void *unused)
{
    uint32_t value = 0;

    (void)unused;
    OK(MK_TaskFlagsWait(3, MK_FLAGS_ALL | MK_FLAGS_CLEAR, &value, MK_FOREVER));
    EXPECT(value, 0x80000003);
    note('w');
    MK_TaskSleep(1000);
    note('s');
    EXPECT(MK_TaskFlagsWait(8, MK_FLAGS_ANY, NULL, MK_FOREVER), MK_ERR_TIMEOUT);
}

CASE(task_flags_and_aborted_waits)
{
    MK_TASK *task = spawn("waiter", wait_for_both, 1);

    OK(MK_TaskFlagsSet(task, 0x80000001));
    expect_notes("");
    OK(MK_TaskFlagsSet(task, 2));
    expect_notes("w");
    EXPECT(MK_TaskFlagsValue(task), 0x80000000);

    /* Flags do not end another kind of wait. */
    OK(MK_TaskFlagsSet(task, 3));
    expect_notes("");
    EXPECT(MK_TaskFlagsClear(task, 1), 0x80000003);
    EXPECT(MK_TaskFlagsValue(task), 0x80000002);

    OK(MK_TaskAbortWait(task));
    expect_notes("s");
    OK(MK_TaskAbortWait(task));
    EXPECT(MK_TaskAbortWait(task), MK_ERR_STATE);
    EXPECT(MK_TaskFlagsSet(task, 1), MK_ERR_STATE);
    EXPECT(MK_TaskFlagsWait(0, MK_FLAGS_ANY, NULL, 1), MK_ERR_ARGUMENT);
    EXPECT(MK_TaskFlagsWait(1, MK_FLAGS_ANY, NULL, 1), MK_ERR_TIMEOUT);
}

static uint32_t us_since(uint64_t start_counts)
{
    return MK_CountsToNs(MK_ClockCounts() - start_counts) / 1000;
}

/* Each wait begins at some instruction around a tick, where it is shortest. */
CASE(durations_are_never_early)
{
    static MK_SEMAPHORE never;
    uint32_t tick_us = MK_CountsToNs(MK_CountsPerTick()) / 1000;
    uint32_t shortest_plain_us = UINT32_MAX;

    OK(MK_SemaphoreCreate(&never, "never", 0, 1));
    for (uint32_t round = 0; round < 400; round++) {
        uint32_t us = round % 5 == 0   ? tick_us + round % 3 - 1
                      : round % 5 == 1 ? 1 + random_below(2 * tick_us)
                                       : 1000;

        MK_TaskSleep(1);

        uint32_t left = MK_CountsPerTick() -
                        (uint32_t)MK_ClockCounts() % MK_CountsPerTick();

        spin(left * INSTRUCTIONS_PER_COUNT - 4 * round);

        uint64_t start = MK_ClockCounts();

        switch (round % 5) {
        case 0:
            EXPECT(MK_SemaphoreGet(&never, MK_TimeoutUs(us)), MK_ERR_TIMEOUT);
            break;
        case 1:
            OK(MK_TaskSleepUs(us));
            break;
        case 2:
            EXPECT(MK_SemaphoreGet(&never, MK_TimeoutMs(1)), MK_ERR_TIMEOUT);
            break;
        case 3:
            OK(MK_TaskSleepMs(1));
            break;
        default:
            OK(MK_TaskSleep(MK_MsToTicks(1)));
            us = us_since(start);
            shortest_plain_us = us < shortest_plain_us ? us : shortest_plain_us;
            continue;
        }

        /* The calls and the wake-up take under 20 us. */
        uint32_t took_us = us_since(start);

        MK_ASSERT(took_us >= us);
        MK_ASSERT(took_us <= us + (round % 5 % 2 ? 1 : 2) * tick_us + 20);
    }

    /* So the rounds did find the worst place. */
    MK_ASSERT(shortest_plain_us < 20);
    EXPECT(MK_TimeoutUs(0), MK_NO_WAIT);
    EXPECT(MK_TimeoutUs(1), 2);
    MK_ASSERT(tick_us > 1000 || MK_TimeoutMs(UINT32_MAX) == MK_FOREVER);
}

CASE(ticks_until_due)
{
    static MK_TIMER timer;

    OK(MK_TimerCreate(&timer, note_name, "t"));
    MK_TaskSleep(1);
    EXPECT(MK_TicksUntilDue(), MK_FOREVER);
    OK(MK_TimerStart(&timer, 7, 0));
    MK_TaskSleep(2);
    EXPECT(MK_TicksUntilDue(), 5);
    MK_ASSERT(MK_TimerIsRunning(&timer));
    MK_TaskSleep(5);
    MK_ASSERT(!MK_TimerIsRunning(&timer));
}

static MK_WORKER worker;

static void note_as_worker(void *name)
{
    MK_ASSERT(MK_TaskSelf() == &worker.task && !MK_CountNesting);
    note_name(name);
}

static MK_WORK works[] = {
    MK_WORK_INIT(note_as_worker, "a"),
    MK_WORK_INIT(note_as_worker, "b"),
    MK_WORK_INIT(note_as_worker, "c"),
};

static void submit_works(void *unused)
{
    (void)unused;
    for (int i = 2; i >= 0; i--) {
        OK(MK_WorkSubmit(&worker, &works[i]));
    }
    EXPECT(MK_WorkSubmit(&worker, &works[2]), MK_ERR_STATE);
    OK(MK_WorkCancel(&works[1]));
    note('h');
}

CASE(work_runs_in_a_task_after_the_handler)
{
    static MK_STACK(stack, 2048);

    OK(MK_WorkerCreate(&worker, "worker", stack, sizeof stack, 1));
    EXPECT(MK_WorkerCreate(&worker, "again", stack, sizeof stack, 1),
           MK_ERR_STATE);
    MK_IrqEnable(soft_irq("source", 0, submit_works));
    expect_notes("hca");
    EXPECT(MK_WorkCancel(&works[0]), MK_ERR_STATE);
    OK(MK_WorkSubmit(&worker, &works[1]));
    expect_notes("b");
    OK(MK_TaskDelete(&worker.task));
    EXPECT(MK_WorkSubmit(&worker, &works[1]), MK_ERR_DELETED);
}

static void note_end(MK_TASK *task)
{
    note(task->t_Account.name[0] - 'a' + 'A');
}

CASE(end_hooks_see_every_ending)
{
    static MK_END_HOOK hook = { .callback = note_end };

    OK(MK_AddEndHook(&hook));
    EXPECT(MK_AddEndHook(&hook), MK_ERR_STATE);
    spawn("returns", note_name, 1);
    OK(MK_TaskDelete(spawn("deleted", hog, 200)));
    expect_notes("rRD");
}

#define HOOK_INSTRUCTIONS 1000

static volatile unsigned idle_calls;

static void on_idle(void)
{
    volatile char deep[3000];

    deep[0] = 0;
    idle_calls += 1 + deep[0];
    spin(HOOK_INSTRUCTIONS);
}

IDLE_HOOK(idle_hook, on_idle, 4096)

CASE(idle_hook)
{
    EXPECT(MK_SetIdleHook(on_idle, works, 4096), MK_ERR_CONTEXT);
    MK_TraceKeep(MK_TRACE_ALL);
    MK_TaskSleep(10);

    unsigned before = idle_calls;

    MK_TaskSleep(10);
    EXPECT(idle_calls - before, 10);
    spin_tenths_of_a_tick(30);
    EXPECT(idle_calls - before, 10);
}

static void on_fault(const char *cause, uintptr_t address)
{
    MK_Printf("hook: %s in %s, at %x\n", cause, MK_TaskSelf()->t_Account.name,
              (unsigned)address >> 20);
    if (SETTING.parameter) {
        MK_Panic("again");
    }
}

HOSTED_CASE(fault_hook)
{
    MK_SetFaultHook(on_fault);
    __asm__ volatile(".word 0xE7F000F0");
}
