/* SPDX-License-Identifier: MIT */
/* Busy round-robin peers get equal shares, whatever else goes on. */
#include "harness.h"

#define PEERS_PRIORITY 200
#define TICKS 300

static MK_MUTEX mutex;
static MK_SEMAPHORE signal;

/*
 * `lead_ticks` is how far one may be ahead: the longest that it runs at once.
 */
static void expect_shares(const MK_TASK *a, const MK_TASK *b, unsigned b_times,
                          unsigned lead_ticks)
{
    MK_TaskSleep(TICKS);

    uint64_t a_counts = MK_TaskCounts(a), b_counts = MK_TaskCounts(b);

    MK_ASSERT(a_counts > TICKS / 10 * MK_CountsPerTick());
    EXPECT_NEAR(b_counts, a_counts * b_times,
                (lead_ticks + 1) * b_times * MK_CountsPerTick());
}

static MK_TASK *spawn_peer(const char *name, void (*entry)(void *))
{
    return spawn_sliced(name, entry, PEERS_PRIORITY, 1);
}

static void put_signal(void *unused)
{
    (void)unused;
    MK_SemaphorePut(&signal);
}

/* Has a task woken a twentieth of a tick before each tick. */
static void signal_before_each_tick(void (*entry)(void *))
{
    OK(MK_SemaphoreCreate(&signal, "signal", 0, 1));
    timer_irq(0, put_signal);
    spawn("high", entry, 1);
    MK_TaskSleep(1);
    while (MK_ClockCounts() % MK_CountsPerTick() <
           MK_CountsPerTick() * 19 / 20) {
    }
    timer_start(MK_CountsPerTick());
}

static void cover_the_tick(void *unused)
{
    (void)unused;
    while (MK_SemaphoreGet(&signal, MK_FOREVER) == MK_OK) {
        spin_tenths_of_a_tick(1);
    }
}

CASE(peers_share_though_no_tick_finds_them_running)
{
    signal_before_each_tick(cover_the_tick);
    expect_shares(spawn_peer("a", hog), spawn_peer("b", hog), 1, 1);
    MK_ASSERT(usage_of("a").sampled_ticks + usage_of("b").sampled_ticks < 2);
}

CASE(shares_follow_the_slices)
{
    signal_before_each_tick(cover_the_tick);
    expect_shares(spawn_peer("a", hog),
                  spawn_sliced("b", hog, PEERS_PRIORITY, 3), 3, 1);
}

static void take_most_of_a_tick(void *unused)
{
    (void)unused;
    while (MK_TaskSleep(2) == MK_OK) {
        spin_tenths_of_a_tick(8);
    }
}

CASE(peers_share_though_a_higher_task_takes_every_other_tick)
{
    spawn("high", take_most_of_a_tick, 1);
    expect_shares(spawn_peer("a", hog), spawn_peer("b", hog), 1, 1);
}

static void hog_locked(void *unused)
{
    (void)unused;
    for (;;) {
        MK_SchedulerLock();
        spin_tenths_of_a_tick(47);
        MK_SchedulerUnlock();
    }
}

CASE(peers_share_though_one_locks_the_scheduler)
{
    expect_shares(spawn_peer("a", hog_locked), spawn_peer("b", hog), 1, 5);
}

static void hog_with_irq_off(void *unused)
{
    (void)unused;
    for (;;) {
        uint32_t state = MK_IntDisable();

        spin_tenths_of_a_tick(47);
        MK_IntRestore(state);
    }
}

CASE(peers_share_though_one_turns_interrupts_off)
{
    expect_shares(spawn_peer("a", hog_with_irq_off), spawn_peer("b", hog), 1,
                  5);
}

static void hog_with_the_mutex(void *unused)
{
    (void)unused;
    for (;;) {
        OK(MK_MutexLock(&mutex, MK_FOREVER));
        spin_tenths_of_a_tick(3);
        OK(MK_MutexUnlock(&mutex));
    }
}

static void borrow_the_mutex(void *unused)
{
    (void)unused;
    while (MK_SemaphoreGet(&signal, MK_FOREVER) == MK_OK) {
        OK(MK_MutexLock(&mutex, MK_FOREVER));
        OK(MK_MutexUnlock(&mutex));
    }
}

CASE(peers_share_though_one_keeps_inheriting)
{
    OK(MK_MutexCreate(&mutex, "mutex", MK_INHERIT));
    signal_before_each_tick(borrow_the_mutex);
    expect_shares(spawn_peer("a", hog_with_the_mutex), spawn_peer("b", hog), 1,
                  2);
}

CASE(time_alone_is_not_held_against_a_task)
{
    MK_TASK *a = spawn_peer("a", hog);

    signal_before_each_tick(cover_the_tick);
    MK_TaskSleep(100);
    OK(MK_UsageReset());
    expect_shares(a, spawn_peer("b", hog), 1, 2);
}
