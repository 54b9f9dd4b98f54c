/* SPDX-License-Identifier: MIT */
/* CMSIS-RTOS2. Each case runs in a thread of normal priority. */
#include <cmsis_os2.h>
#include <irtos/cmsis.h>
#include <malloc.h>
#include <string.h>

#include "harness.h"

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

#define OS_CASE(name)                                                  \
    static void name##_thread(void *unused);                           \
    CASE(name)                                                         \
    {                                                                  \
        OK(osThreadJoin(start("main", name##_thread, osPriorityNormal, \
                              osThreadJoinable)));                     \
    }                                                                  \
    static void name##_thread(__attribute__((unused)) void *unused)

static osThreadId_t start(const char *name, osThreadFunc_t entry,
                          osPriority_t priority, uint32_t bits)
{
    osThreadId_t id =
        osThreadNew(entry, (void *)name,
                    &(osThreadAttr_t){ name, bits, .priority = priority });

    MK_ASSERT(id);
    return id;
}

static osThreadId_t above(const char *name, osThreadFunc_t entry)
{
    return start(name, entry, osPriorityHigh, osThreadDetached);
}

static osThreadId_t thread;
static osMutexId_t mutex;
static osSemaphoreId_t semaphore;
static osEventFlagsId_t events;
static osMemoryPoolId_t pool;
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
        EXPECT(osMutexAcquire(mutex, 1),
               bits & osMutexRecursive ? osOK : osErrorResource);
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

static void get_and_note(void *name)
{
    char c = '-';

    osMessageQueueGet(queue, &c, NULL, osWaitForever);
    note_name(name);
    note(c);
}

static void put_name(void *name)
{
    note('0' - osMessageQueuePut(queue, name, 0, 4));
}

OS_CASE(a_queue_outlives_its_waiters_and_they_it)
{
    queue = osMessageQueueNew(1, 1, NULL);
    thread = above("a", get_and_note);
    above("b", get_and_note);
    above("c", get_and_note);

    /* The message is meant for a, which never runs again. */
    osKernelLock();
    OK(osMessageQueuePut(queue, "x", 0, 0));
    OK(osThreadTerminate(thread));
    osKernelUnlock();
    expect_notes("bx");

    osKernelLock();
    OK(osMessageQueuePut(queue, "y", 0, 0));
    OK(osMessageQueueDelete(queue));
    queue = osMessageQueueNew(1, 1, NULL);
    OK(osMessageQueuePut(queue, "z", 0, 0));
    osKernelUnlock();
    expect_notes("c-");

    /* Room for one of two senders. The other's time-out runs on. */
    OK(osDelay(1));
    start("l", put_name, osPriorityAboveNormal, 0);
    above("h", put_name);
    OK(osDelay(2));
    OK(osMessageQueueReset(queue));
    OK(osDelay(1));
    expect_notes("0");
    OK(osDelay(1));
    expect_notes("2");
    get_and_note("m");
    expect_notes("mh");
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
    above("g", get_and_note);
    MK_IrqEnable(soft_irq("source", 0, call_from_handler));
    expect_notes("hgi");
    EXPECT(osThreadFlagsGet(), 4);
}

/*
 * A handler takes a message, and may put two, at every instruction of a
 * thread's put that searches the whole list and of its get. Messages are long,
 * and each is filled with its priority.
 */
#define LONG_BYTES 68
#define SPAN_COUNTS 400

static volatile bool fired, refills;
static volatile unsigned sum_taken;

static void put_long(uint8_t priority)
{
    uint8_t message[LONG_BYTES];

    memset(message, priority, sizeof message);
    OK(osMessageQueuePut(queue, message, priority, 0));
}

static uint8_t get_long(void)
{
    uint8_t message[LONG_BYTES], priority;

    OK(osMessageQueueGet(queue, message, &priority, 0));
    EXPECT(message[0], priority);
    EXPECT(message[LONG_BYTES - 1], priority);
    return priority;
}

static void meddle(void *unused)
{
    (void)unused;
    timer_stop();
    sum_taken = get_long();
    if (refills) {
        put_long(1);
        put_long(7);
    }
    fired = true;
}

static void sweep_queue(const char *priorities_left)
{
    for (uint32_t delay = 0, early = false; !early; delay++) {
        OK(osDelay(1));
        put_long(2);
        put_long(8);
        put_long(9);
        put_long(6);
        fired = false;
        timer_start(SPAN_COUNTS);
        spin(delay);
        early = fired;
        put_long(5);

        unsigned sum = get_long();

        MK_ASSERT(delay || !fired);
        while (!fired) {
        }
        EXPECT(sum + sum_taken, 9 + 8);
        while (osMessageQueueGetCount(queue)) {
            note('0' + get_long());
        }
        expect_notes(priorities_left);
    }
}

OS_CASE(sweep_of_message_priorities)
{
    MK_TraceKeep(MK_TRACE_ALL);
    queue = osMessageQueueNew(7, LONG_BYTES, NULL);
    timer_irq(0, meddle);
    sweep_queue("652");
    refills = true;
    sweep_queue("76521");
}

OS_CASE(equal_priorities_keep_their_order)
{
    queue = osMessageQueueNew(6, 1, NULL);
    for (int i = 0; i < 6; i++) {
        OK(osMessageQueuePut(queue, &"eacfbd"[i], "021021"[i] - '0', 0));
    }
    EXPECT(osMessageQueuePut(queue, "x", 255, 0), osErrorResource);
    for (char c; osMessageQueueGet(queue, &c, NULL, 0) == osOK;) {
        note(c);
    }
    expect_notes("abcdef");
}
