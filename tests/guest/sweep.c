/* SPDX-License-Identifier: MIT */
/*
 * An interrupt at every instruction of the switch, wait and wake-up paths. The
 * timer's delay stays the same, and the task comes an instruction later in each
 * round. The first round's interrupt finds the task already asleep, and the
 * last one's comes before it has begun, so none between is passed over.
 */
#include "harness.h"
#include "invariants.h"

/* More than the path takes, which the first round checks. */
#define SPAN_COUNTS SETTING.parameter

static MK_SEMAPHORE semaphore, partner;
static MK_QUEUE queue;
static MK_FLAGS flags;
static MK_MUTEX mutex;
static MK_TASK *self;
static void (*give)(void);
static volatile bool begun, fired, fired_early, fired_asleep;

static void on_timer(void *unused)
{
    (void)unused;
    timer_stop();
    fired_early = !begun;
    fired_asleep = MK_TaskSelf()->t_Priority == MK_PRIORITIES;
    give();
    check_ready_rings();
    fired = true;
}

/* Lower than the task under test, so that it has to be sorted past them. */
static void crowd(void *name)
{
    for (;;) {
        if (*(const char *)name == 's') {
            MK_SemaphoreGet(&partner, 1000000);
        } else {
            MK_FlagsWait(&flags, 2, MK_FLAGS_ANY, NULL, 1000000);
        }
    }
}

static void sweep(void (*take)(void), void (*giver)(void))
{
    static uint32_t storage[2];

    self = MK_TaskSelf();
    give = giver;
    MK_SemaphoreCreate(&semaphore, "semaphore", 0, 1);
    MK_SemaphoreCreate(&partner, "partner", 0, 1);
    MK_QueueCreate(&queue, "queue", 4, storage, sizeof storage);
    MK_FlagsCreate(&flags, "flags");
    MK_MutexCreate(&mutex, "mutex", MK_INHERIT);
    spawn("s", crowd, 150);
    spawn("f", crowd, 150);
    timer_irq(0, on_timer);
    for (uint32_t delay = 0; !fired_early; delay++) {
        MK_TaskSleep(1);
        begun = fired = false;
        timer_start(SPAN_COUNTS);
        spin(delay);
        begun = true;
        take();
        MK_ASSERT(fired && (delay || fired_asleep));
        EXPECT(MK_TaskPriority(self), CASE_PRIORITY);
        check_kernel();
    }
    usage_of("case");
}

static void put(void)
{
    OK(MK_SemaphorePut(&semaphore));
}

static void get(void)
{
    OK(MK_SemaphoreGet(&semaphore, 5));
    EXPECT(MK_SemaphoreCount(&semaphore), 0);
}

HOSTED_CASE(sweep_semaphore)
{
    sweep(get, put);
}

static uint32_t serial;

static void send(void)
{
    serial++;
    OK(MK_QueueSend(&queue, &serial, MK_NO_WAIT));
}

static void receive(void)
{
    uint32_t message = 0;

    OK(MK_QueueReceive(&queue, &message, 5));
    EXPECT(message, serial);
}

HOSTED_CASE(sweep_queue)
{
    sweep(receive, send);
}

static void set_flag(void)
{
    OK(MK_FlagsSet(&flags, 1));
}

static void set_and_wait(void)
{
    OK(MK_FlagsSet(&flags, 4));
    OK(MK_FlagsWait(&flags, 5, MK_FLAGS_ALL | MK_FLAGS_CLEAR, NULL, 5));
}

HOSTED_CASE(sweep_flags)
{
    sweep(set_and_wait, set_flag);
}

static MK_TASK *rival;
static unsigned rival_rounds;

static void contend(void *unused)
{
    (void)unused;
    for (;; rival_rounds++) {
        MK_TaskSuspend(MK_TaskSelf());
        OK(MK_MutexLock(&mutex, 5));
        OK(MK_MutexUnlock(&mutex));
    }
}

/* Four switches, inheritance, and a wake-up from a task. */
static void switch_about(void)
{
    unsigned rounds = rival_rounds;

    OK(MK_MutexLock(&mutex, MK_NO_WAIT));
    OK(MK_TaskResume(rival));
    OK(MK_MutexUnlock(&mutex));
    EXPECT(rival_rounds, rounds + 1);
    OK(MK_TaskYield());
    get();
}

HOSTED_CASE(sweep_switches)
{
    rival = spawn("rival", contend, 1);
    sweep(switch_about, put);
}

static void suspend_and_resume(void)
{
    OK(MK_TaskSuspend(self));
    check_ready_rings();
    OK(MK_TaskResume(self));
    put();
}

HOSTED_CASE(sweep_suspension)
{
    rival = spawn("rival", contend, 1);
    sweep(switch_about, suspend_and_resume);
}

static MK_TIMER timers[2];

/* Both sort their way past the crowd's time-outs, and past each other. */
static void start_timers(void)
{
    OK(MK_TimerStart(&timers[0], 2000, 0));
    get();
}

static void start_other_timer(void)
{
    OK(MK_TimerStart(&timers[1], 1000, 0));
    put();
}

HOSTED_CASE(sweep_timers)
{
    OK(MK_TimerCreate(&timers[0], note_name, "0"));
    OK(MK_TimerCreate(&timers[1], note_name, "1"));
    sweep(start_timers, start_other_timer);
    expect_notes("");
}

#define STORES 64

static volatile uint8_t stored[STORES + 1];
static unsigned landings[STORES + 1];

static void store_in_turn(void)
{
    volatile uint8_t *byte = stored;

    __asm__ volatile(".rept %c2\n strb %1, [%0], #1\n .endr"
                     : "+r"(byte)
                     : "r"(1), "i"(STORES)
                     : "memory");
    get();
    for (unsigned i = 0; i < STORES; i++) {
        stored[i] = 0;
    }
}

static void count_stores(void)
{
    unsigned done = 0;

    while (stored[done]) {
        done++;
    }
    landings[done]++;
    put();
}

/* The method itself: in a run of stores, it lands once between each two. */
HOSTED_CASE(sweep_misses_no_instruction)
{
    sweep(store_in_turn, count_stores);
    for (unsigned done = 1; done < STORES; done++) {
        EXPECT(landings[done], 1);
    }
}

static MK_FLAGS pair;
static volatile bool pair_seen;

static void wait_for_pair(void *unused)
{
    (void)unused;
    while (MK_FlagsWait(&pair, 3, MK_FLAGS_ALL | MK_FLAGS_CLEAR, NULL,
                        MK_FOREVER) == MK_OK) {
        pair_seen = true;
    }
}

static volatile bool first_was_set;

static void swap_flags(void)
{
    first_was_set = pair.value & 1;
    OK(MK_FlagsClear(&pair, 1));
    OK(MK_FlagsSet(&pair, 2));
    put();
}

/* Both flags are set at once only if the handler came before the task's set. */
static void set_first_flag(void)
{
    OK(MK_FlagsSet(&pair, 1));
    get();
    EXPECT(pair_seen, !first_was_set);
    OK(MK_FlagsClear(&pair, 3));
    pair_seen = false;
}

HOSTED_CASE(sweep_flags_that_never_meet)
{
    MK_FlagsCreate(&pair, "pair");
    spawn("pair", wait_for_pair, 1);
    sweep(set_first_flag, swap_flags);
}
