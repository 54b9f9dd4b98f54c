/* SPDX-License-Identifier: MIT */
/*
 * From an object's number to a CMSIS-RTOS2 call. There a handler may not resume
 * a thread, so the workload that does so uses a thread flag instead.
 */
#include <cmsis_os2.h>
#include <irtos/irtos.h>

#include "wrappers.h"

/* Room for more than the workloads use, or the compiler drops the index. */
#define OBJECTS 4

static osThreadId_t thread_of[BENCH_TASKS];
static osMessageQueueId_t queue_of[OBJECTS];
static osSemaphoreId_t semaphore_of[OBJECTS];
static osMemoryPoolId_t pool_of[OBJECTS];
static bool has_handler;

int bench_task_create(int id, unsigned priority, void (*entry)(void *))
{
    osThreadAttr_t attr = {
        .name = "worker",
        .stack_size = 1024,
        .priority = (osPriority_t)(osPriorityHigh - priority),
    };

    thread_of[id] = osThreadNew(entry, (void *)id, &attr);

    /* The handler's thread soon waits for its flag. */
    return has_handler && id ? !thread_of[id]
                             : osThreadSuspend(thread_of[id]) != osOK;
}

int bench_task_resume(int id)
{
    if (MK_CountNesting) {
        return osThreadFlagsSet(thread_of[id], 1) >= osFlagsError;
    }
    return osThreadResume(thread_of[id]) != osOK;
}

int bench_task_suspend(int id)
{
    if (has_handler) {
        return osThreadFlagsWait(1, osFlagsWaitAny, osWaitForever) != 1;
    }
    return osThreadSuspend(thread_of[id]) != osOK;
}

void bench_task_yield(void)
{
    osThreadYield();
}

int bench_queue_create(int id)
{
    queue_of[id] = osMessageQueueNew(10, 4 * BENCH_MESSAGE_WORDS, NULL);
    return !queue_of[id];
}

int bench_queue_send(int id, const uint32_t *message)
{
    return osMessageQueuePut(queue_of[id], message, 0, 0) != osOK;
}

int bench_queue_receive(int id, uint32_t *message)
{
    return osMessageQueueGet(queue_of[id], message, NULL, 0) != osOK;
}

int bench_semaphore_create(int id)
{
    semaphore_of[id] = osSemaphoreNew(UINT32_MAX, 1, NULL);
    return !semaphore_of[id];
}

int bench_semaphore_get(int id)
{
    return osSemaphoreAcquire(semaphore_of[id], 0) != osOK;
}

int bench_semaphore_put(int id)
{
    return osSemaphoreRelease(semaphore_of[id]) != osOK;
}

int bench_pool_create(int id)
{
    pool_of[id] = osMemoryPoolNew(16, BENCH_BLOCK_BYTES, NULL);
    return !pool_of[id];
}

int bench_pool_alloc(int id, void **block)
{
    *block = osMemoryPoolAlloc(pool_of[id], 0);
    return !*block;
}

int bench_pool_free(int id, void *block)
{
    return osMemoryPoolFree(pool_of[id], block) != osOK;
}

int bench_interrupt_attach(void (*handler)(void *))
{
    static MK_IRQ irq;

    has_handler = true;
    return bench_attach_pin(&irq, handler);
}
