/* SPDX-License-Identifier: MIT */
/* From an object's number to a kernel call. */
#include <irtos/irtos.h>

#include "wrappers.h"

/* Room for more than the workloads use, or the compiler drops the index. */
#define OBJECTS 4

static MK_TASK tasks[BENCH_TASKS];
static MK_STACK(stacks[BENCH_TASKS], 1024);
static MK_QUEUE queues[OBJECTS];
static uint32_t queue_storage[OBJECTS][10][BENCH_MESSAGE_WORDS];
static MK_SEMAPHORE semaphores[OBJECTS];
static MK_POOL pools[OBJECTS];
static uint32_t pool_storage[OBJECTS][16][BENCH_BLOCK_BYTES / 4];
static MK_IRQ irq;

/* From a number to a handle. */
static MK_TASK *task_of[BENCH_TASKS];
static MK_QUEUE *queue_of[OBJECTS];
static MK_SEMAPHORE *semaphore_of[OBJECTS];
static MK_POOL *pool_of[OBJECTS];

int bench_task_create(int id, unsigned priority, void (*entry)(void *))
{
    task_of[id] = &tasks[id];
    return MK_TaskCreate(task_of[id], "worker", entry, (void *)id, stacks[id],
                         sizeof stacks[id], priority, MK_FIFO) ||
           MK_TaskSuspend(task_of[id]);
}

int bench_task_resume(int id)
{
    return MK_TaskResume(task_of[id]) != MK_OK;
}

int bench_task_suspend(int id)
{
    return MK_TaskSuspend(task_of[id]) != MK_OK;
}

void bench_task_yield(void)
{
    MK_TaskYield();
}

int bench_queue_create(int id)
{
    queue_of[id] = &queues[id];
    return MK_QueueCreate(queue_of[id], "queue", sizeof queue_storage[id][0],
                          queue_storage[id], sizeof queue_storage[id]);
}

int bench_queue_send(int id, const uint32_t *message)
{
    return MK_QueueSend(queue_of[id], message, MK_NO_WAIT) != MK_OK;
}

int bench_queue_receive(int id, uint32_t *message)
{
    return MK_QueueReceive(queue_of[id], message, MK_NO_WAIT) != MK_OK;
}

int bench_semaphore_create(int id)
{
    semaphore_of[id] = &semaphores[id];
    return MK_SemaphoreCreate(semaphore_of[id], "semaphore", 1, UINT32_MAX);
}

int bench_semaphore_get(int id)
{
    return MK_SemaphoreGet(semaphore_of[id], MK_NO_WAIT) != MK_OK;
}

int bench_semaphore_put(int id)
{
    return MK_SemaphorePut(semaphore_of[id]) != MK_OK;
}

int bench_pool_create(int id)
{
    pool_of[id] = &pools[id];
    return MK_PoolCreate(pool_of[id], "pool", BENCH_BLOCK_BYTES,
                         pool_storage[id], sizeof pool_storage[id]);
}

int bench_pool_alloc(int id, void **block)
{
    return MK_PoolAlloc(pool_of[id], block, MK_NO_WAIT) != MK_OK;
}

int bench_pool_free(int id, void *block)
{
    return MK_PoolFree(pool_of[id], block) != MK_OK;
}

int bench_interrupt_attach(void (*handler)(void *))
{
    return bench_attach_pin(&irq, handler);
}
