/* SPDX-License-Identifier: MIT */
/* Who runs when: tasks, time and handlers. */
#include <s3c2800/regs.h>

#include "harness.h"

static MK_TASK *subject;

CASE(higher_priorities_run_first)
{
    MK_SchedulerLock();
    spawn("f", note_name, 255);
    spawn("c", note_name, 32);
    spawn("a", note_name, 0);
    spawn("d", note_name, 32);
    spawn("e", note_name, 224);
    spawn("b", note_name, 31);
    expect_notes("");
    MK_SchedulerUnlock();
    expect_notes("abcd");
    MK_TaskSleep(1);
    expect_notes("ef");
    EXPECT(MK_SchedulerUnlock(), MK_ERR_STATE);
}

static void take_turns(void *name)
{
    for (uint64_t seen = 0;; spin(200)) {
        if (seen != MK_TickCount()) {
            seen = MK_TickCount();
            note_name(name);
        }
    }
}

CASE(round_robin_gives_each_task_its_own_slice)
{
    MK_TaskSleep(1);
    spawn_sliced("a", take_turns, 200, 1);
    spawn_sliced("b", take_turns, 200, 3);
    spawn_sliced("c", take_turns, 200, 2);
    MK_TaskSleep(12);
    expect_notes("abbbccabbbcc");
}

CASE(fifo_keeps_the_processor)
{
    MK_TaskSleep(1);
    spawn("a", take_turns, 200);
    spawn("b", take_turns, 200);
    MK_TaskSleep(2);
    MK_TaskSleep(2);
    expect_notes("aaaa");
}

static void note_and_yield(void *name)
{
    for (int i = 0; i < 2; i++) {
        note_name(name);
        OK(MK_TaskYield());
    }
}

CASE(yield_goes_behind_its_peers)
{
    spawn("a", note_and_yield, CASE_PRIORITY);
    spawn("b", note_and_yield, CASE_PRIORITY);
    note_and_yield("c");
    expect_notes("cabcab");
}

static void sleep_by_name(void *name)
{
    uint64_t start = MK_TickCount();
    uint32_t ticks = *(const char *)name - '0';

    OK(MK_TaskSleep(ticks));
    EXPECT(MK_TickCount() - start, ticks);
    note_name(name);
}

CASE(sleeps_end_at_their_ticks)
{
    spawn("5", sleep_by_name, 1);
    spawn("2", sleep_by_name, 1);
    spawn("7", sleep_by_name, 1);
    spawn("3", sleep_by_name, 1);
    OK(MK_TaskSleepUntil(8));
    EXPECT(MK_TickCount(), 8);
    OK(MK_TaskSleepUntil(3));
    EXPECT(MK_TickCount(), 8);
    expect_notes("2357");
}

static void sleep_twice(void *name)
{
    MK_TaskSleep(2);
    note_name(name);
    MK_TaskSleep(MK_FOREVER);
}

CASE(a_suspended_sleeper_waits_for_both)
{
    MK_TASK *task = spawn("a", sleep_twice, 1);

    OK(MK_TaskSuspend(task));
    EXPECT(MK_TaskSuspend(task), MK_ERR_STATE);
    OK(MK_TaskResume(task));
    EXPECT(MK_TaskResume(task), MK_ERR_STATE);
    EXPECT(MK_TaskState(task), MK_TASK_WAITING);
    OK(MK_TaskSuspend(task));
    MK_TaskSleep(4);
    expect_notes("");
    OK(MK_TaskResume(task));
    expect_notes("a");
}

static void join_subject(void *name)
{
    OK(MK_TaskJoin(subject, MK_FOREVER));
    note_name(name);
}

CASE(joiners_wake_when_a_task_ends_or_is_deleted)
{
    subject = spawn("x", sleep_twice, 200);
    spawn("b", join_subject, 2);
    spawn("a", join_subject, 1);
    EXPECT(MK_TaskJoin(subject, 1), MK_ERR_TIMEOUT);
    EXPECT(MK_TaskJoin(MK_TaskSelf(), 1), MK_ERR_DEADLOCK);
    OK(MK_TaskDelete(subject));
    EXPECT(MK_TaskDelete(subject), MK_ERR_STATE);
    MK_TaskSleep(4);
    OK(MK_TaskJoin(spawn("c", note_name, 200), MK_FOREVER));
    expect_notes("abc");
}

CASE(a_new_priority_takes_effect_at_once)
{
    MK_TASK *task = spawn("a", note_name, 200);

    spawn("b", note_name, 150);
    OK(MK_TaskSetPriority(task, 1));
    expect_notes("a");
    OK(MK_TaskSetPriority(MK_TaskSelf(), 150));
    expect_notes("");
    OK(MK_TaskSetPriority(MK_TaskSelf(), 151));
    expect_notes("b");
    EXPECT(MK_TaskSetPriority(MK_TaskSelf(), 256), MK_ERR_ARGUMENT);
}

CASE(a_request_waits_while_its_source_is_disabled)
{
    MK_IRQ *irq = timer_irq(0, note_name);

    MK_IrqDisable(irq);
    timer_start(10);
    spin(1000);
    timer_stop();
    expect_notes("");
    MK_IrqEnable(irq);
    expect_notes("t");
}

CASE(a_critical_section_holds_a_woken_task_back)
{
    uint32_t outer = MK_IntDisable();
    uint32_t inner = MK_IntDisable();

    spawn("a", note_name, 1);
    EXPECT(MK_TaskSleep(1), MK_ERR_CONTEXT);
    EXPECT(MK_TaskYield(), MK_ERR_CONTEXT);
    MK_IntRestore(inner);
    expect_notes("");
    MK_IntRestore(outer);
    expect_notes("a");
}

static MK_IRQ *low, *high;

static void note_nesting(void *name)
{
    note_name(name);
    note('0' + MK_CountNesting);
}

static void raise_both(void *name)
{
    note_name(name);
    MK_IrqEnable(low);
    MK_IrqEnable(high);
    note_name(name);
}

CASE(only_higher_handlers_nest)
{
    low = soft_irq("l", 9, note_nesting);
    high = soft_irq("h", 1, note_nesting);
    MK_IrqEnable(soft_irq("m", 5, raise_both));
    expect_notes("mh2ml1");

    uint32_t state = MK_IntDisable();

    MK_IrqEnable(low);
    MK_IrqEnable(high);
    MK_IntRestore(state);
    expect_notes("h1l1");

    static MK_IRQ spare;

    EXPECT(MK_IrqAttach(&spare, "x", S3C2800_INT_TIMER(1), 0, 0, note_name, 0),
           MK_ERR_STATE);
    EXPECT(MK_IrqAttach(&spare, "x", 0, 0, 0, note_name, 0), MK_ERR_STATE);
    EXPECT(MK_IrqAttach(&spare, "x", 9, 0, 0, note_name, 0), MK_ERR_ARGUMENT);
}

static void misbehave(void *name)
{
    static MK_MUTEX mutex;
    static MK_SEMAPHORE empty;

    MK_MutexCreate(&mutex, "mutex", MK_INHERIT);
    MK_SemaphoreCreate(&empty, "empty", 0, 1);
    EXPECT(MK_TaskSleep(1), MK_ERR_CONTEXT);
    EXPECT(MK_TaskYield(), MK_ERR_CONTEXT);
    EXPECT(MK_TaskDelete(subject), MK_ERR_CONTEXT);
    EXPECT(MK_SchedulerLock(), MK_ERR_CONTEXT);
    EXPECT(MK_MutexLock(&mutex, MK_NO_WAIT), MK_ERR_CONTEXT);
    EXPECT(MK_SemaphoreGet(&empty, 1), MK_ERR_CONTEXT);
    EXPECT(MK_SemaphoreGet(&empty, MK_NO_WAIT), MK_ERR_TIMEOUT);
    EXPECT(MK_UsageReset(), MK_ERR_CONTEXT);
    OK(MK_TaskResume(subject));
    note_name(name);
}

static void suspend_and_note(void *name)
{
    MK_TaskSuspend(MK_TaskSelf());
    note_name(name);
}

CASE(a_handler_may_wake_but_not_wait)
{
    subject = spawn("t", suspend_and_note, 1);
    MK_IrqEnable(soft_irq("h", 0, misbehave));
    expect_notes("ht");
}

static void suspend_interrupted(void *name)
{
    timer_stop();
    EXPECT(MK_TaskSuspend(MK_TaskSelf()), MK_ERR_ARGUMENT);
    note_name(name);
}

CASE(a_handler_cannot_suspend_idle)
{
    timer_irq(0, suspend_interrupted);
    timer_start(MK_CountsPerTick() / 2);
    MK_TaskSleep(2);
    expect_notes("t");
}

static __attribute__((target("thumb"))) void thumb_handler(void *unused)
{
    (void)unused;
    MK_TaskResume(subject);
}

static __attribute__((target("thumb"))) void thumb_sum(void *name)
{
    uint32_t sum = 0;

    for (volatile uint32_t i = 1; i <= 60000; i++) {
        sum += i;
    }
    EXPECT(sum, 30000U * 60001);
    note_name(name);
}

static void keep_suspending(void *unused)
{
    (void)unused;
    for (;;) {
        MK_TaskSuspend(MK_TaskSelf());
    }
}

CASE(thumb_code_is_interrupted_and_preempted)
{
    subject = spawn("s", keep_suspending, 0);
    timer_irq(0, thumb_handler);
    timer_start(1009);
    spawn("t", thumb_sum, 1);
    expect_notes("t");
    MK_ASSERT(usage_of("s").slices > 20);
}

static void use_stack(void *unused)
{
    volatile char frame[2000];

    frame[0] = 1;
    suspend_and_note(unused);
    note(frame[0]);
}

CASE(the_stack_mark_follows_the_deepest_use)
{
    /* What the kernel adds is under 400 bytes. */
    EXPECT_NEAR(MK_TaskStackUsed(spawn("a", use_stack, 1)), 2200, 200);
}

static unsigned woken;

static void sleep_in_turn(void *number)
{
    MK_TaskSleepUntil(2000 / (SETTING.tick_us ? 1 : 5) + (unsigned)number % 7);
    woken++;
}

CASE(a_thousand_tasks)
{
    static MK_TASK tasks[1000];
    static uint64_t stacks[1000][128];

    for (unsigned i = 0; i < 1000; i++) {
        OK(MK_TaskCreate(&tasks[i], "one", sleep_in_turn, (void *)i, stacks[i],
                         sizeof stacks[i], i % 256, MK_FIFO));
    }
    for (unsigned i = 0; i < 1000; i++) {
        OK(MK_TaskJoin(&tasks[i], MK_FOREVER));
    }
    EXPECT(woken, 1000);
}

static MK_TIMER timers[2];

static void stop_after_three(void *name)
{
    static unsigned calls;

    MK_ASSERT(MK_TaskSelf() == MK_TimerTask());
    EXPECT(MK_TickCount(), 2 + 3 * calls);
    note_name(name);
    spin_tenths_of_a_tick(15);
    if (++calls == 3) {
        OK(MK_TimerStop(&timers[0]));
    }
}

CASE(timers_do_not_drift_and_have_their_own_row)
{
    OK(MK_TimerCreate(&timers[0], stop_after_three, "p"));
    OK(MK_TimerCreate(&timers[1], note_name, "o"));
    OK(MK_TimerStart(&timers[0], 2, 3));
    OK(MK_TimerStart(&timers[1], 1, 0));
    OK(MK_TimerStart(&timers[1], 7, 0));
    MK_TaskSleep(15);
    expect_notes("ppop");
    EXPECT(MK_TimerStop(&timers[1]), MK_ERR_STATE);
    MK_ASSERT(usage_of("timers").counts >= MK_CountsPerTick() * 9 / 2);
}

CASE(a_late_timer_is_called_for_each_period)
{
    OK(MK_TimerCreate(&timers[0], note_name, "p"));
    OK(MK_TimerStart(&timers[0], 1, 2));

    uint32_t state = MK_IntDisable();

    spin_tenths_of_a_tick(72);
    MK_IntRestore(state);
    expect_notes("pppp");
}

CASE(times_convert)
{
    EXPECT(MK_ClockHz(), 12500000);
    EXPECT(MK_CountsPerTick(), SETTING.tick_us ? 12500 : TIMEDATA);
    EXPECT(MK_MsToTicks(100), SETTING.tick_us ? 100 : 20);
    EXPECT(MK_UsToCounts(1), 13);
    EXPECT(MK_CountsToNs(1ULL << 40), 80LL << 40);
}

static void set_pin_f4(bool level)
{
    S3C2800_REG(S3C2800_GPIO, S3C2800_PDAT(S3C2800_PORT_F)) = level << 4;
}

CASE(a_level_source_calls_once_for_each_cause)
{
    static MK_IRQ irq;

    set_pin_f4(1);
    S3C2800_REG(S3C2800_GPIO, S3C2800_PCON(S3C2800_PORT_F)) =
        S3C2800_PCON_OUTPUT(4);
    OK(MK_IrqAttach(&irq, "pin", S3C2800_INT_EXT(4), 1,
                    MK_IRQ_LEVEL | MK_IRQ_ONESHOT, note_name, "p"));
    MK_IrqEnable(&irq);
    set_pin_f4(0);
    expect_notes("p");

    /* The cause is still there, and then it is gone. */
    MK_IrqEnable(&irq);
    expect_notes("p");
    set_pin_f4(1);
    MK_IrqEnable(&irq);
    expect_notes("");
}

static void touch_a_frames_far_end(void *unused)
{
    volatile char *frame = __builtin_alloca(SETTING.parameter);

    (void)unused;
    frame[0] = 0;
}

/* With other tasks' stacks below it. */
HOSTED_CASE(large_frame)
{
    for (int i = 0; i < 14; i++) {
        spawn("other", hog, 200);
    }
    spawn("culprit", touch_a_frames_far_end, 1);
}

HOSTED_CASE(large_frame_in_a_handler)
{
    MK_IrqEnable(soft_irq("culprit", 1, touch_a_frames_far_end));
}
