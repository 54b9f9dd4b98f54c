/* SPDX-License-Identifier: MIT */
/* CMSIS-RTOS2: memory pools. A native one neither counts nor checks blocks. */
#include "cmsis.h"

struct os_pool {
    struct mk_os_head head;
    MK_POOL pool;
    uint32_t capacity;

    /*
     * The blocks that are not in the free list, with which this changes in one
     * step. A block that is handed to a waiter stays used.
     */
    uint32_t used;

    /* A block's size is an odd number times 2^twos: see block_number(). */
    uint32_t odd_inverse;
    uint32_t twos;
};

_Static_assert(sizeof(struct os_pool) <= MK_OS_MEMORY_POOL_BYTES,
               "see irtos/cmsis.h");

/* Modulo 2^32. Each of Newton's steps doubles the bits that are right, from 3.
 */
static uint32_t inverse_of(uint32_t odd)
{
    uint32_t inverse = odd;

    while (inverse * odd != 1) {
        inverse *= 2 - inverse * odd;
    }
    return inverse;
}

/*
 * Exact division, by a multiplication. It maps the multiples of the size to
 * their quotients, and is one to one, so any other address gives a number that
 * no block has.
 */
static uint32_t block_number(const struct os_pool *pool, const void *block)
{
    uint32_t product =
        ((uintptr_t)block - (uintptr_t)pool->pool.start) * pool->odd_inverse;

    return product >> pool->twos | product << (-pool->twos & 31);
}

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
        pool->twos = mk_port_lowest_bit(block_bytes);
        pool->odd_inverse = inverse_of(block_bytes >> pool->twos);
        pool->capacity = blocks;
        pool->used = 0;
    }
    return mk_os_end_new(&memory, MK_OS_MEMORY_POOL, status);
}

osStatus_t osMemoryPoolDelete(osMemoryPoolId_t id)
{
    struct os_pool *pool = id;
    osStatus_t result = mk_os_begin_delete(id, MK_OS_MEMORY_POOL);

    if (result != osOK) {
        return result;
    }
    MK_PoolDelete(&pool->pool);
    mk_object_unpin_all(&pool->pool.object);
    return mk_os_end_delete(&pool->head);
}

const char *osMemoryPoolGetName(osMemoryPoolId_t id)
{
    return mk_os_name(id, MK_OS_MEMORY_POOL);
}

static MK_NOINLINE void *wait_for_os_block(struct os_pool *pool,
                                           uint32_t timeout, uint32_t irq_state)
{
    void *block = NULL;
    MK_STATUS status = MK_OS_WAIT(
        timeout, mk_wait(&pool->pool.object, &block, timeout, irq_state));

    /* A block of a pool that has gone meanwhile may be memory that is freed. */
    return status == MK_OK && !mk_os_is_orphan() ? block : NULL;
}

void *osMemoryPoolAlloc(osMemoryPoolId_t id, uint32_t timeout)
{
    struct os_pool *pool = id;
    uint32_t irq_state = mk_critical_enter();
    void *block = NULL;

    if (mk_os_may_use(id, MK_OS_MEMORY_POOL, timeout)) {
        block = mk_pool_try_take(&pool->pool);
        if (MK_UNLIKELY(!block)) {
            return wait_for_os_block(pool, timeout, irq_state);
        }
        pool->used++;
    }
    mk_critical_exit(irq_state);
    return block;
}

static MK_NOINLINE osStatus_t hand_over_os_block(struct os_pool *pool,
                                                 void *block,
                                                 uint32_t irq_state)
{
    return mk_os_status(mk_pool_give(&pool->pool, block, irq_state), 0);
}

osStatus_t osMemoryPoolFree(osMemoryPoolId_t id, void *block)
{
    struct os_pool *pool = id;
    uint32_t irq_state = mk_critical_enter();

    if (MK_UNLIKELY(!mk_os_is(id, MK_OS_MEMORY_POOL) ||
                    block_number(pool, block) >= pool->capacity)) {
        return mk_os_leave(irq_state, osErrorParameter);
    }

    uint32_t used = pool->used;

    if (MK_UNLIKELY(!used)) {
        return mk_os_leave(irq_state, osErrorResource);
    }
    if (MK_UNLIKELY(!mk_pool_try_give(&pool->pool, block))) {
        return hand_over_os_block(pool, block, irq_state);
    }
    pool->used = used - 1;
    return mk_os_leave(irq_state, osOK);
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
    return os_pool_or_none(id)->pool.block_bytes;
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
