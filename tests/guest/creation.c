/* SPDX-License-Identifier: MIT */
/* Creating what is in use is refused, and stale memory never is. */
#include <string.h>

#include "harness.h"
#include "invariants.h"

static struct objects {
    MK_SEMAPHORE semaphore;
    MK_MUTEX mutex;
    MK_QUEUE queue;
    MK_FLAGS flags;
    MK_POOL pool;
    MK_TIMER timer;
    MK_BUDGET budget;
    MK_PERIOD period;
    MK_TASK task;
    uint32_t messages[2], blocks[2];
    uint64_t stack[256];
} objects;

static void do_nothing(void *unused)
{
    (void)unused;
}

static void be_periodic(void *unused)
{
    (void)unused;
    OK(MK_PeriodStart(&objects.period, 1000, 0));
    OK(MK_MutexLock(&objects.mutex, MK_FOREVER));
    for (;;) {
        MK_PeriodWait();
    }
}

static void create_all(MK_STATUS wanted)
{
    EXPECT(MK_SemaphoreCreate(&objects.semaphore, "s", 0, 1), wanted);
    EXPECT(MK_MutexCreate(&objects.mutex, "m", MK_INHERIT), wanted);
    EXPECT(MK_QueueCreate(&objects.queue, "q", 4, objects.messages, 8), wanted);
    EXPECT(MK_FlagsCreate(&objects.flags, "f"), wanted);
    EXPECT(MK_PoolCreate(&objects.pool, "p", 8, objects.blocks, 8), wanted);
    EXPECT(MK_TimerCreate(&objects.timer, do_nothing, NULL), wanted);
    EXPECT(MK_TaskCreate(&objects.task, "task", be_periodic, NULL,
                         objects.stack, sizeof objects.stack, 1, MK_FIFO),
           wanted);
}

static void wait_for(void *name)
{
    void *block;

    switch (*(const char *)name) {
    case 's':
        OK(MK_SemaphoreGet(&objects.semaphore, 1000));
        break;
    case 'q':
        OK(MK_QueueReceive(&objects.queue, &block, 1000));
        break;
    case 'f':
        OK(MK_FlagsWait(&objects.flags, 1, MK_FLAGS_ANY, NULL, 1000));
        break;
    default:
        OK(MK_PoolAlloc(&objects.pool, &block, MK_NO_WAIT));
        OK(MK_PoolAlloc(&objects.pool, &block, 1000));
    }
    note_name(name);
}

static void use_all(void)
{
    for (int i = 0; i < 4; i++) {
        spawn(&"sqfp"[i], wait_for, 1);
    }
    OK(MK_TimerStart(&objects.timer, 1000, 0));
    OK(MK_BudgetStart(&objects.budget, &objects.task, 1000000, 1000, false,
                      NULL));
    MK_TaskSleep(2);
}

/* Shows that all still work, and leaves none in use. */
static void release_all(void)
{
    check_kernel();
    OK(MK_SemaphorePut(&objects.semaphore));
    OK(MK_QueueSend(&objects.queue, &(uint32_t){ 0 }, MK_NO_WAIT));
    OK(MK_FlagsSet(&objects.flags, 1));
    OK(MK_PoolFree(&objects.pool, objects.blocks));
    expect_notes("sqfp");
    OK(MK_TimerStop(&objects.timer));
    OK(MK_TaskDelete(&objects.task));
}

CASE(what_is_in_use_cannot_be_created)
{
    static MK_TASK other;
    static uint64_t other_stack[256];

    create_all(MK_OK);
    use_all();
    create_all(MK_ERR_STATE);
    EXPECT(MK_TaskCreate(&other, "t", hog, NULL, objects.stack,
                         sizeof objects.stack, 200, MK_FIFO),
           MK_ERR_STATE);
    EXPECT(MK_TaskCreate(&objects.task, "t", hog, NULL, other_stack,
                         sizeof other_stack, 200, MK_FIFO),
           MK_ERR_STATE);
    EXPECT(MK_BudgetStart(&objects.budget, MK_TaskSelf(), 1, 1, false, NULL),
           MK_ERR_STATE);
    EXPECT(MK_PeriodStart(&objects.period, 1, 0), MK_ERR_STATE);
    EXPECT(MK_FlagsCreate((MK_FLAGS *)&objects.queue, "other kind"),
           MK_ERR_STATE);
    release_all();
    create_all(MK_OK);
}

/* The very bytes of objects in use, as RAM has them after a reset. */
CASE(what_only_looks_in_use_can_be_created)
{
    static struct objects stale;

    create_all(MK_OK);
    use_all();
    stale = objects;
    release_all();
    objects = stale;
    create_all(MK_OK);
    use_all();
    release_all();
    for (int byte = 0x11; byte <= 0xFF; byte += 0x77) {
        memset(&objects, byte, sizeof objects);
        create_all(MK_OK);
        OK(MK_TaskDelete(&objects.task));
    }
}
