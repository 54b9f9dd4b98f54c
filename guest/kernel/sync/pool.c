/* SPDX-License-Identifier: MIT */
/* Pools of fixed-size blocks. A free one starts with the next one's address. */
#include "sync.h"

MK_COMPACT MK_STATUS MK_PoolCreate(MK_POOL *pool, const char *name,
                                   size_t block_bytes, void *storage,
                                   size_t storage_bytes)
{
    if (!pool || !name || !storage || !block_bytes ||
        (block_bytes | (uintptr_t)storage) % sizeof(void *) ||
        storage_bytes < block_bytes) {
        return MK_ERR_ARGUMENT;
    }
    if (MK_CREATE(pool, POOL, name) != MK_OK) {
        return MK_ERR_STATE;
    }

    uint8_t *block = storage;
    void **link = &pool->free;

    for (; storage_bytes >= block_bytes; storage_bytes -= block_bytes) {
        *link = block;
        link = (void **)block;
        block += block_bytes;
    }
    *link = NULL;
    pool->start = storage;
    pool->end = block;
    pool->block_bytes = block_bytes;
    return MK_OK;
}

MK_COLD MK_STATUS MK_PoolDelete(MK_POOL *pool)
{
    MK_CHECK_OBJECT(pool, POOL);
    if (mk_in_handler()) {
        return MK_ERR_CONTEXT;
    }

    uint32_t irq_state = mk_critical_enter();

    pool->free = NULL;
    return mk_object_delete(&pool->object, irq_state);
}

MK_STATUS mk_pool_alloc(MK_POOL *pool, void **block, uint32_t timeout_ticks)
{
    uint32_t irq_state = mk_critical_enter();

    *block = mk_pool_try_take(pool);
    if (!*block) {
        return mk_wait(&pool->object, block, timeout_ticks, irq_state);
    }
    return mk_critical_return(irq_state, MK_OK);
}

MK_INLINE MK_STATUS mk_pool_give(MK_POOL *pool, void *block, uint32_t irq_state)
{
    if (!pool->object.type) {
        return mk_critical_return(irq_state, MK_ERR_DELETED);
    }
    if (mk_pool_try_give(pool, block)) {
        return mk_critical_return(irq_state, MK_OK);
    }

    MK_TASK *task = mk_first_waiter(&pool->object);

    *(void **)task->t_WaitData = block;
    mk_wake(task, MK_OK);
    return MK_Schedule(irq_state);
}

MK_STATUS mk_pool_free(MK_POOL *pool, void *block)
{
    return mk_pool_give(pool, block, mk_critical_enter());
}
