/* SPDX-License-Identifier: MIT */
/*
 * Tasks and two nested handlers make random calls at random instructions, while
 * waits time out, priorities change and tasks end. No model can say who runs
 * next, so this checks the kernel's lists, and that no token, block or message
 * is lost, doubled or left beside a waiter.
 */
#include <s3c2800/regs.h>

#include "harness.h"
#include "invariants.h"

#define WORKERS 8
#define MUTEXES 4
#define TOKENS 2
#define INTERRUPTS 20000

static struct worker {
    MK_TASK task;
    volatile bool deletable; /* it has nothing that would go with it */
    uint64_t stack[256];
} workers[WORKERS];

static MK_SEMAPHORE semaphore, inspection;
static MK_QUEUE queue;
static MK_POOL pool;
static MK_FLAGS flags;
static MK_MUTEX mutexes[MUTEXES];
static MK_TIMER timers[3];
static MK_IRQ *low;
static volatile unsigned interrupts;
static uint32_t in_queue; /* the sum of the messages */
static uint32_t timeouts, abandonments, deletions;

static void add(uint32_t *total, uint32_t amount)
{
    uint32_t state = MK_IntDisable();

    *total += amount;
    MK_IntRestore(state);
}

static bool got(MK_STATUS status, uint32_t ticks)
{
    MK_ASSERT(status >= MK_OK || status == MK_ERR_TIMEOUT);
    add(&timeouts, ticks && status == MK_ERR_TIMEOUT);
    add(&abandonments, status == MK_ABANDONED);
    return status >= MK_OK;
}

static void dawdle(uint32_t ticks)
{
    if (ticks && !random_below(8)) {
        OK(MK_TaskSleep(1));
    }
    spin(random_below(100));
}

static MK_TASK *any_worker(void)
{
    return &workers[random_below(WORKERS)].task;
}

static unsigned any_priority(void)
{
    return 30 + random_below(4); /* in two words of the ready map */
}

/* What handlers may do too. */
static void use_an_object(uint32_t ticks)
{
    uint32_t word = random_below(UINT32_MAX);
    void *block;

    switch (random_below(8)) {
    case 0:
        if (got(MK_SemaphoreGet(&semaphore, ticks), ticks)) {
            dawdle(ticks);
            OK(MK_SemaphorePut(&semaphore));
        }
        break;
    case 1:
        if (got(MK_PoolAlloc(&pool, &block, ticks), ticks)) {
            *(volatile uint32_t *)block = word;
            dawdle(ticks);
            EXPECT(*(volatile uint32_t *)block, word);
            OK(MK_PoolFree(&pool, block));
        }
        break;
    case 2:
        if (got(MK_QueueSend(&queue, &word, ticks), ticks)) {
            add(&in_queue, word);
        }
        break;
    case 3:
        if (got(MK_QueueReceive(&queue, &word, ticks), ticks)) {
            add(&in_queue, -word);
        }
        break;
    case 4:
        OK(MK_FlagsSet(&flags, 1U << word % 3));
        break;
    case 5:
        got(MK_FlagsWait(&flags, 1 + word % 7, word >> 30, NULL, ticks), ticks);
        break;
    case 6:
        OK(MK_TimerStart(&timers[word % 3], 1 + random_below(3), word >> 31));
        break;
    default:
        MK_TimerStop(&timers[word % 3]);
    }
}

/* In order, so that chains form but no circle. */
static void lock_some(struct worker *self)
{
    unsigned held = 0;

    self->deletable = true;
    for (unsigned i = 0; i < MUTEXES; i++) {
        uint32_t ticks = random_below(3);

        if (random_below(2) && got(MK_MutexLock(&mutexes[i], ticks), ticks)) {
            held |= 1U << i;
            dawdle(ticks);
        }
    }
    if (!random_below(32)) {
        MK_TaskExit();
    }
    for (unsigned i = 0; i < MUTEXES; i++) {
        EXPECT(MK_MutexUnlock(&mutexes[i]),
               held >> i & 1 ? MK_OK : MK_ERR_STATE);
    }
    self->deletable = false;
}

static void work(void *self)
{
    while (interrupts < INTERRUPTS) {
        switch (random_below(8)) {
        case 0:
            lock_some(self);
            break;
        case 1:
            MK_TaskSetPriority(any_worker(), any_priority());
            break;
        case 2:
            OK(MK_TaskYield());
            break;
        default:
            use_an_object(random_below(3));
        }
    }
}

static void on_low(void *unused)
{
    MK_TASK *task = any_worker();

    (void)unused;
    MK_TaskSuspend(task);
    use_an_object(MK_NO_WAIT);
    if (random_below(4)) {
        MK_TaskResume(task);
    }
}

static void on_high(void *unused)
{
    (void)unused;
    timer_stop();
    use_an_object(MK_NO_WAIT);
    if (!random_below(2)) {
        MK_IrqEnable(low);
    }
    if (++interrupts % 16 == 0) {
        MK_SemaphorePut(&inspection);
    }
    if (interrupts < INTERRUPTS) {
        timer_start(2 + random_below(SETTING.parameter % 2 ? 400 : 150));
    } else {
        /* A short period may have ended again before the timer was stopped. */
        S3C2800_REG(S3C2800_INTC, S3C2800_SRCPND) = 1 << S3C2800_INT_TIMER(2);
    }
}

static bool has_waiters(const MK_OBJECT *object)
{
    return object->waiters.next != &object->waiters;
}

static void inspect(void)
{
    uint32_t state = MK_IntDisable();

    check_kernel();
    MK_ASSERT(!has_waiters(&semaphore.object) || !semaphore.count);
    MK_ASSERT(!has_waiters(&pool.object) || !pool.free);
    MK_ASSERT(!has_waiters(&queue.object) || queue.count % TOKENS == 0);
    for (unsigned i = 0; i < MUTEXES; i++) {
        MK_ASSERT(!has_waiters(&mutexes[i].object) || mutexes[i].owner);
    }
    MK_IntRestore(state);
}

static void start(struct worker *worker)
{
    worker->deletable = false;
    OK(MK_TaskCreate(&worker->task, "worker", work, worker, worker->stack,
                     sizeof worker->stack, any_priority(), 1));
}

static void tend(struct worker *worker)
{
    MK_TaskResume(&worker->task);
    if (worker->deletable && !random_below(16)) {
        deletions += MK_TaskDelete(&worker->task) == MK_OK;
    }
    if (MK_TaskState(&worker->task) == MK_TASK_ENDED) {
        /* The handlers must not find half a task. */
        uint32_t state = MK_IntDisable();

        start(worker);
        MK_IntRestore(state);
    }
}

static void callback(void *unused)
{
    (void)unused;
    use_an_object(MK_NO_WAIT);
}

HOSTED_CASE(random_races)
{
    static uint32_t messages[TOKENS], blocks[TOKENS];
    void *block;

    OK(MK_TaskSetPriority(MK_TaskSelf(), 1));
    OK(MK_SemaphoreCreate(&semaphore, "semaphore", TOKENS, TOKENS));
    OK(MK_SemaphoreCreate(&inspection, "inspection", 0, 1));
    OK(MK_QueueCreate(&queue, "queue", 4, messages, sizeof messages));
    OK(MK_PoolCreate(&pool, "pool", 4, blocks, sizeof blocks));
    OK(MK_FlagsCreate(&flags, "flags"));
    for (unsigned i = 0; i < MUTEXES; i++) {
        OK(MK_MutexCreate(&mutexes[i], "mutex",
                          i == 1 ? MK_NO_INHERIT : MK_INHERIT));
    }
    for (unsigned i = 0; i < 3; i++) {
        OK(MK_TimerCreate(&timers[i], callback, NULL));
    }
    for (unsigned i = 0; i < WORKERS; i++) {
        start(&workers[i]);
    }
    low = soft_irq("low", 5, on_low);
    timer_irq(0, on_high);
    timer_start(100);

    while (MK_SemaphoreGet(&inspection, 10) == MK_OK) {
        inspect();
        for (unsigned i = 0; i < WORKERS; i++) {
            tend(&workers[i]);
        }
    }

    for (unsigned i = 0; i < WORKERS; i++) {
        OK(MK_TaskJoin(&workers[i].task, 20));
    }
    OK(MK_TaskSetPriority(MK_TimerTask(), 255));
    EXPECT(MK_SemaphoreCount(&semaphore), TOKENS);
    for (unsigned i = 0; i < TOKENS; i++) {
        OK(MK_PoolAlloc(&pool, &block, MK_NO_WAIT));
    }
    EXPECT(MK_PoolAlloc(&pool, &block, MK_NO_WAIT), MK_ERR_TIMEOUT);
    for (uint32_t word; MK_QueueReceive(&queue, &word, MK_NO_WAIT) == MK_OK;) {
        in_queue -= word;
    }
    EXPECT(in_queue, 0);
    EXPECT(interrupts, INTERRUPTS);
    MK_ASSERT(timeouts && abandonments && deletions);
    usage_of("case");
}
