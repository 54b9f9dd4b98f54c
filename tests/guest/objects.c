/* SPDX-License-Identifier: MIT */
/* Semaphores, mutexes, queues, flags and pools. model.c covers their order. */
#include <string.h>

#include "harness.h"
#include "invariants.h"

static MK_SEMAPHORE semaphore;
static MK_MUTEX first, second;
static MK_QUEUE queue;
static MK_FLAGS flags;
static MK_POOL pool;
static uint32_t storage[32], block[4];

static void create_all(void)
{
    OK(MK_SemaphoreCreate(&semaphore, "semaphore", 0, 1));
    OK(MK_MutexCreate(&first, "first", MK_INHERIT));
    OK(MK_MutexCreate(&second, "second", MK_INHERIT));
    OK(MK_QueueCreate(&queue, "queue", 4, storage, 4));
    OK(MK_FlagsCreate(&flags, "flags"));
    OK(MK_PoolCreate(&pool, "pool", sizeof block, block, sizeof block));
}

/* Waits for the object that starts with that letter. */
static MK_STATUS wait_for(char letter, uint32_t ticks)
{
    void *word;

    switch (letter) {
    case 's':
        return MK_SemaphoreGet(&semaphore, ticks);
    case 'm':
        return MK_MutexLock(&first, ticks);
    case 'q':
        return MK_QueueReceive(&queue, &word, ticks);
    case 'f':
        return MK_FlagsWait(&flags, 1, MK_FLAGS_ANY, NULL, ticks);
    default:
        return MK_PoolAlloc(&pool, &word, ticks);
    }
}

static void time_out_then_be_deleted(void *name)
{
    uint64_t start = MK_TickCount();
    char letter = *(const char *)name;

    EXPECT(wait_for(letter, MK_NO_WAIT), MK_ERR_TIMEOUT);
    EXPECT(wait_for(letter, 3), MK_ERR_TIMEOUT);
    EXPECT(MK_TickCount() - start, 3);
    EXPECT(wait_for(letter, MK_FOREVER), MK_ERR_DELETED);
    EXPECT(wait_for(letter, 1), MK_ERR_DELETED);
    note(letter);
}

CASE(every_wait_times_out_and_ends_at_a_deletion)
{
    create_all();
    OK(wait_for('m', MK_NO_WAIT));
    OK(wait_for('p', MK_NO_WAIT));
    MK_TaskSleep(1);
    for (const char *name = "smqfp"; *name; name++) {
        spawn(name, time_out_then_be_deleted, 1);
    }
    MK_TaskSleep(5);
    OK(MK_SemaphoreDelete(&semaphore));
    OK(MK_MutexDelete(&first));
    OK(MK_QueueDelete(&queue));
    OK(MK_FlagsDelete(&flags));
    OK(MK_PoolDelete(&pool));
    expect_notes("smqfp");
    EXPECT(MK_TaskPriority(MK_TaskSelf()), CASE_PRIORITY);
    EXPECT(MK_SemaphorePut(&semaphore), MK_ERR_DELETED);
    EXPECT(MK_QueueSend(&queue, block, 0), MK_ERR_DELETED);
    EXPECT(MK_FlagsSet(&flags, 1), MK_ERR_DELETED);
    EXPECT(MK_PoolFree(&pool, block), MK_ERR_DELETED);
    EXPECT(MK_PoolDelete(&pool), MK_ERR_DELETED);
}

static void wait_and_note(void *name)
{
    OK(wait_for(*(const char *)name, MK_FOREVER));
    note_name(name);
}

static void give_all(void *name)
{
    OK(MK_SemaphorePut(&semaphore));
    OK(MK_QueueSend(&queue, block, MK_NO_WAIT));
    OK(MK_FlagsSet(&flags, 1));
    OK(MK_PoolFree(&pool, block));
    note_name(name);
}

CASE(a_handler_gives_to_every_object)
{
    create_all();
    OK(wait_for('p', MK_NO_WAIT));
    for (const char *name = "sqfp"; *name; name++) {
        spawn(name, wait_and_note, 1);
    }
    MK_IrqEnable(soft_irq("h", 0, give_all));
    expect_notes("hsqfp");
}

static void get_and_note(void *name)
{
    OK(wait_for('s', MK_FOREVER));
    note_name(name);
}

CASE(a_waiter_goes_behind_those_at_its_new_priority)
{
    create_all();
    spawn("a", get_and_note, 5);

    MK_TASK *lowered = spawn("b", get_and_note, 1);
    MK_TASK *raised = spawn("c", get_and_note, 9);

    OK(MK_TaskSetPriority(lowered, 5));
    OK(MK_TaskSetPriority(raised, 5));
    for (int i = 0; i < 3; i++) {
        OK(MK_SemaphorePut(&semaphore));
    }
    expect_notes("abc");
}

CASE(messages_of_every_size_and_alignment_arrive_whole)
{
    static char sent[80] __attribute__((aligned(4)));
    char received[80] __attribute__((aligned(4)));

    for (size_t bytes = 1; bytes <= MK_MAX_MESSAGE_BYTES; bytes++) {
        OK(MK_QueueCreate(&queue, "queue", bytes, storage, 2 * bytes));
        for (size_t offset = 0; offset < 5; offset++) {
            for (size_t i = 0; i < sizeof sent; i++) {
                sent[i] = 1 + random_below(255);
                received[i] = 0;
            }
            OK(MK_QueueSend(&queue, sent + offset, MK_NO_WAIT));
            OK(MK_QueueReceive(&queue, received + offset, MK_NO_WAIT));
            EXPECT(memcmp(sent + offset, received + offset, bytes), 0);
            EXPECT(received[offset + bytes], 0);
        }
    }
    EXPECT(MK_QueueCreate(&queue, "queue", 65, storage, 128), MK_ERR_ARGUMENT);
}

static void hold_second_want_first(void *name)
{
    OK(MK_MutexLock(&second, MK_FOREVER));
    EXPECT(MK_MutexLock(&first, MK_FOREVER), MK_OK);
    note_name(name);
}

static void want_second(void *name)
{
    MK_STATUS status = MK_MutexLock(&second, 3);

    note(status == MK_ABANDONED ? '!' : *(const char *)name);
}

/* The caller holds `first`; "m" holds `second` and wants it; "h" wants that. */
static MK_TASK *make_chain(MK_TASK **middle)
{
    create_all();
    OK(MK_MutexLock(&first, MK_FOREVER));
    *middle = spawn("m", hold_second_want_first, 50);

    MK_TASK *high = spawn("h", want_second, 10);

    EXPECT(MK_TaskPriority(*middle), 10);
    EXPECT(MK_TaskPriority(MK_TaskSelf()), 10);
    return high;
}

CASE(inheritance_ends_when_a_waiter_times_out)
{
    MK_TASK *middle;

    make_chain(&middle);
    spin_tenths_of_a_tick(35);
    expect_notes("h");
    EXPECT(MK_TaskPriority(MK_TaskSelf()), 50);
    OK(MK_MutexUnlock(&first));
    expect_notes("m");
    EXPECT(MK_TaskPriority(MK_TaskSelf()), CASE_PRIORITY);
}

CASE(inheritance_follows_a_waiter_that_changes_or_goes)
{
    MK_TASK *middle, *high = make_chain(&middle);

    OK(MK_TaskSetPriority(high, 5));
    EXPECT(MK_TaskPriority(MK_TaskSelf()), 5);
    OK(MK_TaskSetPriority(high, 70));
    EXPECT(MK_TaskPriority(MK_TaskSelf()), 50);
    OK(MK_TaskSetPriority(high, 20));
    OK(MK_TaskDelete(high));
    EXPECT(MK_TaskPriority(MK_TaskSelf()), 50);
}

CASE(a_mutex_passes_on_when_its_owner_ends)
{
    MK_TASK *middle;

    make_chain(&middle);
    OK(MK_TaskDelete(middle));
    expect_notes("!");
    EXPECT(MK_TaskPriority(MK_TaskSelf()), CASE_PRIORITY);
    EXPECT(MK_MutexLock(&second, MK_NO_WAIT), MK_ABANDONED);
    OK(MK_MutexLock(&second, MK_NO_WAIT));
}

static uint32_t their_timeout;

static void want_first_for_a_while(void *name)
{
    OK(MK_MutexLock(&second, MK_NO_WAIT));
    if (MK_MutexLock(&first, their_timeout) == MK_OK) {
        OK(MK_MutexUnlock(&first));
        note_name(name);
    }
    OK(MK_MutexUnlock(&second));
}

static void want_first_later(void *name)
{
    MK_TaskSleep(1);
    OK(MK_MutexLock(&first, MK_FOREVER));
    OK(MK_MutexUnlock(&first));
    note_name(name);
}

/* "h" joins the circle from outside, so its priority goes round. */
static void close_a_circle(uint32_t ours, uint32_t theirs, MK_STATUS status)
{
    create_all();
    their_timeout = theirs;
    OK(MK_MutexLock(&first, MK_NO_WAIT));
    spawn("m", want_first_for_a_while, 50);
    spawn("h", want_first_later, 10);
    EXPECT(MK_MutexLock(&second, ours), status);
    EXPECT(MK_TaskPriority(MK_TaskSelf()), 10);
    check_kernel();
    OK(MK_MutexUnlock(&first));
    EXPECT(MK_TaskPriority(MK_TaskSelf()), CASE_PRIORITY);
}

CASE(a_circle_is_no_deadlock_if_another_wait_times_out)
{
    close_a_circle(MK_FOREVER, 3, MK_OK);
    expect_notes("h");
}

CASE(a_circle_is_no_deadlock_if_the_last_wait_times_out)
{
    close_a_circle(3, MK_FOREVER, MK_ERR_TIMEOUT);
    expect_notes("hm");
}

static void want_second_briefly(void *name)
{
    MK_TaskSleep(1);
    EXPECT(MK_MutexLock(&second, 2), MK_ERR_TIMEOUT);
    note_name(name);
}

static MK_TASK *circle[2];

static void watch_the_circle(void *name)
{
    for (unsigned i = 0; i < 2; i++) {
        MK_TaskSleep(2);
        EXPECT(MK_TaskPriority(circle[0]), i ? 50 : 10);
        EXPECT(MK_TaskPriority(circle[1]), i ? 50 : 10);
    }
    note_name(name);
}

CASE(a_circle_gives_back_what_it_inherited_from_outside)
{
    create_all();
    their_timeout = MK_FOREVER;
    OK(MK_MutexLock(&first, MK_NO_WAIT));
    MK_TaskSleep(1);
    circle[0] = MK_TaskSelf();
    circle[1] = spawn("m", want_first_for_a_while, 50);
    spawn("h", want_second_briefly, 10);
    spawn("w", watch_the_circle, 1);
    EXPECT(MK_MutexLock(&second, 6), MK_ERR_TIMEOUT);
    expect_notes("hw");
}

CASE(a_deleted_queue_counts_no_refusal)
{
    create_all();
    OK(MK_QueueDelete(&queue));
    EXPECT(MK_QueueSend(&queue, block, MK_NO_WAIT), MK_ERR_DELETED);
    EXPECT(queue.refusals, 0);
}

HOSTED_CASE(deadlock)
{
    MK_TASK *middle;

    make_chain(&middle);
    EXPECT(MK_MutexLock(&second, MK_FOREVER), MK_ERR_DEADLOCK);
}

static void wait_for_flags(void *name)
{
    uint32_t value = 0;
    unsigned all = *(const char *)name == 'a' ? MK_FLAGS_ALL : MK_FLAGS_ANY;

    OK(MK_FlagsWait(&flags, 6, all | MK_FLAGS_CLEAR, &value, MK_FOREVER));
    note_name(name);
    note('0' + value);
}

CASE(flags_wake_all_whom_they_satisfy)
{
    create_all();
    spawn("a", wait_for_flags, 1);
    spawn("x", wait_for_flags, 2);
    spawn("y", wait_for_flags, 3);
    OK(MK_FlagsSet(&flags, 3));
    expect_notes("x3y3");
    EXPECT(MK_FlagsValue(&flags), 1);
    OK(MK_FlagsSet(&flags, 4));
    OK(MK_FlagsClear(&flags, 1));
    expect_notes("");
    OK(MK_FlagsSet(&flags, 2));
    expect_notes("a6");
}

CASE(objects_and_statuses_tell_what_they_are)
{
    create_all();
    EXPECT(MK_QueueCount(&queue), 0);
    OK(MK_QueueSend(&queue, block, MK_NO_WAIT));
    EXPECT(MK_QueueCount(&queue), 1);
    MK_ASSERT(!MK_MutexOwner(&first));
    OK(MK_MutexLock(&first, MK_NO_WAIT));
    MK_ASSERT(MK_MutexOwner(&first) == MK_TaskSelf());
    EXPECT(strcmp(MK_StatusName(MK_LATE), "MK_LATE"), 0);
    EXPECT(strcmp(MK_StatusName(MK_ERR_DEADLOCK), "MK_ERR_DEADLOCK"), 0);
}

/* For the debug kernel. */
HOSTED_CASE(checks)
{
    static MK_SEMAPHORE never_created;
    static MK_TASK no_task;

    create_all();
    EXPECT(MK_SemaphorePut(NULL), MK_ERR_ARGUMENT);
    EXPECT(MK_SemaphorePut(&never_created), MK_ERR_ARGUMENT);
    EXPECT(MK_SemaphorePut((MK_SEMAPHORE *)&queue), MK_ERR_ARGUMENT);
    EXPECT(MK_TaskResume(&no_task), MK_ERR_ARGUMENT);
    EXPECT(MK_QueueSend(&queue, NULL, 0), MK_ERR_ARGUMENT);
    EXPECT(MK_PoolFree(&pool, &block[1]), MK_ERR_ARGUMENT);
    OK(MK_SemaphorePut(&semaphore));
    MK_SchedulerLock();
    EXPECT(MK_SemaphoreGet(&semaphore, 1), MK_ERR_CONTEXT);
}
