/* SPDX-License-Identifier: MIT */
/* CMSIS-RTOS2: the kernel, threads, memory, mutexes and calling contexts. */
#include <malloc.h>
#include <string.h>

#include "cmsis-harness.h"

/* What an application compiled with another copy of the header relies on. */
_Static_assert(sizeof(osStatus_t) == 4 && sizeof(osKernelState_t) == 4 &&
                   sizeof(osThreadState_t) == 4 && sizeof(osPriority_t) == 4,
               "enums");
_Static_assert(sizeof(osThreadAttr_t) == 36 &&
                   offsetof(osThreadAttr_t, priority) == 24 &&
                   offsetof(osMessageQueueAttr_t, mq_size) == 20,
               "attributes");
_Static_assert(osPriorityRealtime7 == 55 && osThreadTerminated == 4 &&
                   osKernelSuspended == 4,
               "values");

static osThreadId_t thread;
static osMutexId_t mutex;
static osSemaphoreId_t semaphore;
static osMessageQueueId_t queue;

static void sleep_for_good(void *unused)
{
    (void)unused;
    osDelay(osWaitForever);
}

static void exit_locked(void *unused)
{
    (void)unused;
    osKernelLock();
    osThreadExit();
}

static __attribute__((constructor)) void before_main(void)
{
    EXPECT(osKernelGetState(), osKernelInactive);
    EXPECT(osKernelStart(), osError);
    OK(osKernelInitialize());
    EXPECT(osKernelGetTickFreq(), 1000);
    EXPECT(osKernelGetState(), osKernelReady);
    EXPECT(osKernelLock(), osError);
    EXPECT(osDelay(1), osError);
}

OS_CASE(kernel_locks)
{
    char id[6];

    OK(osKernelGetInfo(NULL, id, sizeof id));
    MK_ASSERT(strcmp(id, "iRTOS") == 0);
    EXPECT(osKernelLock(), 0);
    EXPECT(osKernelLock(), 1);
    above("h", note_name);
    EXPECT(osDelay(1), osError);
    note('m');
    EXPECT(osKernelUnlock(), 1);
    expect_notes("mh");
    above("locker", exit_locked);
    EXPECT(osKernelGetState(), osKernelRunning);
}

OS_CASE(timers_and_suspension)
{
    osTimerId_t once = osTimerNew(note_name, osTimerOnce, "o", NULL);
    osTimerId_t periodic = osTimerNew(note_name, osTimerPeriodic, "p", NULL);

    OK(osDelay(1));

    uint32_t tick = osKernelGetTickCount();

    EXPECT(osTimerStart(once, 0), osErrorParameter);
    OK(osTimerStart(once, 5));
    OK(osTimerStart(periodic, 3));
    EXPECT(osKernelSuspend(), 3);
    osKernelResume(3);
    EXPECT(osKernelGetTickCount() - tick, 3);
    expect_notes("p");
    OK(osDelayUntil(tick + 10));
    expect_notes("opp");
    EXPECT(osDelayUntil(tick + 9), osErrorParameter);
    EXPECT(osTimerIsRunning(once), 0);
    EXPECT(osTimerStop(once), osErrorResource);
    OK(osTimerDelete(periodic));
    OK(osDelay(4));
    expect_notes("");
}

static size_t heap_bytes(void)
{
    /* This frees what the last thread left. */
    OK(osSemaphoreDelete(osSemaphoreNew(1, 0, NULL)));
    return mallinfo().uordblks;
}

static void join_thread(void *name)
{
    OK(osThreadJoin(thread));
    note_name(name);
}

OS_CASE(every_ending_frees_a_threads_memory)
{
    size_t before = heap_bytes();

    above("r", note_name);
    OK(osThreadTerminate(above("t", sleep_for_good)));
    OK(MK_TaskDelete(MK_OsThreadTask(above("d", sleep_for_good))));
    OK(osThreadDetach(start("e", note_name, osPriorityHigh, osThreadJoinable)));
    thread = start("j", sleep_for_good, osPriorityLow, osThreadJoinable);

    /* A joiner that is terminated makes way for another. */
    osThreadId_t joiner = above("1", join_thread);

    EXPECT(osThreadJoin(thread), osErrorResource);
    EXPECT(osThreadGetCount(), 3);
    OK(osThreadTerminate(joiner));
    above("2", join_thread);
    OK(osThreadTerminate(thread));
    expect_notes("re2");
    EXPECT(osThreadGetState(thread), osThreadError);
    EXPECT(osThreadGetCount(), 1);
    EXPECT(heap_bytes(), before);
}

/* The id ends with the thread, before the joiner has run. */
OS_CASE(a_joined_threads_block_can_be_used_again_at_once)
{
    static uint32_t block[MK_OS_THREAD_BYTES / 4];
    const osThreadAttr_t attr = { "twice", osThreadJoinable, block,
                                  sizeof block, .priority = osPriorityLow };

    thread = osThreadNew(sleep_for_good, NULL, &attr);
    EXPECT(osThreadJoin(osThreadGetId()), osErrorResource);
    above("j", join_thread);
    osKernelLock();
    OK(osThreadTerminate(thread));
    MK_ASSERT(osThreadNew(sleep_for_good, NULL, &attr) == thread);
    osKernelUnlock();
    expect_notes("j");
    EXPECT(osThreadGetState(thread), osThreadReady);
}

/* These are what programs built for the releases have set aside. */
_Static_assert(MK_OS_THREAD_BYTES == 296 && MK_OS_TIMER_BYTES == 48 &&
                   MK_OS_EVENT_FLAGS_BYTES == 44 && MK_OS_MUTEX_BYTES == 80 &&
                   MK_OS_SEMAPHORE_BYTES == 40 &&
                   MK_OS_MEMORY_POOL_BYTES == 64 &&
                   MK_OS_MESSAGE_QUEUE_BYTES == 120 &&
                   MK_OS_QUEUE_DATA_BYTES(3, 5) == 60 &&
                   MK_OS_POOL_DATA_BYTES(3, 5) == 24,
               "sizes");

OS_CASE(memory_from_the_application)
{
    static uint32_t block[MK_OS_THREAD_BYTES / 4 + 2];
    static uint32_t data[MK_OS_QUEUE_DATA_BYTES(3, 5) / 4 + 1];
    static MK_STACK(stack, 1024);
    size_t before = heap_bytes();

    /* At both alignments, and with a mark just past the end. */
    for (int skip = 0; skip < 2; skip++) {
        osThreadAttr_t attr = { "static",
                                0,
                                block + skip,
                                MK_OS_THREAD_BYTES,
                                stack,
                                sizeof stack,
                                .priority = osPriorityHigh };

        memset(block, 0xA5, sizeof block);
        thread = osThreadNew(sleep_for_good, NULL, &attr);
        MK_ASSERT(thread && !osThreadNew(sleep_for_good, NULL, &attr));
        EXPECT(osThreadGetStackSpace(thread),
               1024 - MK_TaskStackUsed(MK_OsThreadTask(thread)));
        OK(osThreadTerminate(thread));
        EXPECT(block[skip + MK_OS_THREAD_BYTES / 4], 0xA5A5A5A5);
    }

    osMessageQueueAttr_t attr = { NULL,  0,
                                  block, MK_OS_MESSAGE_QUEUE_BYTES,
                                  data,  sizeof data - 4 };

    MK_ASSERT(!osMessageQueueNew(4, 5, &attr));
    queue = osMessageQueueNew(3, 5, &attr);
    for (int i = 0; i < 3; i++) {
        OK(osMessageQueuePut(queue, "12345", 0, 0));
    }
    EXPECT(data[sizeof data / 4 - 1], 0);
    EXPECT(heap_bytes(), before);
    EXPECT(osSemaphoreRelease(queue), osErrorParameter);
    OK(osMessageQueueDelete(queue));
    EXPECT(osMessageQueueDelete(queue), osErrorParameter);

    MK_ASSERT(!osMutexNew(&(osMutexAttr_t){ NULL, 0, block, 8 }));
    MK_ASSERT(!osMutexNew(&(osMutexAttr_t){ NULL, 0, (char *)block + 2, 200 }));
    MK_ASSERT(!osMessageQueueNew(0x10000, 0x10000 - 12, NULL));
    MK_ASSERT(!osMemoryPoolNew(2, UINT32_MAX, NULL));
    MK_ASSERT(!osMemoryPoolNew(1000, 1000000, NULL));
    MK_ASSERT(!osSemaphoreNew(1, 2, NULL));
    EXPECT(heap_bytes(), before);
}

static void wait_twice(void *unused)
{
    (void)unused;
    EXPECT(osSemaphoreAcquire(semaphore, osWaitForever), osErrorTimeout);
    note('1');
    EXPECT(osThreadFlagsWait(1, 0, osWaitForever), osFlagsErrorTimeout);
    note('2');
    MK_TaskSleep(MK_FOREVER);
}

OS_CASE(only_this_apis_waits_are_cut_short)
{
    semaphore = osSemaphoreNew(1, 0, NULL);
    thread = above("waiter", wait_twice);
    OK(osThreadSuspend(thread));
    OK(osSemaphoreRelease(semaphore));
    EXPECT(osSemaphoreGetCount(semaphore), 1);
    OK(osThreadResume(thread));
    OK(osThreadResume(thread));
    expect_notes("12");
    EXPECT(osThreadResume(thread), osErrorResource);
}

static void hold_mutex(void *unused)
{
    OK(osMutexAcquire(mutex, 0));
    sleep_for_good(unused);
}

static void note_acquisition(void *unused)
{
    (void)unused;
    note('0' - osMutexAcquire(mutex, 5));
}

OS_CASE(mutex_attributes)
{
    for (uint32_t bits = 0; bits < 16; bits++) {
        mutex = osMutexNew(&(osMutexAttr_t){ .attr_bits = bits });
        OK(osMutexAcquire(mutex, 0));
        if (!(bits & osMutexRecursive)) {
            EXPECT(osMutexAcquire(mutex, 0), osErrorResource);
            EXPECT(osMutexAcquire(mutex, osWaitForever), osErrorResource);
        }
        EXPECT(osMutexAcquire(mutex, 1),
               bits & osMutexRecursive ? osOK : osErrorTimeout);
        OK(osMutexRelease(mutex));
        EXPECT(osMutexRelease(mutex),
               bits & osMutexRecursive ? osOK : osErrorResource);

        thread = start("owner", hold_mutex, osPriorityLow, 0);
        OK(osDelay(2));
        MK_ASSERT(osMutexGetOwner(mutex) == thread);
        above("waiter", note_acquisition);
        EXPECT(osThreadGetPriority(thread),
               bits & osMutexPrioInherit ? osPriorityHigh : osPriorityLow);
        OK(osDelay(2));
        OK(osThreadTerminate(thread));
        OK(osDelay(2));
        expect_notes(bits & osMutexRobust ? "0" : "");
        OK(osDelay(1));
        expect_notes(bits & osMutexRobust ? "" : "2");
        above("waiter", note_acquisition);
        OK(osMutexDelete(mutex));
        expect_notes(bits & osMutexRobust ? "0" : "3");
    }
}

static void note_message(void *unused)
{
    char c;

    (void)unused;
    OK(osMessageQueueGet(queue, &c, NULL, osWaitForever));
    note(c);
}

static void call_from_handler(void *unused)
{
    (void)unused;
    MK_ASSERT(osThreadGetId() == thread && !osMutexNew(NULL));
    EXPECT(osDelay(1), osErrorISR);
    EXPECT(osKernelLock(), osErrorISR);
    EXPECT(osThreadSuspend(thread), osErrorISR);
    EXPECT(osMutexAcquire(mutex, 0), osErrorISR);
    EXPECT(osSemaphoreDelete(semaphore), osErrorISR);
    EXPECT(osSemaphoreAcquire(semaphore, 1), osErrorParameter);
    OK(osSemaphoreAcquire(semaphore, 0));
    EXPECT(osThreadFlagsSet(thread, 4), 4);
    OK(osMessageQueuePut(queue, "i", 0, 0));
    note('h');
}

OS_CASE(handlers)
{
    thread = osThreadGetId();
    mutex = osMutexNew(NULL);
    semaphore = osSemaphoreNew(1, 1, NULL);
    queue = osMessageQueueNew(1, 1, NULL);
    above("g", note_message);
    MK_IrqEnable(soft_irq("source", 0, call_from_handler));
    expect_notes("hi");
    EXPECT(osThreadFlagsGet(), 4);
}

static void use_every_kind(void *unused)
{
    osThreadId_t self = osThreadGetId();
    osMemoryPoolId_t pool = osMemoryPoolNew(1, 4, NULL);
    char c;

    (void)unused;
    thread = self;
    MK_ASSERT(MK_OsThreadTask(self) == MK_TaskSelf());
    MK_ASSERT(strcmp(osThreadGetName(self), "native") == 0);
    EXPECT(osThreadGetState(self), osThreadRunning);
    EXPECT(osThreadGetStackSize(self), 2048);
    EXPECT_NEAR(osThreadGetStackSpace(self), 1536, 511);
    OK(osThreadSetPriority(self, osPriorityHigh));
    EXPECT(osThreadGetPriority(self), osPriorityHigh);
    EXPECT(osThreadDetach(self), osErrorResource);
    OK(osDelay(1));
    OK(osDelayUntil(osKernelGetTickCount() + 2));
    OK(osThreadJoin(start("t", note_name, osPriorityLow, osThreadJoinable)));
    OK(osMutexAcquire(mutex, 1));
    MK_ASSERT(osMutexGetOwner(mutex) == self);
    EXPECT(osMutexAcquire(mutex, 1), osErrorTimeout);
    EXPECT(osSemaphoreAcquire(semaphore, 1), osErrorTimeout);
    EXPECT(osMessageQueueGet(queue, &c, NULL, 1), osErrorTimeout);
    OK(osMessageQueuePut(queue, "a", 0, 1));
    EXPECT(osMessageQueuePut(queue, "b", 0, 1), osErrorTimeout);
    MK_ASSERT(osMemoryPoolAlloc(pool, 1) && !osMemoryPoolAlloc(pool, 1));
    EXPECT(osEventFlagsWait(osEventFlagsNew(NULL), 1, 0, 1),
           osFlagsErrorTimeout);
    EXPECT(osThreadFlagsWait(2, 0, osWaitForever), 2);
    OK(osDelay(osWaitForever));
    note('r');
    OK(osThreadSuspend(self));
    note('s');
    sleep_for_good(NULL);
}

/* The task's block is at the foot of an MK_STACK, so a read before it aborts.
 */
static void lend_block(void *unused)
{
    static MK_STACK(stack, 2048);
    const MK_TASK *self = MK_TaskSelf();
    MK_TASK *task = (MK_TASK *)(self->t_StackBase + 2);

    (void)unused;
    OK(MK_TaskCreate(task, "native", use_every_kind, NULL, stack, sizeof stack,
                     10, MK_FIFO));
    MK_TaskSleep(MK_FOREVER);
}

OS_CASE(a_native_task_may_make_every_call)
{
    mutex = osMutexNew(NULL);
    semaphore = osSemaphoreNew(1, 0, NULL);
    queue = osMessageQueueNew(1, 1, NULL);
    spawn("lender", lend_block, 1);
    OK(osDelay(20));
    EXPECT(osThreadGetState(thread), osThreadBlocked);
    EXPECT(osThreadJoin(thread), osErrorResource);
    EXPECT(osThreadGetCount(), 1);
    EXPECT(osThreadFlagsSet(thread, 2), 0);
    expect_notes("t");
    OK(osThreadResume(thread));
    expect_notes("r");
    OK(osThreadResume(thread));
    expect_notes("s");
    OK(osThreadTerminate(thread));
    EXPECT(osThreadGetState(thread), osThreadError);
    EXPECT(osThreadFlagsSet(thread, 2), osFlagsErrorParameter);
}

static void signal_own_task(void *unused)
{
    (void)unused;
    EXPECT(osThreadFlagsSet(osThreadGetId(), 1), 1);
    note_name((void *)osThreadGetName(osThreadGetId()));
}

OS_CASE(a_timers_callback_has_an_id)
{
    OK(osTimerStart(osTimerNew(signal_own_task, osTimerOnce, NULL, NULL), 1));
    OK(osDelay(2));
    expect_notes("t");
}
