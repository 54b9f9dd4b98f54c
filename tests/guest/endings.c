/* SPDX-License-Identifier: MIT */
/* The end of a task, and what an end hook may do. */
#include "harness.h"
#include "invariants.h"

#define STACK_BYTES 2048

static MK_TASK job;
static MK_POOL stacks;
static void *job_stack;
static MK_MUTEX mutex;
static void (*in_hook)(MK_TASK *task);

static void on_end(MK_TASK *task)
{
    if (task == &job) {
        in_hook(task);
    }
}

static void start_job(void (*entry)(void *), void (*hook)(MK_TASK *))
{
    static uint64_t storage[STACK_BYTES / 8];
    static MK_END_HOOK end_hook = { .callback = on_end };

    if (MK_AddEndHook(&end_hook) == MK_OK) {
        OK(MK_PoolCreate(&stacks, "stacks", STACK_BYTES, storage,
                         sizeof storage));
    }
    in_hook = hook;
    OK(MK_PoolAlloc(&stacks, &job_stack, MK_NO_WAIT));
    OK(MK_TaskCreate(&job, "job", entry, "j", job_stack, STACK_BYTES, 1,
                     MK_FIFO));
}

static void give_back_stack(MK_TASK *task)
{
    (void)task;
    memset(job_stack, 0xA5, STACK_BYTES);
    OK(MK_PoolFree(&stacks, job_stack));
}

static void do_three_jobs(void *unused)
{
    MK_PERIOD period;

    (void)unused;
    OK(MK_PeriodStart(&period, 1, 0));
    for (int i = 0; i < 3; i++) {
        OK(MK_PeriodWait());
    }
}

/* The host also looks at the row of these lives. */
CASE(an_end_hook_gives_back_the_stack)
{
    start_job(note_name, give_back_stack);
    start_job(do_three_jobs, give_back_stack);
    OK(MK_TaskJoin(&job, MK_FOREVER));
    start_job(do_three_jobs, give_back_stack);
    OK(MK_TaskDelete(&job));
    for (size_t i = sizeof(void *); i < STACK_BYTES; i++) {
        EXPECT(((const uint8_t *)job_stack)[i], 0xA5);
    }
}

static void use_much_stack(MK_TASK *task)
{
    volatile char deep[2 * STACK_BYTES];

    for (size_t i = 0; i < sizeof deep; i++) {
        deep[i] = 0;
    }
    give_back_stack(task);
}

static void delete_job(void *unused)
{
    (void)unused;
    OK(MK_TaskDelete(&job));
}

CASE(an_end_hook_uses_no_stack_of_a_task)
{
    static MK_TASK deleter;
    static MK_STACK(stack, 1024);

    start_job(note_name, use_much_stack);
    start_job(do_three_jobs, use_much_stack);
    OK(MK_TaskCreate(&deleter, "deleter", delete_job, NULL, stack, sizeof stack,
                     0, MK_FIFO));
    EXPECT(MK_TaskState(&job), MK_TASK_ENDED);
}

static MK_TASK *bystander;

static void misbehave(MK_TASK *task)
{
    EXPECT(MK_TaskDelete(task), MK_ERR_STATE);
    EXPECT(MK_TaskDelete(MK_TaskSelf()),
           MK_TaskSelf() == task ? MK_ERR_STATE : MK_ERR_CONTEXT);
    OK(MK_TaskDelete(bystander));
    if (MK_TaskSelf() == task) {
        OK(MK_MutexLock(&mutex, MK_NO_WAIT));
        OK(MK_SchedulerLock());
    }
    give_back_stack(task);
}

CASE(an_end_hook_leaves_nothing_half_ended)
{
    OK(MK_MutexCreate(&mutex, "mutex", MK_INHERIT));
    bystander = spawn("bystander", hog, 200);
    start_job(note_name, misbehave);
    EXPECT(MK_MutexLock(&mutex, 1), MK_ABANDONED);
    bystander = spawn("bystander", hog, 200);
    start_job(do_three_jobs, misbehave);
    OK(MK_TaskDelete(&job));
    OK(MK_TaskSleep(1));
    check_kernel();
    usage_of("case");
}

static void overflow(MK_TASK *task)
{
    volatile char deep[20000];

    deep[0] = 0;
    give_back_stack(task + deep[0]);
}

static void exit_again(MK_TASK *task)
{
    (void)task;
    MK_TaskExit();
}

HOSTED_CASE(end_hook_overflows)
{
    start_job(note_name, overflow);
}

HOSTED_CASE(end_hook_exits)
{
    start_job(note_name, exit_again);
}

static void spoil_stack(void *unused)
{
    (void)unused;
    *(uint32_t *)job_stack = 0;
}

HOSTED_CASE(overflow_just_before_the_end)
{
    start_job(spoil_stack, give_back_stack);
}
