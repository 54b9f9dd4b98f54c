/* SPDX-License-Identifier: MIT */
/*
 * An interrupt at every instruction of the switch, wait and wake-up paths. The
 * timer's delay stays the same, and the task comes an instruction later in each
 * round. The first round's interrupt finds the task already asleep, and the
 * last one's comes before it has begun, so none between is passed over.
 */
#include <s3c2800/regs.h>
#include <string.h>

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

    /* Sending would make the rounds differ. */
    MK_TraceKeep(MK_TRACE_ALL);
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

static unsigned idle_rounds;

/* The interrupt also meets each instruction of the hook and of its calls. */
static void on_idle(void)
{
    OK(MK_FlagsSet(&flags, 8));
    OK(MK_FlagsWait(&flags, 8, MK_FLAGS_CLEAR, NULL, MK_NO_WAIT));
    idle_rounds++;
}

IDLE_HOOK(sweep_idle_hook, on_idle, 2048)

HOSTED_CASE(sweep_idle_hook)
{
    sweep(get, put);
    MK_ASSERT(idle_rounds > SPAN_COUNTS);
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

/* Neither side may lose the other's change, wherever the interrupt falls. */
static MK_SEMAPHORE tokens;
static MK_POOL pool;
static void *held_block;

static void trade_in_handler(void)
{
    void *block;

    OK(MK_SemaphorePut(&tokens));
    OK(MK_PoolAlloc(&pool, &block, MK_NO_WAIT));
    OK(MK_PoolFree(&pool, held_block));
    held_block = block;
    put();
}

static void trade(void)
{
    void *blocks[4];

    OK(MK_SemaphorePut(&tokens));
    OK(MK_SemaphoreGet(&tokens, MK_NO_WAIT));
    OK(MK_PoolAlloc(&pool, &blocks[0], MK_NO_WAIT));
    OK(MK_PoolFree(&pool, blocks[0]));
    get();
    EXPECT(MK_SemaphoreCount(&tokens), 6);
    OK(MK_SemaphoreGet(&tokens, MK_NO_WAIT));

    /* Three blocks are free, each once, and none is the handler's. */
    for (int i = 0; i < 3; i++) {
        OK(MK_PoolAlloc(&pool, &blocks[i], MK_NO_WAIT));
        MK_ASSERT(blocks[i] != held_block && (!i || blocks[i] != blocks[0]));
    }
    EXPECT(MK_PoolAlloc(&pool, &blocks[3], MK_NO_WAIT), MK_ERR_TIMEOUT);
    for (int i = 0; i < 3; i++) {
        OK(MK_PoolFree(&pool, blocks[i]));
    }
}

HOSTED_CASE(sweep_restartable_calls)
{
    static uint32_t storage[4];

    MK_SemaphoreCreate(&tokens, "tokens", 5, 10);
    MK_PoolCreate(&pool, "pool", 4, storage, sizeof storage);
    OK(MK_PoolAlloc(&pool, &held_block, MK_NO_WAIT));
    sweep(trade, trade_in_handler);
}

/* The timer's handler waits behind a higher one, or nests in a lower one. */
static MK_IRQ *other_irq;
static volatile unsigned other_runs;

static void on_other(void *unused)
{
    bool was_fired = fired;

    (void)unused;
    spin(20);
    other_runs++;
    MK_ASSERT(MK_CountNesting == 1 &&
              (other_irq->priority || fired == was_fired));
}

static void raise_other(void)
{
    unsigned runs = other_runs;

    MK_IrqEnable(other_irq);
    EXPECT(other_runs, runs + 1);
    get();
}

HOSTED_CASE(sweep_beside_an_equal_handler)
{
    other_irq = soft_irq("other", 0, on_other);
    sweep(raise_other, put);
}

HOSTED_CASE(sweep_inside_a_lower_handler)
{
    other_irq = soft_irq("other", 9, on_other);
    sweep(raise_other, put);
}

/* An edge's handler starts with the mask wide, so the timer is turned back. */
#define PIN S3C2800_REG(S3C2800_GPIO, S3C2800_PDAT(S3C2800_PORT_F))

static void raise_edge(void)
{
    unsigned runs = other_runs;

    PIN = 0;
    PIN = 1 << 4;
    EXPECT(other_runs, runs + 1);
    get();
}

static void sweep_edge(unsigned priority)
{
    static MK_IRQ irq;

    other_irq = &irq;
    S3C2800_REG(S3C2800_GPIO, S3C2800_PCON(S3C2800_PORT_F)) =
        S3C2800_PCON_OUTPUT(4);
    S3C2800_REG(S3C2800_GPIO, S3C2800_EXTINTR) =
        S3C2800_EXTINTR_VALUE(4, S3C2800_TRIGGER_RISING);
    OK(MK_IrqAttach(&irq, "edge", S3C2800_INT_EXT(4), priority, 0, on_other,
                    NULL));
    MK_IrqEnable(&irq);
    sweep(raise_edge, put);
}

HOSTED_CASE(sweep_beside_an_edge)
{
    sweep_edge(0);
}

HOSTED_CASE(sweep_inside_an_edge)
{
    sweep_edge(9);
}

static void set_task_flag(void)
{
    OK(MK_TaskFlagsSet(self, 1));
}

static void wait_for_task_flags(void)
{
    OK(MK_TaskFlagsSet(self, 6));
    EXPECT(MK_TaskFlagsClear(self, 2) & 6, 6);
    OK(MK_TaskFlagsWait(5, MK_FLAGS_ALL | MK_FLAGS_CLEAR, NULL, 5));
    EXPECT(MK_TaskFlagsValue(self), 0);
}

HOSTED_CASE(sweep_task_flags)
{
    sweep(wait_for_task_flags, set_task_flag);
}

static void peek_and_receive(void)
{
    uint32_t message = 0;

    OK(MK_QueuePeek(&queue, &message, 5));
    EXPECT(message, serial);
    receive();
    EXPECT(MK_QueueCount(&queue), 0);
}

HOSTED_CASE(sweep_peek)
{
    sweep(peek_and_receive, send);
}

/* A full queue of 1 and 2, whose first message the handler takes. */
static MK_QUEUE full_queue;
static uint32_t taken;

static void refill_queue(void)
{
    for (uint32_t message = 1; message <= 2; message++) {
        OK(MK_QueueSend(&full_queue, &message, MK_NO_WAIT));
    }
}

/* The messages as decimal digits. */
static uint32_t empty_and_refill_queue(void)
{
    uint32_t digits = 0;

    for (uint32_t m; MK_QueueReceive(&full_queue, &m, MK_NO_WAIT) == MK_OK;) {
        digits = digits * 10 + m;
    }
    refill_queue();
    return digits;
}

static volatile uint32_t last_when_taken;

static void take_first(void)
{
    last_when_taken =
        ((const uint32_t *)
             full_queue.start)[full_queue.read == full_queue.start];
    OK(MK_QueueReceive(&full_queue, &taken, MK_NO_WAIT));
    EXPECT(taken, 1);
    put();
}

static void sweep_full_queue(void (*take)(void))
{
    static uint32_t storage[2];

    MK_QueueCreate(&full_queue, "full", 4, storage, sizeof storage);
    refill_queue();
    sweep(take, take_first);
}

static void send_to_front(void)
{
    OK(MK_QueueSendFront(&full_queue, &(uint32_t){ 3 }, 5));
    get();
    EXPECT(empty_and_refill_queue(), 32);
}

HOSTED_CASE(sweep_send_front)
{
    sweep_full_queue(send_to_front);
}

static void overwrite(void)
{
    OK(MK_QueueOverwrite(&full_queue, &(uint32_t){ 3 }));
    get();
    EXPECT(empty_and_refill_queue(), last_when_taken == 3 ? 3 : 23);
}

HOSTED_CASE(sweep_overwrite)
{
    sweep_full_queue(overwrite);
}

static MK_WAIT_SET set;
static uint32_t set_message;

static void send_and_set(void)
{
    send();
    set_flag();
}

/* The handler makes two items ready, and each wait takes exactly one. */
static void wait_for_either(void)
{
    size_t first, second;

    OK(MK_WaitSetWait(&set, &first, 5));
    EXPECT(MK_QueueCount(&queue) + MK_FlagsValue(&flags), 1);
    OK(MK_WaitSetWait(&set, &second, 5));
    MK_ASSERT(first * second == 0 && first + second == 2);
    EXPECT(set_message, serial);
    EXPECT(MK_QueueCount(&queue) + MK_FlagsValue(&flags), 0);
    MK_ASSERT(queue.object.waiters.next == &queue.object.waiters);
}

static void make_set(void *unused)
{
    static MK_WAIT_ITEM items[3];

    (void)unused;
    OK(MK_WaitSetCreate(&set, "set", items, 3));
    OK(MK_WaitSetAddQueue(&set, &queue, &set_message));
    OK(MK_WaitSetAddSemaphore(&set, &partner));
    OK(MK_WaitSetAddFlags(&set, &flags, 1, MK_FLAGS_CLEAR, NULL));
}

HOSTED_CASE(sweep_wait_set)
{
    /* It runs once sweep() has made the objects. */
    spawn("maker", make_set, CASE_PRIORITY + 1);
    sweep(wait_for_either, send_and_set);
}

static MK_STREAM stream;
static char handler_bytes[8];

static void write_tail(void)
{
    OK(MK_StreamWrite(&stream, "ab", 2, NULL, MK_NO_WAIT));
}

static void write_and_read(void)
{
    char text[4] = "";

    OK(MK_StreamWrite(&stream, "x", 1, NULL, MK_NO_WAIT));
    OK(MK_StreamRead(&stream, text, 3, 3, NULL, MK_FOREVER));
    MK_ASSERT(strcmp(text, "xab") == 0 || strcmp(text, "abx") == 0);
    EXPECT(MK_StreamCount(&stream), 0);
}

HOSTED_CASE(sweep_stream_reader)
{
    static char storage[3];

    OK(MK_StreamCreate(&stream, "stream", storage, sizeof storage));
    sweep(write_and_read, write_tail);
}

static void read_head(void)
{
    OK(MK_StreamRead(&stream, handler_bytes, 2, 2, NULL, MK_NO_WAIT));
}

/* The stream starts with "ab", and has room for one more. */
static void write_past_the_end(void)
{
    OK(MK_StreamWrite(&stream, "cab", 3, NULL, 5));
    OK(MK_StreamRead(&stream, &handler_bytes[2], 1, 1, NULL, MK_NO_WAIT));
    MK_ASSERT(strcmp(handler_bytes, "abc") == 0);
    EXPECT(MK_StreamCount(&stream), 2);
}

HOSTED_CASE(sweep_stream_writer)
{
    static char storage[3];

    OK(MK_StreamCreate(&stream, "stream", storage, sizeof storage));
    write_tail();
    sweep(write_past_the_end, read_head);
}

static MK_WORKER worker;
static volatile unsigned work_runs;

static void count_run(void *unused)
{
    (void)unused;
    work_runs++;
}

static void put_as_work(void *unused)
{
    (void)unused;
    put();
}

static void submit_put(void)
{
    static MK_WORK work = MK_WORK_INIT(put_as_work, NULL);

    OK(MK_WorkSubmit(&worker, &work));
}

static void submit_and_cancel(void)
{
    static MK_WORK work = MK_WORK_INIT(count_run, NULL);

    work_runs = 0;
    OK(MK_WorkSubmit(&worker, &work));
    MK_SchedulerLock();
    OK(MK_WorkSubmit(&worker, &work));
    OK(MK_WorkCancel(&work));
    MK_SchedulerUnlock();
    get();
    EXPECT(work_runs, 1);
}

HOSTED_CASE(sweep_work)
{
    static MK_STACK(stack, 2048);

    OK(MK_WorkerCreate(&worker, "worker", stack, sizeof stack, 1));
    sweep(submit_and_cancel, submit_put);
}

static MK_TASK *victim;
static MK_SEMAPHORE prize;
static unsigned prizes, aborts;

static void wait_for_prizes(void *unused)
{
    (void)unused;
    for (;;) {
        *(MK_SemaphoreGet(&prize, 1000) == MK_OK ? &prizes : &aborts) += 1;
    }
}

static void put_prize(void)
{
    OK(MK_SemaphorePut(&prize));
    put();
}

/* The victim is higher, so it is always waiting when this task runs. */
static void abort_victim(void)
{
    static unsigned rounds;

    OK(MK_TaskAbortWait(victim));
    get();
    EXPECT(aborts, ++rounds);
    EXPECT(prizes, rounds);
}

HOSTED_CASE(sweep_abort)
{
    MK_SemaphoreCreate(&prize, "prize", 0, 1);
    victim = spawn("victim", wait_for_prizes, 1);
    sweep(abort_victim, put_prize);
}

/* It begins just after a tick, so the next tick is a little too soon. */
static void sleep_for_a_tick(void)
{
    uint64_t start = MK_ClockCounts();

    OK(MK_TaskSleepUs(MK_CountsToNs(MK_CountsPerTick()) / 1000));
    MK_ASSERT(MK_ClockCounts() - start >= MK_CountsPerTick());
    OK(MK_SemaphoreGet(&semaphore, MK_NO_WAIT));
}

HOSTED_CASE(sweep_sleep)
{
    sweep(sleep_for_a_tick, put);
}

static void get_within_a_time(void)
{
    OK(MK_SemaphoreGet(&semaphore, MK_TimeoutUs(500)));
    EXPECT(MK_SemaphoreCount(&semaphore), 0);
}

HOSTED_CASE(sweep_time_out)
{
    sweep(get_within_a_time, put);
}

/*
 * A fault ends the run, so the host makes the rounds. The parameter has the
 * delay, and in its two lowest bits the kinds of interrupt and of fault.
 */
static void fault_too(void *unused)
{
    (void)unused;
    MK_Panic(begun ? "during" : "before");
}

/* The timer's interrupt is pending before this has finished. */
static void print_cause(const char *cause, uintptr_t address)
{
    (void)address;
    spin(1000);
    MK_Printf("hook: %s.\n", cause);
}

HOSTED_CASE(sweep_fault)
{
    bool undefined = SETTING.parameter & 2;
    uint32_t delay = SETTING.parameter >> 2;

    MK_SetFaultHook(print_cause);
    timer_irq(SETTING.parameter & 1 ? -1 : 0, fault_too);
    MK_TaskSleep(1);
    timer_start(8);
    spin(delay);
    begun = true;
    if (undefined) {
        __asm__ volatile(".word 0xE7F000F0");
    }
    MK_Panic("task");
}
