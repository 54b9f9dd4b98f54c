/* SPDX-License-Identifier: MIT */
/*
 * Each call that waits, owns or changes the caller, from each place that is no
 * ordinary task. It is refused or does no harm, and the kernel goes on.
 */
#include "harness.h"
#include "invariants.h"

static MK_SEMAPHORE empty;
static MK_MUTEX free_mutex, held_mutex;
static MK_QUEUE queue;
static MK_POOL pool;
static MK_FLAGS flags;
static MK_STREAM stream;
static MK_WAIT_SET set;
static MK_TASK *sleeper;
static volatile unsigned tries;

static void hold_and_sleep(void *unused)
{
    (void)unused;
    OK(MK_MutexLock(&held_mutex, MK_NO_WAIT));
    MK_TaskSleep(MK_FOREVER);
}

static void make_objects(void)
{
    static uint32_t storage[3];
    static MK_WAIT_ITEM item;
    void *block;

    OK(MK_SemaphoreCreate(&empty, "empty", 0, 1));
    OK(MK_MutexCreate(&free_mutex, "free", MK_INHERIT));
    OK(MK_MutexCreate(&held_mutex, "held", MK_INHERIT));
    OK(MK_QueueCreate(&queue, "queue", 4, &storage[0], 4));
    OK(MK_PoolCreate(&pool, "pool", 4, &storage[1], 4));
    OK(MK_PoolAlloc(&pool, &block, MK_NO_WAIT));
    OK(MK_FlagsCreate(&flags, "flags"));
    OK(MK_StreamCreate(&stream, "stream", &storage[2], 4));
    OK(MK_WaitSetCreate(&set, "set", &item, 1));
    OK(MK_WaitSetAddSemaphore(&set, &empty));
    sleeper = spawn("sleeper", hold_and_sleep, 1);
}

#define REFUSED(call) EXPECT(call, MK_ERR_CONTEXT)

static void try_waits(void)
{
    static MK_PERIOD period;
    uint32_t words[2] = { 0 };
    MK_STOPWATCH stopwatch;
    void *block;

    REFUSED(MK_TaskSleep(1));
    REFUSED(MK_TaskSleepMs(1));
    REFUSED(MK_TaskSleepUs(1));
    REFUSED(MK_TaskSleepUntil(UINT32_MAX));
    REFUSED(MK_TaskJoin(sleeper, 1));
    REFUSED(MK_TaskFlagsWait(1, MK_FLAGS_ANY, NULL, 1));
    REFUSED(MK_PeriodStart(&period, 1, 0));
    REFUSED(MK_PeriodWait());
    REFUSED(MK_SemaphoreGet(&empty, MK_FOREVER));
    REFUSED(MK_MutexLock(&held_mutex, 1));
    REFUSED(MK_QueueReceive(&queue, words, 1));
    REFUSED(MK_QueuePeek(&queue, words, 1));
    OK(MK_QueueSend(&queue, words, MK_NO_WAIT));
    REFUSED(MK_QueueSend(&queue, words, 1));
    REFUSED(MK_QueueSendFront(&queue, words, 1));
    OK(MK_QueueReceive(&queue, words, MK_NO_WAIT));
    REFUSED(MK_PoolAlloc(&pool, &block, 1));
    REFUSED(MK_FlagsWait(&flags, 1, MK_FLAGS_ANY, NULL, 1));
    REFUSED(MK_StreamRead(&stream, words, 8, 8, NULL, 1));
    REFUSED(MK_StreamWrite(&stream, words, 8, NULL, 1));
    REFUSED(MK_WaitSetWait(&set, &(size_t){ 0 }, 1));
    MK_StopwatchStart(&stopwatch);
    MK_StopwatchRead(&stopwatch);
    tries++;
}

static void try_mutexes(void)
{
    REFUSED(MK_MutexLock(&free_mutex, MK_NO_WAIT));
    REFUSED(MK_MutexUnlock(&held_mutex));
    MK_ASSERT(!MK_MutexOwner(&free_mutex));
}

/* The idle task must always be ready, whoever asks. */
static void try_to_stop_idle(void)
{
    static MK_BUDGET budget;
    MK_TASK *idle = MK_TaskSelf();

    MK_ASSERT(MK_TaskSuspend(idle) < MK_OK);
    MK_ASSERT(MK_TaskResume(idle) < MK_OK);
    MK_ASSERT(MK_TaskDelete(idle) < MK_OK);
    MK_ASSERT(MK_TaskSetPriority(idle, 1) < MK_OK);
    MK_ASSERT(MK_TaskAbortWait(idle) < MK_OK);
    MK_ASSERT(MK_BudgetStart(&budget, idle, 1, 10, true, NULL) < MK_OK);
    MK_TaskYield();
}

static void expect_all_well(void)
{
    OK(MK_TaskSleep(5));
    MK_ASSERT(tries);
    OK(MK_MutexLock(&free_mutex, 1));
    check_kernel();
    usage_of("idle");
}

static void try_all(void *unused)
{
    (void)unused;
    try_waits();
    try_mutexes();
    try_to_stop_idle();
}

static void try_all_when_idle(void)
{
    if (!tries) {
        try_all(NULL);
    }
}

IDLE_HOOK(calls_from_the_idle_hook, try_all_when_idle, 4096)

CASE(calls_from_the_idle_hook)
{
    make_objects();
    expect_all_well();
}

static void leave_locks(void)
{
    OK(MK_SchedulerLock());
    if (tries++ % 2) {
        MK_IntDisable();
    }
}

IDLE_HOOK(the_idle_hooks_locks_end_with_it, leave_locks, 2048)

CASE(the_idle_hooks_locks_end_with_it)
{
    make_objects();
    expect_all_well();
}

static void try_all_once(void *unused)
{
    timer_stop();
    try_all(unused);
}

CASE(calls_from_a_handler)
{
    make_objects();
    timer_irq(0, try_all_once);
    MK_TaskSleep(1);
    timer_start(MK_CountsPerTick() * 3 / 2);
    expect_all_well();
}

static __attribute__((constructor)) void try_before_the_start(void)
{
    if (strcmp(SETTING.name, "calls_from_main") == 0) {
        make_objects();
        try_waits();
        try_mutexes();
        REFUSED(MK_TaskYield());
    }
}

CASE(calls_from_main)
{
    expect_all_well();
}

static void try_at_the_end(MK_TASK *task)
{
    (void)task;
    try_waits();
    REFUSED(MK_TaskYield());
    MK_ASSERT(MK_TaskSuspend(MK_TaskSelf()) < MK_OK);
}

CASE(calls_from_an_end_hook)
{
    static MK_END_HOOK hook = { .callback = try_at_the_end };

    make_objects();
    OK(MK_AddEndHook(&hook));
    spawn("exits", note_name, 1);
    OK(MK_TaskDelete(spawn("deleted", hog, 200)));
    EXPECT(tries, 2);
    expect_all_well();
}

/* The parameter says how the hook leaves. */
static void try_after_a_fault(const char *cause, uintptr_t address)
{
    volatile char deep[1500];

    (void)cause, (void)address;
    deep[0] = 0;
    try_waits();
    OK(MK_TaskDelete(sleeper));
    switch (SETTING.parameter + deep[0]) {
    case 1:
        MK_Exit(0);
    case 2:
        MK_Exit(7);
    case 3:
        MK_TaskExit();
    case 4:
        MK_Start();
    case 5:
        __asm__ volatile(".word 0xE7F000F0");
    }
}

HOSTED_CASE(calls_from_the_fault_hook)
{
    make_objects();
    MK_SetFaultHook(try_after_a_fault);
    MK_Panic("the first cause");
}
