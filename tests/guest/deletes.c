/* SPDX-License-Identifier: MIT */
/*
 * Once an object is deleted, its waiter does not touch it again. That is tried
 * for each wait, at each instruction from the waiter's wake-up to its return,
 * with the memory then overwritten, or made into a new object.
 */
#include "harness.h"
#include "invariants.h"

#define STREAM_BYTES 80 /* several pieces */

static struct memory {
    union {
        MK_SEMAPHORE semaphore;
        MK_MUTEX mutex;
        MK_QUEUE queue;
        MK_POOL pool;
        MK_FLAGS flags;
        MK_STREAM stream;
        MK_WAIT_SET set;
    };
    uint32_t storage[STREAM_BYTES / 4];
    MK_WAIT_ITEM items[1];
} memory;

static uint32_t data[STREAM_BYTES / 4];
static void *block;
static MK_SEMAPHORE outside;
static uint32_t timeout;

/* Each is made so that its waiter has to wait. */

static void make_semaphore(void)
{
    OK(MK_SemaphoreCreate(&memory.semaphore, "semaphore", 0, 1));
}

static void make_mutex(void)
{
    OK(MK_MutexCreate(&memory.mutex, "mutex", MK_INHERIT));
    OK(MK_MutexLock(&memory.mutex, MK_NO_WAIT));
}

static void make_queue(void)
{
    OK(MK_QueueCreate(&memory.queue, "queue", 4, memory.storage, 4));
}

static void make_full_queue(void)
{
    make_queue();
    OK(MK_QueueSend(&memory.queue, data, MK_NO_WAIT));
}

static void make_pool(void)
{
    OK(MK_PoolCreate(&memory.pool, "pool", 4, memory.storage, 4));
    OK(MK_PoolAlloc(&memory.pool, &block, MK_NO_WAIT));
}

static void make_flags(void)
{
    OK(MK_FlagsCreate(&memory.flags, "flags"));
}

static void make_stream(void)
{
    OK(MK_StreamCreate(&memory.stream, "stream", memory.storage, STREAM_BYTES));
}

static void make_full_stream(void)
{
    make_stream();
    OK(MK_StreamWrite(&memory.stream, data, STREAM_BYTES, NULL, MK_NO_WAIT));
}

static void make_set(void)
{
    OK(MK_SemaphoreCreate(&outside, "outside", 0, 1));
    OK(MK_WaitSetCreate(&memory.set, "set", memory.items, 1));
    OK(MK_WaitSetAddSemaphore(&memory.set, &outside));
}

#define CALL(name, call)        \
    static MK_STATUS name(void) \
    {                           \
        return (call);          \
    }

CALL(get, MK_SemaphoreGet(&memory.semaphore, timeout))
CALL(put, MK_SemaphorePut(&memory.semaphore))
CALL(lock, MK_MutexLock(&memory.mutex, timeout))
CALL(unlock, MK_MutexUnlock(&memory.mutex))
CALL(send, MK_QueueSend(&memory.queue, data, timeout))
CALL(send_front, MK_QueueSendFront(&memory.queue, data, timeout))
CALL(receive, MK_QueueReceive(&memory.queue, data, timeout))
CALL(peek, MK_QueuePeek(&memory.queue, data, timeout))
CALL(allocate, MK_PoolAlloc(&memory.pool, &block, timeout))
CALL(give_back, MK_PoolFree(&memory.pool, memory.storage))
CALL(wait_for_flags,
     MK_FlagsWait(&memory.flags, 1, MK_FLAGS_CLEAR, NULL, timeout))
CALL(set_flags, MK_FlagsSet(&memory.flags, 1))
CALL(write_all,
     MK_StreamWrite(&memory.stream, data, STREAM_BYTES, NULL, timeout))
CALL(read_all, MK_StreamRead(&memory.stream, data, STREAM_BYTES, STREAM_BYTES,
                             NULL, timeout))
CALL(wait_for_set, MK_WaitSetWait(&memory.set, &(size_t){ 0 }, timeout))
CALL(put_outside, MK_SemaphorePut(&outside))

CALL(delete_semaphore, MK_SemaphoreDelete(&memory.semaphore))
CALL(delete_mutex, MK_MutexDelete(&memory.mutex))
CALL(delete_queue, MK_QueueDelete(&memory.queue))
CALL(delete_pool, MK_PoolDelete(&memory.pool))
CALL(delete_flags, MK_FlagsDelete(&memory.flags))
CALL(delete_stream, MK_StreamDelete(&memory.stream))
CALL(delete_set, MK_WaitSetDelete(&memory.set))

static MK_STATUS wait_for_semaphore_in_a_set(void)
{
    static MK_WAIT_SET set;
    static MK_WAIT_ITEM item;

    OK(MK_WaitSetCreate(&set, "set", &item, 1));
    OK(MK_WaitSetAddSemaphore(&set, &memory.semaphore));
    return MK_WaitSetWait(&set, &(size_t){ 0 }, timeout);
}

static const struct kind {
    void (*make)(void);
    MK_STATUS (*wait)(void), (*serve)(void), (*destroy)(void);
} kinds[] = {
    { make_semaphore, get, put, delete_semaphore },
    { make_semaphore, wait_for_semaphore_in_a_set, put, delete_semaphore },
    { make_mutex, lock, unlock, delete_mutex },
    { make_queue, receive, send, delete_queue },
    { make_queue, peek, send, delete_queue },
    { make_full_queue, send, receive, delete_queue },
    { make_full_queue, send_front, receive, delete_queue },
    { make_pool, allocate, give_back, delete_pool },
    { make_flags, wait_for_flags, set_flags, delete_flags },
    { make_stream, read_all, write_all, delete_stream },
    { make_full_stream, write_all, read_all, delete_stream },
    { make_set, wait_for_set, put_outside, delete_set },
};

static const struct kind *kind;
static MK_TASK *waiter;
static MK_SEMAPHORE signal;
static volatile MK_STATUS result;
static volatile bool returned;

static void wait_each_time(void *unused)
{
    (void)unused;
    for (;;) {
        result = kind->wait();
        returned = true;
        MK_TaskSuspend(MK_TaskSelf());
    }
}

/* Lets the waiter, which is lower, run until it has blocked. */
static void run_waiter(void)
{
    OK(MK_TaskSetPriority(waiter, CASE_PRIORITY - 1));
    OK(MK_TaskSetPriority(waiter, CASE_PRIORITY + 1));
}

static void begin_wait(void)
{
    kind->make();
    returned = false;
    MK_TaskResume(waiter);
    run_waiter();
    EXPECT(MK_TaskState(waiter), MK_TASK_WAITING);
}

/* A new object that would serve the old waiter shows a read as a write. */
static MK_STATUS delete_and_reuse(bool anew)
{
    static struct memory before;

    OK(kind->destroy());
    memset(&memory, 0xA5, sizeof memory);
    if (anew) {
        kind->make();
        OK(kind->serve());
    }
    memcpy(&before, &memory, sizeof memory);
    run_waiter();
    MK_ASSERT(returned);
    EXPECT(memcmp((const char *)&before, (const char *)&memory, sizeof memory),
           0);
    check_kernel();
    if (anew) {
        OK(kind->destroy());
    }
    return result;
}

static void on_timer(void *unused)
{
    (void)unused;
    timer_stop();
    MK_SemaphorePut(&signal);
}

static void for_each_kind(void (*try_it)(bool anew))
{
    MK_TraceKeep(MK_TRACE_ALL);
    OK(MK_SemaphoreCreate(&signal, "signal", 0, 1));
    timer_irq(0, on_timer);
    waiter = spawn("waiter", wait_each_time, CASE_PRIORITY + 1);
    for (kind = kinds; kind < kinds + sizeof kinds / sizeof *kinds; kind++) {
        timeout = MK_FOREVER;
        try_it(false);
        timeout = 1000;
        try_it(true);
    }
}

static void delete_during_the_wait(bool anew)
{
    begin_wait();
    EXPECT(delete_and_reuse(anew), MK_ERR_DELETED);

    /* And after a time-out that the waiter has yet to see. */
    begin_wait();
    OK(MK_TaskAbortWait(waiter));
    MK_ASSERT(delete_and_reuse(anew) < MK_OK);
}

CASE(a_deleted_object_is_left_alone)
{
    for_each_kind(delete_during_the_wait);
}

/* The delete comes an instruction later in each round. */
static void delete_after_the_wake_up(bool anew)
{
    bool too_late = false;

    for (uint32_t delay = 0; !too_late; delay++) {
        begin_wait();
        OK(kind->serve());
        timer_start(3 + delay / INSTRUCTIONS_PER_COUNT);
        spin(INSTRUCTIONS_PER_COUNT - delay % INSTRUCTIONS_PER_COUNT);
        OK(MK_SemaphoreGet(&signal, MK_FOREVER));
        too_late = returned;
        MK_ASSERT(delay || !too_late);

        MK_STATUS status = delete_and_reuse(anew);

        MK_ASSERT(status == MK_OK || (status == MK_ERR_DELETED && !too_late));
    }
}

HOSTED_CASE(sweep_deletes)
{
    for_each_kind(delete_after_the_wake_up);
}
