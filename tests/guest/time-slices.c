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

static void borrow_at_ticks(void *unused)
{
    (void)unused;
    while (MK_TaskSleep(1) == MK_OK) {
        OK(MK_MutexLock(&mutex, MK_FOREVER));
        OK(MK_MutexUnlock(&mutex));
    }
}

CASE(peers_share_though_one_inherits_at_every_tick)
{
    OK(MK_MutexCreate(&mutex, "mutex", MK_INHERIT));
    spawn("high", borrow_at_ticks, 1);
    expect_shares(spawn_peer("a", hog_with_the_mutex), spawn_peer("b", hog), 1,
                  2);
}

/*
 * While "a" is away at an inherited priority, "b" is alone at theirs. What "b"
 * has taken beyond its turn must not be forgiven then.
 */
CASE(a_debt_stands_while_a_peer_inherits)
{
    OK(MK_MutexCreate(&mutex, "mutex", MK_INHERIT));
    signal_before_each_tick(borrow_the_mutex);
    expect_shares(spawn_peer("a", hog_with_the_mutex),
                  spawn_peer("b", hog_locked), 1, 6);
}

CASE(time_alone_at_an_inherited_priority_is_not_held_against_a_task)
{
    MK_TASK *a = spawn_peer("a", hog_with_the_mutex);

    OK(MK_MutexCreate(&mutex, "mutex", MK_INHERIT));
    signal_before_each_tick(borrow_the_mutex);
    MK_TaskSleep(100);
    OK(MK_UsageReset());
    expect_shares(a, spawn_peer("b", hog), 1, 3);
}

/* Peers that each have a mutex, which a higher task of their own borrows. */
#define MAX_PEERS 4
#define RANDOM_TICKS 3000

static struct peer {
    MK_TASK *task;
    MK_MUTEX mutex;
    uint32_t slice_ticks, section_tenths, borrow_ticks, borrow_timeout;
} peers[MAX_PEERS];

static void work_in_sections(void *name)
{
    struct peer *peer = &peers[*(const char *)name - '0'];

    for (;;) {
        OK(MK_MutexLock(&peer->mutex, MK_FOREVER));
        spin_tenths_of_a_tick(peer->section_tenths);
        OK(MK_MutexUnlock(&peer->mutex));
    }
}

static void borrow_from_peer(void *name)
{
    struct peer *peer = &peers[*(const char *)name - '0'];

    while (MK_TaskSleep(peer->borrow_ticks) == MK_OK) {
        if (MK_MutexLock(&peer->mutex, peer->borrow_timeout) == MK_OK) {
            OK(MK_MutexUnlock(&peer->mutex));
        }
    }
}

HOSTED_CASE(random_peers_that_inherit)
{
    static const char *const names[] = { "0", "1", "2", "3" };
    unsigned count = 2 + random_below(MAX_PEERS - 1);

    for (unsigned i = 0; i < count; i++) {
        struct peer *peer = &peers[i];

        peer->slice_ticks = 1 + random_below(3);
        peer->section_tenths = 1 + random_below(random_below(2) ? 9 : 40);
        peer->borrow_ticks = 1 + random_below(3);
        peer->borrow_timeout = random_below(4) ? MK_FOREVER : 1;
        OK(MK_MutexCreate(&peer->mutex, names[i], MK_INHERIT));
        peer->task = spawn_sliced(names[i], work_in_sections, PEERS_PRIORITY,
                                  peer->slice_ticks);
        if (!i || random_below(2)) {
            spawn(names[i], borrow_from_peer, 1 + random_below(3));
        }

        /* So that the next joins peers that have had some rounds. */
        MK_TaskSleep(random_below(30));
    }
    OK(MK_UsageReset());
    MK_TaskSleep(RANDOM_TICKS);

    /*
     * One may be ahead by a round, by a section of 4 ticks, and by a tick, and
     * may have been as far behind at the reset.
     */
    for (unsigned i = 1; i < count; i++) {
        EXPECT_NEAR(MK_TaskCounts(peers[i].task) / peers[i].slice_ticks,
                    MK_TaskCounts(peers[0].task) / peers[0].slice_ticks,
                    2 * (1 + 4 + 1) * MK_CountsPerTick());
    }
}

/* Fresh turns. "a" uses most of one, leaves, and then gets a whole one. */
#define SLICE_TICKS 10

static void (*leave)(void);
static MK_TASK *peer_a;
static volatile uint64_t return_counts;

static void leave_late_and_hog(void *unused)
{
    spin_tenths_of_a_tick(SLICE_TICKS * 8);
    leave();
    return_counts = MK_TaskCounts(peer_a);
    hog(unused);
}

static void judge_the_turn(void *unused)
{
    (void)unused;
    while (!return_counts) {
        MK_TaskYield();
    }
    EXPECT_NEAR(MK_TaskCounts(peer_a) - return_counts,
                SLICE_TICKS * MK_CountsPerTick(), MK_CountsPerTick());
    note('b');
}

static void start_a(void (*how)(void))
{
    leave = how;
    peer_a = spawn_sliced("a", leave_late_and_hog, PEERS_PRIORITY, SLICE_TICKS);
}

static void start_b(void)
{
    OK(MK_TaskJoin(spawn("b", judge_the_turn, PEERS_PRIORITY), MK_FOREVER));
    expect_notes("b");
}

static void yield(void)
{
    OK(MK_TaskYield());
}

CASE(a_yield_gives_a_fresh_time_slice)
{
    start_a(yield);
    start_b();
}

static void sleep_a_tick(void)
{
    OK(MK_TaskSleep(1));
}

CASE(a_wake_up_gives_a_fresh_time_slice)
{
    start_a(sleep_a_tick);
    start_b();
}

static void suspend_self(void)
{
    OK(MK_TaskSuspend(peer_a));
}

static void resume_a_from(unsigned priority)
{
    start_a(suspend_self);
    MK_TaskSleep(SLICE_TICKS);
    OK(MK_TaskSetPriority(MK_TaskSelf(), priority));
    MK_SchedulerLock();
    OK(MK_TaskResume(peer_a));
    OK(MK_TaskSetPriority(MK_TaskSelf(), CASE_PRIORITY));
    MK_SchedulerUnlock();
    start_b();
}

CASE(a_resume_from_above_gives_a_fresh_time_slice)
{
    resume_a_from(CASE_PRIORITY);
}

CASE(a_resume_from_below_gives_a_fresh_time_slice)
{
    resume_a_from(PEERS_PRIORITY + 1);
}
