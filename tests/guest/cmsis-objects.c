/* SPDX-License-Identifier: MIT */
/* CMSIS-RTOS2: flags, memory pools and message queues. */
#include "cmsis-harness.h"

static osThreadId_t thread;
static osEventFlagsId_t events;
static osMemoryPoolId_t pool;
static osMessageQueueId_t queue;

static void take_events(void *unused)
{
    (void)unused;
    EXPECT(osEventFlagsWait(events, 3, osFlagsWaitAll, osWaitForever), 7);
    EXPECT(osThreadFlagsWait(6, osFlagsNoClear, osWaitForever), 3);
    EXPECT(osThreadFlagsClear(1), 3);
    EXPECT(osThreadFlagsGet(), 2);
    EXPECT(osEventFlagsWait(events, 1, 0, osWaitForever), osFlagsErrorResource);
    note('e');
}

OS_CASE(flags)
{
    events = osEventFlagsNew(NULL);
    thread = above("taker", take_events);
    EXPECT(osEventFlagsSet(events, 5), 5);
    EXPECT(osEventFlagsSet(events, 2), 4);
    EXPECT(osEventFlagsSet(events, 1U << 31), osFlagsErrorParameter);
    EXPECT(osThreadFlagsSet(thread, 3), 3);
    osKernelLock();
    EXPECT(osEventFlagsWait(events, 4, osFlagsNoClear, 1), 4);
    EXPECT(osEventFlagsWait(events, 8, 0, 1), osFlagsErrorUnknown);
    osKernelUnlock();
    EXPECT(osEventFlagsClear(events, 4), 4);
    OK(osEventFlagsDelete(events));
    expect_notes("e");
}

/* A name is a letter, a mask and the options. */
static void wait_as_named(void *name)
{
    const char *text = name;
    uint32_t value =
        osEventFlagsWait(events, text[1] - '0', text[2] - '0', osWaitForever);

    note(text[0]);
    note('0' + value);
}

OS_CASE(each_waiter_clears_its_flags_before_the_next_is_tried)
{
    events = osEventFlagsNew(NULL);
    start("e10", wait_as_named, osPriorityAboveNormal, 0);
    start("f12", wait_as_named, osPriorityAboveNormal, 0);
    start("g60", wait_as_named, osPriorityAboveNormal, 0);
    start("c10", wait_as_named, osPriorityHigh, 0);
    start("d31", wait_as_named, osPriorityHigh, 0);
    start("a12", wait_as_named, osPriorityRealtime, 0);
    EXPECT(osEventFlagsSet(events, 3), 0);
    expect_notes("a3c3g2");
    EXPECT(osEventFlagsSet(events, 1), 0);
    expect_notes("e1");
    EXPECT(osEventFlagsSet(events, 1), 1);
    expect_notes("f1");
    EXPECT(osEventFlagsSet(events, 6), 4);
    expect_notes("d7");
}

OS_CASE(a_wait_for_no_flags)
{
    events = osEventFlagsNew(NULL);
    for (uint32_t options = 0; options < 4; options++) {
        EXPECT(osThreadFlagsWait(0, options, 0), osFlagsErrorResource);
        EXPECT(osThreadFlagsWait(0, options, 2), osFlagsErrorTimeout);
        EXPECT(osEventFlagsWait(events, 0, options, 0), osFlagsErrorResource);
        EXPECT(osEventFlagsWait(events, 0, options, 2), osFlagsErrorTimeout);
    }
    thread = above("a00", wait_as_named);
    above("b01", wait_as_named);
    EXPECT(osEventFlagsSet(events, 5), 5);
    expect_notes("b5");
    EXPECT(osThreadGetState(thread), osThreadBlocked);
}

static void alloc_and_note(void *unused)
{
    (void)unused;
    note(osMemoryPoolAlloc(pool, osWaitForever) ? 'y' : 'n');
}

OS_CASE(pools)
{
    pool = osMemoryPoolNew(2, 10, NULL);

    char *first = osMemoryPoolAlloc(pool, 0);

    EXPECT(osMemoryPoolGetBlockSize(pool), 12);
    EXPECT(osMemoryPoolFree(pool, first + 4), osErrorParameter);
    EXPECT(osMemoryPoolFree(pool, first + 24), osErrorParameter);
    OK(osMemoryPoolFree(pool, first));
    EXPECT(osMemoryPoolFree(pool, first), osErrorResource);
    for (int i = 0; i < 4; i++) {
        above("taker", alloc_and_note);
    }
    OK(osMemoryPoolFree(pool, first));
    expect_notes("yyy");
    EXPECT(osMemoryPoolGetCount(pool), 2);

    /* The last is handed a block, but the pool goes before it runs. */
    osKernelLock();
    OK(osMemoryPoolFree(pool, first));
    OK(osMemoryPoolDelete(pool));
    osKernelUnlock();
    expect_notes("n");
}

OS_CASE(a_block_goes_straight_to_its_waiter)
{
    pool = osMemoryPoolNew(1, 8, NULL);

    void *block = osMemoryPoolAlloc(pool, 0);

    thread = start("slow", alloc_and_note, osPriorityLow, 0);
    OK(osDelay(2));
    OK(osMemoryPoolFree(pool, block));
    for (int terminated = 0; terminated < 2; terminated++) {
        EXPECT(osMemoryPoolGetCount(pool), 1);
        EXPECT(osMemoryPoolGetSpace(pool), 0);
        MK_ASSERT(!osMemoryPoolAlloc(pool, 0));
        osThreadTerminate(thread);
    }
    OK(osMemoryPoolFree(pool, block));
    EXPECT(osMemoryPoolGetSpace(pool), 1);
    expect_notes("");
}

OS_CASE(only_the_start_of_a_block_can_be_freed)
{
    for (int bytes = 4; bytes <= 72; bytes += 4) {
        pool = osMemoryPoolNew(3, bytes, NULL);

        char *first = osMemoryPoolAlloc(pool, 0);

        MK_ASSERT(osMemoryPoolAlloc(pool, 0) && osMemoryPoolAlloc(pool, 0));
        for (int at = -2 * bytes; at <= 5 * bytes; at++) {
            bool is_block = at == 0 || at == bytes || at == 2 * bytes;

            EXPECT(osMemoryPoolFree(pool, first + at),
                   is_block ? osOK : osErrorParameter);
        }
        EXPECT(osMemoryPoolFree(pool, NULL), osErrorParameter);
        EXPECT(osMemoryPoolGetSpace(pool), 3);
    }
}

static void get_and_note(void *name)
{
    char c = '-';

    osMessageQueueGet(queue, &c, NULL, osWaitForever);
    note_name(name);
    note(c);
}

/* The name's second letter is the priority. */
static void put_name(void *name)
{
    note('0' - osMessageQueuePut(queue, name, ((char *)name)[1], 4));
}

static void expect_messages(const char *letters)
{
    for (char c; osMessageQueueGet(queue, &c, NULL, 0) == osOK;) {
        note(c);
    }
    expect_notes(letters);
}

OS_CASE(a_message_goes_straight_to_its_receiver)
{
    queue = osMessageQueueNew(2, 1, NULL);
    above("a", get_and_note);
    osKernelLock();
    OK(osMessageQueuePut(queue, "x", 0, 0));
    for (uint32_t count = 0; count < 2; count++) {
        EXPECT(osMessageQueueGetCount(queue), count);
        EXPECT(osMessageQueueGetSpace(queue), 2 - count);
        OK(osMessageQueuePut(queue, "y", 9, 0));
    }
    EXPECT(osMessageQueueGetSpace(queue), 0);
    EXPECT(osMessageQueuePut(queue, "z", 0, 0), osErrorResource);

    /* Nothing that happens to the queue takes it back, or swaps it. */
    OK(osMessageQueueReset(queue));
    EXPECT(osMessageQueueGetSpace(queue), 2);
    OK(osMessageQueuePut(queue, "z", 9, 0));
    OK(osMessageQueueDelete(queue));
    osKernelUnlock();
    expect_notes("ax");
}

OS_CASE(a_terminated_receiver_takes_only_what_it_was_handed)
{
    queue = osMessageQueueNew(1, 1, NULL);
    OK(osThreadTerminate(above("a", get_and_note)));
    thread = above("b", get_and_note);
    above("c", get_and_note);
    osKernelLock();
    OK(osMessageQueuePut(queue, "x", 0, 0));
    OK(osThreadTerminate(thread));
    OK(osMessageQueuePut(queue, "y", 0, 0));
    osKernelUnlock();
    expect_notes("cy");
    EXPECT(osMessageQueueGetSpace(queue), 1);
}

OS_CASE(room_goes_straight_to_a_sender)
{
    char c;

    queue = osMessageQueueNew(1, 1, NULL);
    OK(osMessageQueuePut(queue, "a", 0, 0));
    thread = above("b", put_name);
    osKernelLock();
    OK(osMessageQueueGet(queue, &c, NULL, 0));
    EXPECT(osMessageQueueGetCount(queue), 1);
    EXPECT(osMessageQueuePut(queue, "x", 255, 0), osErrorResource);
    OK(osThreadTerminate(thread));
    osKernelUnlock();
    expect_messages("b");
}

OS_CASE(a_reset_lets_in_the_senders_that_fit)
{
    queue = osMessageQueueNew(2, 1, NULL);
    OK(osMessageQueuePut(queue, "x", '5', 0));
    OK(osMessageQueuePut(queue, "y", '5', 0));
    OK(osDelay(1));
    start("l9", put_name, osPriorityAboveNormal, 0);
    above("h1", put_name);
    above("i7", put_name);
    OK(osDelay(2));
    OK(osMessageQueueReset(queue));
    expect_notes("00");

    /* The third's time-out runs on. */
    OK(osDelay(1));
    expect_notes("");
    OK(osDelay(1));
    expect_notes("2");
    expect_messages("ih");
}

OS_CASE(equal_priorities_keep_their_order)
{
    queue = osMessageQueueNew(6, 1, NULL);
    for (int i = 0; i < 6; i++) {
        OK(osMessageQueuePut(queue, &"eacfbd"[i], "021021"[i] - '0', 0));
    }
    EXPECT(osMessageQueuePut(queue, "x", 255, 0), osErrorResource);
    expect_messages("abcdef");
}
