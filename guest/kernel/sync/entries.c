/* SPDX-License-Identifier: MIT */
/*
 * The calls for which a port may have a fast path. That has the public name,
 * but in a debug build, where it has Unchecked added and stands behind the
 * checks here. With no fast path, these go straight to the C.
 */
#include "sync.h"

#if MK_PORT_FAST_TASKS
__typeof__(MK_TaskSuspend) MK_TaskSuspendUnchecked, MK_TaskResumeUnchecked;
#else
#define MK_TaskSuspendUnchecked mk_task_suspend
#define MK_TaskResumeUnchecked mk_task_resume

MK_STATUS MK_TaskYield(void)
{
    return mk_task_yield();
}
#endif

#if MK_PORT_FAST_OBJECTS
__typeof__(MK_SemaphoreGet) MK_SemaphoreGetUnchecked;
__typeof__(MK_SemaphorePut) MK_SemaphorePutUnchecked;
__typeof__(MK_PoolAlloc) MK_PoolAllocUnchecked;
__typeof__(MK_PoolFree) MK_PoolFreeUnchecked;
__typeof__(MK_QueueSend) MK_QueueSendUnchecked;
__typeof__(MK_QueueReceive) MK_QueueReceiveUnchecked;
#else
#define MK_SemaphoreGetUnchecked mk_semaphore_get
#define MK_SemaphorePutUnchecked mk_semaphore_put
#define MK_PoolAllocUnchecked mk_pool_alloc
#define MK_PoolFreeUnchecked mk_pool_free
#define MK_QueueSendUnchecked(...) \
    mk_queue_send(__VA_ARGS__, mk_critical_enter())
#define MK_QueueReceiveUnchecked(...) \
    mk_queue_receive(__VA_ARGS__, mk_critical_enter())
#endif

#if MK_DEBUG || !MK_PORT_FAST_TASKS

MK_STATUS MK_TaskSuspend(MK_TASK *task)
{
    MK_CHECK_TASK(task);
    return MK_TaskSuspendUnchecked(task);
}

MK_STATUS MK_TaskResume(MK_TASK *task)
{
    MK_CHECK_TASK(task);
    return MK_TaskResumeUnchecked(task);
}

#endif

#if MK_DEBUG || !MK_PORT_FAST_OBJECTS

MK_STATUS MK_SemaphoreGet(MK_SEMAPHORE *semaphore, uint32_t timeout_ticks)
{
    MK_CHECK_OBJECT(semaphore, SEMAPHORE);
    MK_CHECK_WAIT(timeout_ticks);
    return MK_SemaphoreGetUnchecked(semaphore, timeout_ticks);
}

MK_STATUS MK_SemaphorePut(MK_SEMAPHORE *semaphore)
{
    MK_CHECK_OBJECT(semaphore, SEMAPHORE);
    return MK_SemaphorePutUnchecked(semaphore);
}

MK_STATUS MK_PoolAlloc(MK_POOL *pool, void **block, uint32_t timeout_ticks)
{
    MK_CHECK(block);
    *block = NULL;
    MK_CHECK_OBJECT(pool, POOL);
    MK_CHECK_WAIT(timeout_ticks);
    return MK_PoolAllocUnchecked(pool, block, timeout_ticks);
}

static bool is_block(const MK_POOL *pool, const uint8_t *block)
{
    return block >= pool->start && block < pool->end &&
           (size_t)(block - pool->start) % pool->block_bytes == 0;
}

MK_STATUS MK_PoolFree(MK_POOL *pool, void *block)
{
    MK_CHECK_OBJECT(pool, POOL);
    MK_CHECK(is_block(pool, block));
    return MK_PoolFreeUnchecked(pool, block);
}

MK_STATUS MK_QueueSend(MK_QUEUE *queue, const void *message,
                       uint32_t timeout_ticks)
{
    MK_CHECK_OBJECT(queue, QUEUE);
    MK_CHECK(message);
    MK_CHECK_WAIT(timeout_ticks);
    return MK_QueueSendUnchecked(queue, message, timeout_ticks);
}

MK_STATUS MK_QueueReceive(MK_QUEUE *queue, void *message,
                          uint32_t timeout_ticks)
{
    MK_CHECK_OBJECT(queue, QUEUE);
    MK_CHECK(message);
    MK_CHECK_WAIT(timeout_ticks);
    return MK_QueueReceiveUnchecked(queue, message, timeout_ticks);
}

#endif
