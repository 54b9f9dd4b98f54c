/* SPDX-License-Identifier: MIT */
/* CMSIS-RTOS2: memory pools. A native one neither counts nor checks blocks. */
#include "cmsis.h"

struct os_pool {
    struct mk_os_head head;
    MK_POOL pool;
    char *blocks;
    uint32_t block_bytes;
    uint32_t capacity;
    uint32_t used; /* changes with interrupts off */
};

_Static_assert(sizeof(struct os_pool) <= MK_OS_MEMORY_POOL_BYTES,
               "see irtos/cmsis.h");

osMemoryPoolId_t osMemoryPoolNew(uint32_t blocks, uint32_t block_bytes,
                                 const osMemoryPoolAttr_t *attr)
{
    struct mk_os_memory memory = MK_OS_MEMORY(attr);
    uint64_t data_bytes = MK_OS_POOL_DATA_BYTES(blocks, (uint64_t)block_bytes);

    if (attr) {
        memory.data = attr->mp_mem;
        memory.data_bytes = attr->mp_size;
    }
    if (!data_bytes ||
        !mk_os_begin_new(&memory, sizeof(struct os_pool), data_bytes)) {
        return NULL;
    }
    block_bytes = MK_OS_POOL_DATA_BYTES(1, block_bytes);

    struct os_pool *pool = memory.block;
    MK_STATUS status =
        MK_PoolCreate(&pool->pool, memory.name ? memory.name : "pool",
                      block_bytes, memory.data, data_bytes);

    if (status == MK_OK) {
        pool->blocks = memory.data;
        pool->block_bytes = block_bytes;
        pool->capacity = blocks;
        pool->used = 0;
    }
    return mk_os_end_new(&memory, MK_OS_MEMORY_POOL, status);
}

osStatus_t osMemoryPoolDelete(osMemoryPoolId_t id)
{
    struct os_pool *pool = id;
    osStatus_t result = mk_os_lock(id, MK_OS_MEMORY_POOL);

    if (result != osOK) {
        return result;
    }
    mk_os_orphan_waits(pool);
    MK_PoolDelete(&pool->pool);
    return mk_os_end_delete(&pool->head);
}

const char *osMemoryPoolGetName(osMemoryPoolId_t id)
{
    return mk_os_name(id, MK_OS_MEMORY_POOL);
}

static void *wait_for_os_block(struct os_pool *pool, uint32_t timeout)
{
    struct mk_os_wait wait = { pool, NULL };
    void *block;

    mk_os_set_wait(&wait);
    MK_PoolAlloc(&pool->pool, &block, timeout);

    uint32_t state = MK_IntDisable();

    mk_os_set_wait(NULL);
    block = wait.object ? block : NULL;
    if (block) {
        pool->used++;
    }
    MK_IntRestore(state);
    return block;
}

void *osMemoryPoolAlloc(osMemoryPoolId_t id, uint32_t timeout)
{
    struct os_pool *pool = id;
    void *block;

    if (!mk_os_is(id, MK_OS_MEMORY_POOL) || (timeout && MK_CountNesting)) {
        return NULL;
    }

    uint32_t state = MK_IntDisable();

    if (MK_PoolAlloc(&pool->pool, &block, MK_NO_WAIT) == MK_OK) {
        pool->used++;
    }
    MK_IntRestore(state);
    return block || !timeout ? block : wait_for_os_block(pool, timeout);
}

static bool is_os_block(const struct os_pool *pool, const void *block)
{
    uint32_t offset = (uintptr_t)block - (uintptr_t)pool->blocks;
    uint32_t bytes = pool->block_bytes;

    /* The processor has no division, and most sizes need none. */
    return offset < pool->capacity * bytes &&
           !(bytes & (bytes - 1) ? offset % bytes : offset & (bytes - 1));
}

osStatus_t osMemoryPoolFree(osMemoryPoolId_t id, void *block)
{
    struct os_pool *pool = id;

    if (!mk_os_is(id, MK_OS_MEMORY_POOL) || !is_os_block(pool, block)) {
        return osErrorParameter;
    }

    uint32_t state = MK_IntDisable();
    osStatus_t result = pool->used ? osOK : osErrorResource;

    if (result == osOK) {
        pool->used--;
        MK_PoolFree(&pool->pool, block);
    }
    MK_IntRestore(state);
    return result;
}

/* An id that is not a pool's has figures of 0. */
static const struct os_pool *os_pool_or_none(osMemoryPoolId_t id)
{
    static const struct os_pool none;

    return mk_os_is(id, MK_OS_MEMORY_POOL) ? id : &none;
}

uint32_t osMemoryPoolGetCapacity(osMemoryPoolId_t id)
{
    return os_pool_or_none(id)->capacity;
}

uint32_t osMemoryPoolGetBlockSize(osMemoryPoolId_t id)
{
    return os_pool_or_none(id)->block_bytes;
}

uint32_t osMemoryPoolGetCount(osMemoryPoolId_t id)
{
    return os_pool_or_none(id)->used;
}

uint32_t osMemoryPoolGetSpace(osMemoryPoolId_t id)
{
    const struct os_pool *pool = os_pool_or_none(id);

    return pool->capacity - pool->used;
}
