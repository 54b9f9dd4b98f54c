/* SPDX-License-Identifier: MIT */
/* Waiting for several objects. */
#include <string.h>

#include "harness.h"
#include "invariants.h"

#define ITEMS 5

static MK_WAIT_SET set;
static MK_SEMAPHORE semaphore;
static MK_QUEUE queue;
static MK_POOL pool;
static MK_FLAGS flags;
static MK_STREAM stream;
static uint32_t message, value, only_block;
static void *block;

/* No item is ready. */
static void make_set(void)
{
    static MK_WAIT_ITEM items[ITEMS];
    static uint32_t storage[2][2];

    memset(items, 0xA5, sizeof items);
    OK(MK_SemaphoreCreate(&semaphore, "semaphore", 0, 9));
    OK(MK_QueueCreate(&queue, "queue", 4, storage[0], 8));
    OK(MK_PoolCreate(&pool, "pool", 4, &only_block, 4));
    OK(MK_PoolAlloc(&pool, &block, MK_NO_WAIT));
    OK(MK_FlagsCreate(&flags, "flags"));
    OK(MK_StreamCreate(&stream, "stream", storage[1], 8));
    OK(MK_WaitSetCreate(&set, "inputs", items, ITEMS));
    OK(MK_WaitSetAddSemaphore(&set, &semaphore));
    OK(MK_WaitSetAddQueue(&set, &queue, &message));
    OK(MK_WaitSetAddPool(&set, &pool, &block));
    OK(MK_WaitSetAddFlags(&set, &flags, 6, MK_FLAGS_ALL | MK_FLAGS_CLEAR,
                          &value));
    OK(MK_WaitSetAddStream(&set, &stream, 2));
    EXPECT(MK_WaitSetAddSemaphore(&set, &semaphore), MK_ERR_FULL);
}

static void expect_no_stand_ins(void)
{
    const MK_OBJECT *objects[] = { &semaphore.object, &queue.object,
                                   &pool.object, &flags.object,
                                   &stream.object };

    for (int i = 0; i < ITEMS; i++) {
        MK_ASSERT(objects[i]->waiters.next == &objects[i]->waiters);
    }
    check_kernel();
}

static void make_all_ready(void *unused)
{
    (void)unused;
    OK(MK_StreamWrite(&stream, "ab", 2, NULL, MK_NO_WAIT));
    OK(MK_FlagsSet(&flags, 7));
    OK(MK_PoolFree(&pool, &only_block));
    OK(MK_QueueSend(&queue, &(uint32_t){ 42 }, MK_NO_WAIT));
    OK(MK_SemaphorePut(&semaphore));
}

static void expect_all_taken(void)
{
    EXPECT(MK_SemaphoreCount(&semaphore) + MK_QueueCount(&queue), 0);
    EXPECT(message, 42);
    EXPECT(value, 7);
    EXPECT(MK_FlagsValue(&flags), 1);
    expect_no_stand_ins();
}

CASE(a_set_takes_the_first_item_that_is_ready)
{
    size_t item;

    make_set();
    EXPECT(MK_WaitSetWait(&set, &item, MK_NO_WAIT), MK_ERR_TIMEOUT);
    MK_TaskSleep(1);

    uint64_t start = MK_TickCount();

    EXPECT(MK_WaitSetWait(&set, &item, 3), MK_ERR_TIMEOUT);
    EXPECT(MK_TickCount() - start, 3);
    EXPECT(item, ITEMS);
    make_all_ready(NULL);
    for (size_t i = 0; i < ITEMS; i++) {
        OK(MK_WaitSetWait(&set, &item, 1));
        EXPECT(item, i);
        MK_ASSERT(i != 2 || block == &only_block);
    }
    expect_all_taken();
}

static void note_items(void *unused)
{
    char bytes[2];
    size_t item;

    (void)unused;
    while (MK_WaitSetWait(&set, &item, MK_FOREVER) == MK_OK) {
        note('0' + item);
        MK_StreamRead(&stream, bytes, 0, 2, NULL, MK_NO_WAIT);
    }
    note('A' + item);
}

CASE(each_kind_wakes_a_set)
{
    make_set();
    spawn("waiter", note_items, 1);
    make_all_ready(NULL);
    OK(MK_WaitSetDelete(&set));
    expect_notes("43210F");
    expect_all_taken();
}

CASE(a_set_takes_one_item_of_a_burst)
{
    make_set();
    spawn("waiter", note_items, 1);
    MK_IrqEnable(soft_irq("burst", 0, make_all_ready));
    OK(MK_QueueDelete(&queue));
    expect_notes("40123B");
    expect_all_taken();
}

static void get_and_note(void *name)
{
    OK(MK_SemaphoreGet(&semaphore, MK_FOREVER));
    note_name(name);
}

CASE(a_set_has_its_turn_among_other_waiters)
{
    size_t item;

    make_set();
    spawn("l", get_and_note, 3);
    spawn("h", get_and_note, 1);

    MK_TASK *waiter = spawn("waiter", note_items, 2);

    OK(MK_SemaphorePut(&semaphore));
    OK(MK_SemaphorePut(&semaphore));
    expect_notes("h0");

    EXPECT(MK_WaitSetWait(&set, &item, MK_NO_WAIT), MK_ERR_STATE);
    EXPECT(MK_WaitSetAddSemaphore(&set, &semaphore), MK_ERR_STATE);
    EXPECT(MK_FlagsCreate(&flags, "again"), MK_ERR_STATE);

    OK(MK_TaskDelete(waiter));
    OK(MK_SemaphorePut(&semaphore));
    expect_notes("l");
    expect_no_stand_ins();
    EXPECT(MK_WaitSetWait(&set, &item, MK_NO_WAIT), MK_ERR_TIMEOUT);
}
