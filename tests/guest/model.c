/* SPDX-License-Identifier: MIT */
/*
 * Random programs against a model. Each task picks a call, works out in the
 * model what it must return and who must run next, and makes it. The model has
 * no lists: a task's place among its equals is a stamp, and each choice is a
 * search.
 */
#include "harness.h"

#define TASKS 6
#define LAST (TASKS - 1) /* the lowest, which never waits */
#define STEPS 4000
#define SLOTS 2

enum object {
    NONE,
    SEMAPHORE,
    MUTEX_A,
    MUTEX_B,
    SENDING,
    RECEIVING,
    POOL
};

static struct {
    unsigned base, priority;
    int stamp, wait_stamp;
    bool suspended;
    enum object waits;
    MK_STATUS status;
    uint32_t message;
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

/* The first task that waits for an object; with NONE, the one that runs. */
static int first(enum object object)
{
    int best = -1;

    for (int t = 0; t < TASKS; t++) {
        if (model[t].waits != object || (!object && model[t].suspended)) {
            continue;
        }
        if (best < 0 || model[t].priority < model[best].priority ||
            (model[t].priority == model[best].priority &&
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
            model[t].wait_stamp = stamps;
            model[t].priority = priority;
        }
    }
}

static int wake(enum object object)
{
    int t = first(object);

    if (t >= 0) {
        model[t].waits = NONE;
        model[t].stamp = ++stamps;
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
    return MK_FOREVER;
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

static MK_STATUS send(int self)
{
    uint32_t message = steps;
    uint32_t ticks = wait_unless(queued < SLOTS, self, SENDING);
    int receiver = wake(RECEIVING);

    model[receiver < 0 ? self : receiver].message = message;
    if (receiver < 0 && queued < SLOTS) {
        messages[queued++] = message;
    }
    return MK_QueueSend(&queue, &message, ticks);
}

static MK_STATUS receive(int self)
{
    uint32_t message = 0;
    uint32_t ticks = wait_unless(queued, self, RECEIVING);

    model[self].message = queued ? messages[0] : 0;
    if (queued) {
        int sender = wake(SENDING);

        messages[0] = messages[1];
        messages[1] = sender < 0 ? 0 : model[sender].message;
        queued -= sender < 0;
    }

    MK_STATUS status = MK_QueueReceive(&queue, &message, ticks);

    EXPECT(message, model[self].message);
    return status;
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
        use_semaphore, use_mutex, use_mutex, send, receive, use_pool, use_task,
    };
    int self = *(const char *)name - '0';

    while (steps++ < STEPS) {
        EXPECT(self, first(NONE));
        for (int t = 0; t < TASKS; t++) {
            EXPECT(MK_TaskPriority(tasks[t]), model[t].priority);
        }
        model[self].status = MK_OK;

        MK_STATUS status =
            calls[random_below(sizeof calls / sizeof *calls)](self);

        EXPECT(status, model[self].status);
    }
    MK_Exit(0);
}

HOSTED_CASE(random_program)
{
    static uint32_t storage[SLOTS];

    MK_SemaphoreCreate(&semaphore, "semaphore", 0, SLOTS);
    MK_MutexCreate(&mutexes[0], "A", MK_INHERIT);
    MK_MutexCreate(&mutexes[1], "B", MK_INHERIT);
    MK_QueueCreate(&queue, "queue", 4, storage, sizeof storage);
    MK_PoolCreate(&pool, "pool", 4, &block, 4);
    MK_SchedulerLock();
    for (int t = 0; t < TASKS; t++) {
        model[t].base = model[t].priority = t == LAST ? 99 : 30 + t % 3;
        model[t].stamp = ++stamps;
        tasks[t] = spawn(&"012345"[t], run_program, model[t].base);
    }
    MK_SchedulerUnlock();
    MK_Panic("every task is waiting");
}
