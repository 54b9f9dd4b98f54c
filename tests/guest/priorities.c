/* SPDX-License-Identifier: MIT */
/* Queues with priorities, flags that are consumed, and deletes of both. */
#include "harness.h"
#include "invariants.h"

#define SLOTS 5
#define MOST_BYTES 100

static MK_QUEUE queue;
static uint32_t storage[MK_PRIORITY_QUEUE_BYTES(SLOTS, MOST_BYTES) / 4 + 1];

static void make_queue(size_t slots, size_t bytes)
{
    OK(MK_QueueCreatePriority(&queue, "sorted", bytes, storage,
                              MK_PRIORITY_QUEUE_BYTES(slots, bytes)));
}

/* The model is unsorted, and a receive takes its first greatest. */
static struct entry {
    uint8_t priority, fill;
} model[SLOTS];

static size_t held;

static void send_at_random(uint8_t *message, size_t bytes)
{
    struct entry entry = { random_below(4) * 85, random_below(256) };

    for (size_t i = 0; i < bytes; i++) {
        message[i] = entry.fill + i;
    }
    EXPECT(entry.priority || random_below(2)
               ? MK_QueueSendPriority(&queue, message, entry.priority, 0)
               : MK_QueueSend(&queue, message, MK_NO_WAIT),
           held < SLOTS ? MK_OK : MK_ERR_TIMEOUT);
    if (held < SLOTS) {
        model[held++] = entry;
    }
}

static void receive_at_random(uint8_t *message, size_t bytes)
{
    size_t best = 0;

    for (size_t i = 1; i < held; i++) {
        best = model[i].priority > model[best].priority ? i : best;
    }

    bool plain = random_below(2);
    uint8_t priority = plain ? model[best].priority : 1;

    memset(message, 0, bytes + 1);
    EXPECT(plain ? MK_QueueReceive(&queue, message, MK_NO_WAIT)
                 : MK_QueueReceivePriority(&queue, message, &priority, 0),
           held ? MK_OK : MK_ERR_TIMEOUT);
    if (held) {
        EXPECT(priority, model[best].priority);
        for (size_t i = 0; i <= bytes; i++) {
            EXPECT(message[i], i < bytes ? (uint8_t)(model[best].fill + i) : 0);
        }
        memmove(model + best, model + best + 1,
                (--held - best) * sizeof *model);
    }
}

CASE(a_queue_with_priorities_follows_a_model)
{
    static const size_t sizes[] = { 1, 4, 7, 12, 16, 48, 64, 65, MOST_BYTES };
    uint32_t buffer[MOST_BYTES / 4 + 1];

    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        uint32_t *after =
            storage + MK_PRIORITY_QUEUE_BYTES(SLOTS, sizes[i]) / 4;

        *after = 7;
        make_queue(SLOTS, sizes[i]);
        held = 0;
        for (int step = 0; step < 400; step++) {
            (random_below(2) ? send_at_random : receive_at_random)(
                (uint8_t *)buffer + !random_below(4), sizes[i]);
            EXPECT(MK_QueueCount(&queue), held);
            EXPECT(MK_QueueSpace(&queue), SLOTS - held);
        }
        EXPECT(*after, 7);
    }
}

CASE(each_kind_of_queue_refuses_the_others_calls)
{
    char c = 0;

    EXPECT(MK_QueueCreatePriority(&queue, "q", 1, storage, 11),
           MK_ERR_ARGUMENT);
    EXPECT(MK_QueueCreatePriority(&queue, "q", 0, storage, 12),
           MK_ERR_ARGUMENT);
    EXPECT(MK_QueueCreatePriority(&queue, "q", SIZE_MAX, storage, 12),
           MK_ERR_ARGUMENT);
    EXPECT(MK_QueueCreatePriority(&queue, "q", 1, (char *)storage + 1, 12),
           MK_ERR_ARGUMENT);
    make_queue(1, 1);
    EXPECT(MK_QueueSendFront(&queue, &c, 1), MK_ERR_STATE);
    EXPECT(MK_QueueOverwrite(&queue, &c), MK_ERR_STATE);
    EXPECT(MK_QueuePeek(&queue, &c, 1), MK_ERR_STATE);
    OK(MK_QueueSend(&queue, &c, 1));
    OK(MK_QueueDelete(&queue));
    EXPECT(MK_QueueSpace(&queue), 0);
    EXPECT(MK_QueueSend(&queue, &c, 1), MK_ERR_DELETED);
    EXPECT(MK_QueueReceive(&queue, &c, 1), MK_ERR_DELETED);
    EXPECT(MK_QueueSendPriority(&queue, &c, 1, 1), MK_ERR_DELETED);
    EXPECT(MK_QueueReceivePriority(&queue, &c, NULL, 1), MK_ERR_DELETED);
    OK(MK_QueueCreate(&queue, "plain", 1, storage, 3));
    OK(MK_QueueSend(&queue, &c, 1));
    EXPECT(MK_QueueSpace(&queue), 2);
    EXPECT(MK_QueueSendPriority(&queue, &c, 1, 1), MK_ERR_STATE);
    EXPECT(MK_QueueReceivePriority(&queue, &c, NULL, 1), MK_ERR_STATE);
}

static void receive_with_priority(void *unused)
{
    char c;
    uint8_t priority;

    (void)unused;
    OK(MK_QueueReceivePriority(&queue, &c, &priority, MK_FOREVER));
    EXPECT(priority, 250);
    note(c);
}

static void receive_by_a_set(void *unused)
{
    static MK_WAIT_SET set;
    static MK_WAIT_ITEM item;
    char c;

    (void)unused;
    OK(MK_WaitSetCreate(&set, "set", &item, 1));
    OK(MK_WaitSetAddQueue(&set, &queue, &c));
    for (size_t number; MK_WaitSetWait(&set, &number, 2) == MK_OK;) {
        note(c);
    }
}

static void send_by_letter(void *name)
{
    OK(MK_QueueSendPriority(&queue, name, *(char *)name, MK_FOREVER));
}

CASE(a_queue_with_priorities_serves_its_waiters)
{
    make_queue(2, 1);
    OK(MK_QueueSend(&queue, "1", MK_NO_WAIT));
    OK(MK_QueueSend(&queue, "2", MK_NO_WAIT));
    EXPECT(MK_QueueSendPriority(&queue, "x", 9, 1), MK_ERR_TIMEOUT);
    spawn("c", send_by_letter, 3);
    spawn("a", send_by_letter, 1);
    spawn("b", send_by_letter, 2);
    spawn("set", receive_by_a_set, 5);
    expect_notes("1abc2");
    spawn("receiver", receive_with_priority, 4);
    OK(MK_QueueSendPriority(&queue, "y", 250, MK_NO_WAIT));
    OK(MK_QueueSendPriority(&queue, "z", 1, MK_NO_WAIT));
    expect_notes("yz");
    check_kernel();
}

static MK_FLAGS flags;

/* The name is the options. */
static void wait_for_flag(void *name)
{
    OK(MK_FlagsWait(&flags, 1, *(char *)name - '0', NULL, MK_FOREVER));
    note_name(name);
}

CASE(only_a_consumer_hides_flags_from_the_next_waiter)
{
    OK(MK_FlagsCreate(&flags, "flags"));
    spawn("1", wait_for_flag, 4);
    spawn("4", wait_for_flag, 3);
    spawn("0", wait_for_flag, 2);
    spawn("2", wait_for_flag, 1);
    OK(MK_FlagsSet(&flags, 3));
    expect_notes("204");
    EXPECT(MK_FlagsValue(&flags), 2);
    OK(MK_FlagsSet(&flags, 1));
    expect_notes("1");
}

static MK_POOL pool;

/* The name is the call. A note is how its wait ended. */
static void wait_in_call(void *name)
{
    char message[4] = "";
    void *block;
    MK_STATUS status;

    switch (*(char *)name) {
    case 'r':
        status = MK_QueueReceive(&queue, message, 9);
        break;
    case 'p':
        status = MK_QueuePeek(&queue, message, 9);
        break;
    case 's':
        status = MK_QueueSend(&queue, message, 9);
        break;
    case 'f':
        status = MK_QueueSendFront(&queue, message, 9);
        break;
    case 'a':
        status = MK_PoolAlloc(&pool, &block, 9);
        break;
    default:
        status = MK_FlagsWait(&flags, 1, MK_FLAGS_CONSUME, NULL, 9);
    }
    note(status == MK_OK ? 'k' : status == MK_ERR_DELETED ? 'd' : '?');
}

/* Two tasks wait in a call. Neither runs until expect_no_touch(). */
static void start_two(const char *call)
{
    static MK_TASK tasks[2];
    static MK_STACK(stacks[2], 2048);

    for (int i = 0; i < 2; i++) {
        OK(MK_TaskCreate(&tasks[i], call, wait_in_call, (void *)call, stacks[i],
                         sizeof stacks[i], 1, MK_FIFO));
    }
    OK(MK_SchedulerLock());
}

static void expect_no_touch(void *object, size_t bytes)
{
    memset(object, 0xDB, bytes);
    memset(storage, 0xDB, sizeof storage);
    OK(MK_SchedulerUnlock());
    MK_TaskSleep(10);
    MK_ASSERT(memcmp(object, storage, bytes) == 0);
    for (size_t i = 0; i < sizeof storage / sizeof *storage; i++) {
        EXPECT(storage[i], 0xDBDBDBDB);
    }
    check_kernel();
}

CASE(served_and_unserved_waiters_leave_a_deleted_object_alone)
{
    char message[4] = "";
    void *block;

    for (const char *call = "rpsfrs"; *call; call++) {
        bool sends = strchr("sf", *call);

        if (strlen(call) <= 2) {
            make_queue(1, 4);
        } else {
            OK(MK_QueueCreate(&queue, "plain", 4, storage, 4));
        }
        OK(sends ? MK_QueueSend(&queue, message, 0) : MK_OK);
        start_two(call);
        OK(sends ? MK_QueueReceive(&queue, message, 0)
                 : MK_QueueSend(&queue, message, 0));
        OK(MK_QueueDelete(&queue));
        expect_no_touch(&queue, sizeof queue);
        expect_notes(*call == 'p' ? "kk" : "kd");
    }
    OK(MK_PoolCreate(&pool, "pool", 4, storage, 4));
    OK(MK_PoolAlloc(&pool, &block, 0));
    start_two("alloc");
    OK(MK_PoolFree(&pool, block));
    OK(MK_PoolDelete(&pool));
    expect_no_touch(&pool, sizeof pool);
    OK(MK_FlagsCreate(&flags, "flags"));
    start_two("wait");
    OK(MK_FlagsSet(&flags, 1));
    OK(MK_FlagsDelete(&flags));
    expect_no_touch(&flags, sizeof flags);
    expect_notes("kdkd");
}
