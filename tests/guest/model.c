/* SPDX-License-Identifier: MIT */
/*
 * Random programs against a model. Each task picks a call, works out in the
 * model what it must return and who must run next, and makes it. The model has
 * no lists: a task's place among its equals is a stamp, and each choice is a
 * search.
 */
#include <string.h>

#include "harness.h"

#define TASKS 6
#define LAST (TASKS - 1) /* the lowest, which waits for no other */
#define STEPS 8000
#define SLOTS 2
#define STREAM_BYTES 41
#define LONG_MS 600000 /* longer than the run */

enum object {
    NONE,
    SEMAPHORE,
    MUTEX_A,
    MUTEX_B,
    SENDING,
    RECEIVING,
    POOL,
    OWN_FLAGS,
    BYTES,
    ROOM,
    TIME,
    EITHER /* a set of the semaphore and the queue */
};

static struct {
    unsigned base, priority;
    int stamp, wait_stamp;
    bool suspended, timed;
    enum object waits;
    MK_STATUS status;
    uint32_t message;
    bool at_front, peeks;
    unsigned set_priority; /* a set keeps its first place */
    size_t item;
    uint32_t flags, wanted_flags;
} model[TASKS];

static int stamps, owners[2] = { -1, -1 };
static unsigned count, queued, free_blocks = 1, steps;
static uint32_t messages[SLOTS];

static MK_TASK *tasks[TASKS];
static MK_SEMAPHORE semaphore;
static MK_MUTEX mutexes[2];
static MK_QUEUE queue;
static MK_POOL pool;
static uint32_t block;

static MK_WAIT_SET sets[TASKS];
static uint32_t set_messages[TASKS];
static MK_STREAM stream;
static MK_WORKER worker;

static bool waits_for(int t, enum object object)
{
    return model[t].waits == object ||
           (model[t].waits == EITHER &&
            (object == SEMAPHORE || object == RECEIVING));
}

static unsigned rank(int t)
{
    return model[t].waits == EITHER ? model[t].set_priority : model[t].priority;
}

/* The first task that waits for an object; with NONE, the one that runs. */
static int first(enum object object)
{
    int best = -1;

    for (int t = 0; t < TASKS; t++) {
        if (!waits_for(t, object) || (!object && model[t].suspended)) {
            continue;
        }
        if (best < 0 || rank(t) < rank(best) ||
            (rank(t) == rank(best) &&
             (object ? model[t].wait_stamp < model[best].wait_stamp
                     : model[t].stamp < model[best].stamp))) {
            best = t;
        }
    }
    return best;
}

static void inherit(int self)
{
    for (int pass = 0; pass < 3 * TASKS; pass++) {
        int t = pass % TASKS;
        unsigned priority = model[t].base;

        for (int m = 0; m < 2; m++) {
            int waiter = first(MUTEX_A + m);

            if (owners[m] == t && waiter >= 0 &&
                model[waiter].priority < priority) {
                priority = model[waiter].priority;
            }
        }
        if (priority != model[t].priority) {
            stamps++;
            model[t].stamp = t == self ? -stamps : stamps;
            if (model[t].waits != EITHER) {
                model[t].wait_stamp = stamps;
            }
            model[t].priority = priority;
        }
    }
}

static void end_wait(int t)
{
    model[t].waits = NONE;
    model[t].stamp = ++stamps;
}

static int wake(enum object object)
{
    int t = first(object);

    if (t >= 0) {
        model[t].item = object == RECEIVING;
        end_wait(t);
    }
    return t;
}

/* Returns the time-out to use. */
static uint32_t wait_unless(bool available, int self, enum object object)
{
    if (available) {
        return MK_FOREVER;
    }
    if (self == LAST || !random_below(4)) {
        model[self].status = MK_ERR_TIMEOUT;
        return MK_NO_WAIT;
    }
    model[self].waits = object;
    model[self].wait_stamp = ++stamps;
    model[self].timed = random_below(2);
    return model[self].timed ? MK_TimeoutMs(LONG_MS) : MK_FOREVER;
}

static bool any_timed_wait(void)
{
    for (int t = 0; t < TASKS; t++) {
        if (model[t].waits && model[t].timed) {
            return true;
        }
    }
    return false;
}

static MK_STATUS use_semaphore(int self)
{
    if (random_below(2)) {
        uint32_t ticks = wait_unless(count, self, SEMAPHORE);

        count -= count > 0;
        return MK_SemaphoreGet(&semaphore, ticks);
    }
    if (wake(SEMAPHORE) < 0) {
        model[self].status = count == SLOTS ? MK_ERR_FULL : MK_OK;
        count += count < SLOTS;
    }
    return MK_SemaphorePut(&semaphore);
}

/* B is only ever waited for without A, so no circle forms. */
static MK_STATUS use_mutex(int self)
{
    int m = owners[0] == self ? 0 : random_below(2);

    if (owners[m] == self) {
        owners[m] = wake(MUTEX_A + m);
        inherit(self);
        return MK_MutexUnlock(&mutexes[m]);
    }

    uint32_t ticks = wait_unless(owners[m] < 0, self, MUTEX_A + m);

    owners[m] = owners[m] < 0 ? self : owners[m];
    inherit(self);
    return MK_MutexLock(&mutexes[m], ticks);
}

/* To a queue that has room. Peekers see it on its way. */
static void deliver(uint32_t message, bool at_front)
{
    for (int t; (t = wake(RECEIVING)) >= 0;) {
        model[t].message = message;
        if (!model[t].peeks) {
            return;
        }
    }
    if (at_front) {
        messages[1] = messages[0];
    }
    messages[at_front ? 0 : queued] = message;
    queued++;
}

static MK_STATUS send(int self)
{
    uint32_t message = steps;

    if (!random_below(4)) {
        if (queued < SLOTS) {
            deliver(message, false);
        } else {
            messages[SLOTS - 1] = message;
        }
        return MK_QueueOverwrite(&queue, &message);
    }

    uint32_t ticks = wait_unless(queued < SLOTS, self, SENDING);

    model[self].message = message;
    model[self].at_front = random_below(2);
    if (queued < SLOTS) {
        deliver(message, model[self].at_front);
    }
    return (model[self].at_front ? MK_QueueSendFront
                                 : MK_QueueSend)(&queue, &message, ticks);
}

static void take_message(void)
{
    int sender = wake(SENDING);

    messages[0] = messages[1];
    queued--;
    if (sender >= 0) {
        deliver(model[sender].message, model[sender].at_front);
    }
}

static MK_STATUS receive(int self)
{
    unsigned peekers = 0;

    for (int t = 0; t < TASKS; t++) {
        peekers += model[t].waits == RECEIVING && model[t].peeks;
    }

    uint32_t message = 0;
    uint32_t ticks = wait_unless(queued, self, RECEIVING);

    model[self].peeks = peekers < MK_MAX_PEEKERS && !random_below(3);
    model[self].message = queued ? messages[0] : 0;
    if (queued && !model[self].peeks) {
        take_message();
    }

    MK_STATUS status = (model[self].peeks ? MK_QueuePeek : MK_QueueReceive)(
        &queue, &message, ticks);

    EXPECT(message, model[self].message);
    return status;
}

static MK_STATUS use_set(int self)
{
    uint32_t ticks = wait_unless(count || queued, self, EITHER);
    size_t item;

    model[self].set_priority = model[self].priority;
    model[self].peeks = false;
    model[self].item = count ? 0 : queued ? 1 : 2;
    model[self].message = set_messages[self] = 0;
    if (count) {
        count--;
    } else if (queued) {
        model[self].message = messages[0];
        take_message();
    }

    MK_STATUS status = MK_WaitSetWait(&sets[self], &item, ticks);

    EXPECT(item, model[self].item);
    EXPECT(set_messages[self], model[self].message);
    return status;
}

static MK_STATUS use_task_flags(int self)
{
    uint32_t mask = 1 + random_below(3);
    int t = random_below(TASKS);

    if (random_below(3)) {
        model[t].flags |= mask;
        if (model[t].waits == OWN_FLAGS &&
            model[t].flags & model[t].wanted_flags) {
            model[t].flags &= ~model[t].wanted_flags;
            end_wait(t);
        }
        return MK_TaskFlagsSet(tasks[t], mask);
    }

    uint32_t ticks = wait_unless(model[self].flags & mask, self, OWN_FLAGS);

    model[self].wanted_flags = mask;
    model[self].flags &= ~mask;
    return MK_TaskFlagsWait(mask, MK_FLAGS_CLEAR, NULL, ticks);
}

static MK_STATUS abort_wait(int self)
{
    int t = random_below(LAST);

    if (model[t].waits) {
        model[t].status = model[t].waits == TIME ? MK_OK : MK_ERR_TIMEOUT;
        end_wait(t);
        inherit(self);
    } else {
        model[self].status = MK_ERR_STATE;
    }
    return MK_TaskAbortWait(tasks[t]);
}

static bool napping, hook_is_due;
static unsigned hook_puts;

/*
 * It runs only when no task can, and its put is like any other. IRQ is off, or
 * the tasks could change the model while it is being read.
 */
static void on_idle(void)
{
    uint32_t state = MK_IntDisable();

    MK_ASSERT(napping && first(NONE) == LAST);
    if (hook_is_due) {
        hook_is_due = false;
        if (wake(SEMAPHORE) >= 0) {
            hook_puts++;
            OK(MK_SemaphorePut(&semaphore));
        }
    }
    MK_IntRestore(state);
}

IDLE_HOOK(random_program, on_idle, 2048)

/* The lowest task's waking changes nothing, unless another waits for it. */
static MK_STATUS nap(void)
{
    uint32_t us = 100 + random_below(3000);
    uint64_t start = MK_ClockCounts();

    if (owners[0] == LAST || owners[1] == LAST) {
        return MK_OK;
    }
    napping = hook_is_due = true;

    MK_STATUS status = MK_TaskSleepUs(us);

    napping = hook_is_due = false;
    MK_ASSERT((MK_ClockCounts() - start) * 1000000 >=
              (uint64_t)us * MK_ClockHz());
    return status;
}

/* Only abort_wait() ends a long sleep, so few begin. */
static MK_STATUS use_time(int self)
{
    if (self == LAST) {
        return nap();
    }
    if (random_below(4)) {
        return MK_TaskSleepMs(0);
    }
    model[self].waits = TIME;
    model[self].timed = true;
    return MK_TaskSleepMs(LONG_MS);
}

/* The nth byte ever written is n. */
static uint32_t bytes_written, bytes_read, bytes_awaited;

/* What a call that waits, or has been woken but has not yet run, is after. */
static enum object stream_call;

static size_t bytes_held(void)
{
    return bytes_written - bytes_read;
}

static size_t lesser(size_t a, size_t b)
{
    return a < b ? a : b;
}

static void fill(uint8_t *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        bytes[i] = bytes_written + i;
    }
}

static void expect_bytes(const uint8_t *bytes, size_t length, uint32_t number)
{
    for (size_t i = 0; i < length; i++) {
        EXPECT(bytes[i], (number + i) % 256);
    }
}

/* Locked, since a task that one piece wakes could run before the next. */
static MK_STATUS move_at_once(int self, bool writes)
{
    uint8_t bytes[STREAM_BYTES + 9];
    size_t asked = random_below(sizeof bytes), moved;
    size_t possible =
        lesser(asked, writes ? STREAM_BYTES - bytes_held() : bytes_held());
    MK_STATUS status;

    model[self].status = asked > possible ? MK_ERR_TIMEOUT : MK_OK;
    MK_SchedulerLock();
    if (writes) {
        fill(bytes, asked);
        status = MK_StreamWrite(&stream, bytes, asked, &moved, MK_NO_WAIT);
        bytes_written += possible;
    } else {
        status =
            MK_StreamRead(&stream, bytes, asked, asked, &moved, MK_NO_WAIT);
        expect_bytes(bytes, possible, bytes_read);
        bytes_read += possible;
    }
    EXPECT(moved, possible);
    if (writes ? bytes_held() >= bytes_awaited : possible > 0) {
        wake(writes ? BYTES : ROOM);
    }
    MK_SchedulerUnlock();
    return status;
}

/* It takes what is there, and what has come by the time that it runs again. */
static MK_STATUS read_and_wait(int self, uint32_t ticks)
{
    uint8_t bytes[2 * STREAM_BYTES];
    uint32_t number = bytes_read;
    size_t got;

    bytes_awaited = 1 + random_below(STREAM_BYTES);

    size_t least = bytes_held() + bytes_awaited;

    bytes_read = bytes_written;

    MK_STATUS status =
        MK_StreamRead(&stream, bytes, least, sizeof bytes, &got, ticks);

    bytes_read = bytes_written;
    EXPECT(got, bytes_read - number);
    expect_bytes(bytes, got, number);
    if (got >= least) {
        model[self].status = MK_OK;
    }
    return status;
}

/* One byte more than fits. */
static MK_STATUS write_and_wait(int self, uint32_t ticks)
{
    uint8_t bytes[STREAM_BYTES + 1];
    size_t room = STREAM_BYTES - bytes_held(), moved;

    fill(bytes, room + 1);
    bytes_written += room;

    MK_STATUS status = MK_StreamWrite(&stream, bytes, room + 1, &moved, ticks);
    bool all = model[self].status == MK_OK;

    bytes_written += all;
    EXPECT(moved, room + all);
    return status;
}

/* While one call is under way, the others work the stream's other end. */
static MK_STATUS use_stream(int self)
{
    bool writes = stream_call ? stream_call == BYTES : random_below(2);

    if (stream_call || random_below(2)) {
        return move_at_once(self, writes);
    }
    stream_call = writes ? ROOM : BYTES;

    uint32_t ticks = wait_unless(false, self, stream_call);
    MK_STATUS status = (writes ? write_and_wait : read_and_wait)(self, ticks);

    stream_call = NONE;
    return status;
}

/* The worker is the highest task, and runs once the scheduler is unlocked. */
static MK_STATUS use_worker(int self)
{
    static MK_WORK works[] = { MK_WORK_INIT(note_name, "0"),
                               MK_WORK_INIT(note_name, "1"),
                               MK_WORK_INIT(note_name, "2") };
    char line[4] = "";

    (void)self;
    MK_SchedulerLock();
    for (int call = 0; call < 5; call++) {
        int w = random_below(3);
        char *place = strchr(line, '0' + w);

        if (random_below(3)) {
            EXPECT(MK_WorkSubmit(&worker, &works[w]),
                   place ? MK_ERR_STATE : MK_OK);
            line[strlen(line)] = place ? '\0' : '0' + w;
        } else {
            EXPECT(MK_WorkCancel(&works[w]), place ? MK_OK : MK_ERR_STATE);
            for (; place && *place; place++) {
                place[0] = place[1];
            }
        }
    }
    MK_SchedulerUnlock();
    expect_notes(line);
    return MK_OK;
}

static MK_STATUS use_pool(int self)
{
    if (!free_blocks && random_below(2)) {
        free_blocks = wake(POOL) < 0;
        return MK_PoolFree(&pool, &block);
    }

    void *got;
    uint32_t ticks = wait_unless(free_blocks, self, POOL);

    free_blocks = 0;

    MK_STATUS status = MK_PoolAlloc(&pool, &got, ticks);

    MK_ASSERT(got == (status == MK_OK ? &block : NULL));
    return status;
}

static MK_STATUS use_task(int self)
{
    int t = random_below(LAST);

    if (model[t].suspended) {
        model[t].suspended = false;
        model[t].stamp = ++stamps;
        return MK_TaskResume(tasks[t]);
    }
    switch (random_below(4)) {
    case 0:
        model[t].suspended = true;
        return MK_TaskSuspend(tasks[t]);
    case 1:
        model[self].stamp = ++stamps;
        return MK_TaskYield();
    default:
        model[t].base = 30 + random_below(4);
        inherit(self);
        return MK_TaskSetPriority(tasks[t], model[t].base);
    }
}

static void run_program(void *name)
{
    static MK_STATUS (*const calls[])(int) = {
        use_semaphore, use_mutex,  use_mutex,  send,     receive,
        use_pool,      use_task,   send,       use_set,  use_task_flags,
        abort_wait,    use_stream, use_worker, use_time,
    };
    int self = *(const char *)name - '0';

    while (steps++ < STEPS) {
        EXPECT(self, first(NONE));
        for (int t = 0; t < TASKS; t++) {
            EXPECT(MK_TaskPriority(tasks[t]), model[t].priority);
            EXPECT(MK_TaskFlagsValue(tasks[t]), model[t].flags);
        }
        EXPECT(MK_StreamCount(&stream), bytes_held());
        if (!napping) {
            EXPECT(MK_TicksUntilDue() != MK_FOREVER, any_timed_wait());
        }
        model[self].status = MK_OK;

        MK_STATUS status =
            calls[random_below(sizeof calls / sizeof *calls)](self);

        EXPECT(status, model[self].status);
    }
    MK_ASSERT(hook_puts);
    MK_Exit(0);
}

HOSTED_CASE(random_program)
{
    static uint32_t storage[SLOTS];
    static uint8_t bytes[STREAM_BYTES];
    static MK_WAIT_ITEM items[TASKS][2];
    static MK_STACK(stack, 2048);

    MK_SemaphoreCreate(&semaphore, "semaphore", 0, SLOTS);
    MK_MutexCreate(&mutexes[0], "A", MK_INHERIT);
    MK_MutexCreate(&mutexes[1], "B", MK_INHERIT);
    MK_QueueCreate(&queue, "queue", 4, storage, sizeof storage);
    MK_PoolCreate(&pool, "pool", 4, &block, 4);
    MK_StreamCreate(&stream, "stream", bytes, sizeof bytes);
    MK_WorkerCreate(&worker, "worker", stack, sizeof stack, 1);
    MK_SchedulerLock();
    for (int t = 0; t < TASKS; t++) {
        model[t].base = model[t].priority = t == LAST ? 99 : 30 + t % 3;
        model[t].stamp = ++stamps;
        MK_WaitSetCreate(&sets[t], "set", items[t], 2);
        MK_WaitSetAddSemaphore(&sets[t], &semaphore);
        MK_WaitSetAddQueue(&sets[t], &queue, &set_messages[t]);
        tasks[t] = spawn(&"012345"[t], run_program, model[t].base);
    }
    MK_SchedulerUnlock();
    MK_TaskSuspend(MK_TaskSelf());
    MK_Panic("the case was resumed");
}
