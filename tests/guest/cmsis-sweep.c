/* SPDX-License-Identifier: MIT */
/* CMSIS-RTOS2: a handler, or a delete, at every instruction of a call. */
#include "cmsis-harness.h"

static volatile bool fired, fired_asleep;
static void (*meddle)(void);

static void on_timer(void *unused)
{
    (void)unused;
    timer_stop();

    /* A short period may have ended again before the timer was stopped. */
    if (fired) {
        return;
    }
    fired_asleep = MK_TaskPriority(MK_TaskSelf()) == MK_PRIORITIES;
    meddle();
    fired = true;
}

/*
 * The timer's delay grows until the interrupt comes after `call` has returned
 * or begun to wait. Then the call is made an instruction later in each round,
 * until the interrupt comes before it. `finish` runs after both.
 */
static void sweep(void (*prepare)(void), void (*call)(void),
                  void (*handler)(void), void (*finish)(void))
{
    static MK_IRQ *irq;
    uint32_t span_counts = 20, delay = 0;

    /* Sending would make the rounds differ. */
    MK_TraceKeep(MK_TRACE_ALL);
    irq = irq ? irq : timer_irq(0, on_timer);
    meddle = handler;
    for (bool early = false; !early;) {
        OK(osDelay(1));
        prepare();
        fired = false;
        timer_start(span_counts);
        spin(delay);
        early = fired;
        call();
        if (delay || !fired || fired_asleep) {
            delay++;
        } else {
            span_counts += 5;
        }
        while (!fired) {
        }
        finish();
    }
    MK_ASSERT(delay > 100);
}

static void nothing(void)
{
}

/* Each message is filled with its priority. A long one lets handlers in. */
#define LONG_BYTES 68

static osMessageQueueId_t queue;
static volatile unsigned sum_taken;

static void put_long(uint8_t priority, uint32_t timeout)
{
    uint8_t message[LONG_BYTES];

    memset(message, priority, sizeof message);
    OK(osMessageQueuePut(queue, message, priority, timeout));
}

static uint8_t get_long(uint32_t timeout)
{
    uint8_t message[LONG_BYTES], priority;

    OK(osMessageQueueGet(queue, message, &priority, timeout));
    EXPECT(message[0], priority);
    EXPECT(message[LONG_BYTES - 1], priority);
    return priority;
}

static void take_long(uint32_t timeout)
{
    unsigned priority = get_long(timeout);
    uint32_t state = MK_IntDisable();

    sum_taken += priority;
    MK_IntRestore(state);
}

static void note_the_rest(void)
{
    while (osMessageQueueGetCount(queue)) {
        note('0' + get_long(0));
    }
    EXPECT(osMessageQueueGetSpace(queue), osMessageQueueGetCapacity(queue));
}

static void put_four(void)
{
    sum_taken = 0;
    put_long(2, 0);
    put_long(8, 0);
    put_long(9, 0);
    put_long(6, 0);
}

static void search_and_take(void)
{
    put_long(5, 0);
    take_long(0);
}

static void take_one(void)
{
    take_long(0);
}

static void expect_three_left(void)
{
    EXPECT(sum_taken, 9 + 8);
    note_the_rest();
    expect_notes("652");
}

/* The slot that the search stands on comes back with another priority. */
static void take_one_and_put_two(void)
{
    take_long(0);
    put_long(1, 0);
    put_long(7, 0);
}

static void expect_five_left(void)
{
    EXPECT(sum_taken, 9 + 8);
    note_the_rest();
    expect_notes("76521");
}

OS_CASE(sweep_of_message_priorities)
{
    queue = osMessageQueueNew(7, LONG_BYTES, NULL);
    sweep(put_four, search_and_take, take_one, expect_three_left);
    sweep(put_four, search_and_take, take_one_and_put_two, expect_five_left);
}

static osThreadId_t helpers[2];

static void wake_helpers(void)
{
    sum_taken = 0;
    osThreadFlagsSet(helpers[0], 1);
    osThreadFlagsSet(helpers[1], 1);
}

static void send_each_round(void *name)
{
    while (osThreadFlagsWait(1, 0, osWaitForever) == 1) {
        put_long(*(char *)name - '0', osWaitForever);
    }
}

static void fill_and_block_senders(void)
{
    put_long(1, 0);
    wake_helpers();
}

/* What the counts promise, the calls give, and what they deny is refused. */
static void trust_the_counts(void)
{
    uint8_t message[LONG_BYTES] = { 0 };

    if (osMessageQueueGetCount(queue)) {
        take_long(0);
    } else {
        EXPECT(osMessageQueueGet(queue, message, NULL, 0), osErrorResource);
    }

    osStatus_t wanted = osMessageQueueGetSpace(queue) ? osOK : osErrorResource;

    EXPECT(osMessageQueuePut(queue, message, 0, 0), wanted);
}

static void expect_each_once(void)
{
    while (osMessageQueueGetCount(queue)) {
        take_long(0);
    }
    EXPECT(sum_taken, 1 + 3 + 9);
    EXPECT(osMessageQueueGetSpace(queue), 1);
}

OS_CASE(sweep_of_waiting_senders)
{
    queue = osMessageQueueNew(1, LONG_BYTES, NULL);
    helpers[0] = above("3", send_each_round);
    helpers[1] = above("9", send_each_round);
    sweep(fill_and_block_senders, take_one, trust_the_counts, expect_each_once);
}

static void receive_each_round(void *unused)
{
    (void)unused;
    while (osThreadFlagsWait(1, 0, osWaitForever) == 1) {
        take_long(osWaitForever);
    }
}

static void put_200(void)
{
    put_long(200, 0);
}

static void put_two(void)
{
    put_long(3, 0);
    put_long(10, 0);
}

static void expect_all_three(void)
{
    take_long(0);
    EXPECT(sum_taken, 200 + 3 + 10);
    EXPECT(osMessageQueueGetSpace(queue), 1);
}

OS_CASE(sweep_of_waiting_receivers)
{
    queue = osMessageQueueNew(1, LONG_BYTES, NULL);
    helpers[0] = above("a", receive_each_round);
    helpers[1] = above("b", receive_each_round);
    sweep(wake_helpers, put_200, put_two, expect_all_three);
}

static osEventFlagsId_t events;
static volatile unsigned cleared;

static void count_events(void *unused)
{
    (void)unused;
    while (osEventFlagsWait(events, 1, 0, osWaitForever) == 1) {
        sum_taken++;
    }
}

static void set_event(void)
{
    osEventFlagsSet(events, 1);
}

static void clear_event(void)
{
    cleared = osEventFlagsClear(events, 1);
}

static void expect_one_taker(void)
{
    EXPECT(sum_taken + cleared, 1);
    sum_taken = 0;
}

OS_CASE(sweep_of_one_flag_for_one_taker)
{
    events = osEventFlagsNew(NULL);
    above("a", count_events);
    above("b", count_events);
    sweep(nothing, set_event, clear_event, expect_one_taker);
}

/*
 * A more urgent thread serves the object or not, deletes it and overwrites its
 * memory. The call may fail in any way, but must leave that memory alone.
 */
#define POISON 0xDB

static struct {
    uint32_t block[MK_OS_MESSAGE_QUEUE_BYTES / 4];
    uint32_t data[4];
} memory;

#define BLOCK .cb_mem = memory.block, .cb_size = sizeof memory.block

static void *id, *lent_block;
static uint32_t word;

static void new_queue(void)
{
    id = osMessageQueueNew(
        1, 4,
        &(osMessageQueueAttr_t){ BLOCK, .mq_mem = memory.data, .mq_size = 16 });
}

static void put_word(void)
{
    osMessageQueuePut(id, &word, 0, 2);
}

static void get_word(void)
{
    osMessageQueueGet(id, &word, NULL, 2);
}

static void new_full_queue(void)
{
    new_queue();
    put_word();
}

static void new_empty_pool(void)
{
    id = osMemoryPoolNew(
        1, 4,
        &(osMemoryPoolAttr_t){ BLOCK, .mp_mem = memory.data, .mp_size = 4 });
    lent_block = osMemoryPoolAlloc(id, 0);
}

static void alloc_nothing(void)
{
    MK_ASSERT(!osMemoryPoolAlloc(id, 2));
}

static void free_block(void)
{
    OK(osMemoryPoolFree(id, lent_block));
}

static void new_flags(void)
{
    id = events = osEventFlagsNew(&(osEventFlagsAttr_t){ BLOCK });
}

static void wait_for_event(void)
{
    osEventFlagsWait(id, 1, 0, 2);
}

static void new_semaphore(void)
{
    id = osSemaphoreNew(1, 0, &(osSemaphoreAttr_t){ BLOCK });
}

static void acquire_token(void)
{
    osSemaphoreAcquire(id, 2);
}

static void release_token(void)
{
    OK(osSemaphoreRelease(id));
}

static void new_held_mutex(void)
{
    id = osMutexNew(&(osMutexAttr_t){ BLOCK });
    osThreadFlagsSet(helpers[0], 2);
}

static void acquire_mutex(void)
{
    osMutexAcquire(id, 2);
}

static void release_mutex(void)
{
    OK(osMutexRelease(id));
}

static const struct victim {
    void (*create)(void);
    void (*call)(void);
    void (*serve)(void);
    osStatus_t (*delete)(void *id);
} victims[] = {
    { new_queue, get_word, put_word, osMessageQueueDelete },
    { new_full_queue, put_word, get_word, osMessageQueueDelete },
    { new_empty_pool, alloc_nothing, free_block, osMemoryPoolDelete },
    { new_flags, wait_for_event, set_event, osEventFlagsDelete },
    { new_semaphore, acquire_token, release_token, osSemaphoreDelete },
    { new_held_mutex, acquire_mutex, release_mutex, osMutexDelete },
}, *victim;

static bool serves;

static void delete_each_round(void *unused)
{
    (void)unused;
    for (;;) {
        if (osThreadFlagsWait(3, 0, osWaitForever) == 2) {
            OK(osMutexAcquire(id, 0));
            continue;
        }
        if (serves) {
            victim->serve();
        }
        OK(victim->delete (id));
        memset(&memory, POISON, sizeof memory);
    }
}

static void wake_deleter(void)
{
    osThreadFlagsSet(helpers[0], 1);
}

static void expect_poison(void)
{
    for (size_t i = 0; i < sizeof memory; i++) {
        MK_ASSERT(((uint8_t *)&memory)[i] == POISON);
    }
}

/* The caller is a native task, which has no control block to be told in. */
CASE(sweep_of_deletes)
{
    helpers[0] = start("deleter", delete_each_round, osPriorityRealtime, 0);
    for (size_t i = 0; i < 2 * sizeof victims / sizeof *victims; i++) {
        victim = &victims[i / 2];
        serves = i % 2;
        sweep(victim->create, victim->call, wake_deleter, expect_poison);
    }
}
