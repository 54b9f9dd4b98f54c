/* SPDX-License-Identifier: MIT */
/* Pools of fixed-size blocks. Waiters are served by priority, then in order. */
#ifndef IRTOS_POOL_H
#define IRTOS_POOL_H

#include <irtos/types.h>

MK_BEGIN_DECLS

typedef struct {
    MK_OBJECT object;
    void *free;
    uint8_t *start;
    uint8_t *end;
    uint32_t block_bytes;
} MK_POOL;

/*
 * Cuts `storage` into blocks, with no overhead. Its address and `block_bytes`
 * are multiples of 4, and it holds at least one block. Anywhere.
 */
MK_STATUS MK_PoolCreate(MK_POOL *pool, const char *name, size_t block_bytes,
                        void *storage, size_t storage_bytes);

/* Waiters get MK_ERR_DELETED. No handler. */
MK_STATUS MK_PoolDelete(MK_POOL *pool);

/* On an error `*block` is NULL. Waits. */
MK_STATUS MK_PoolAlloc(MK_POOL *pool, void **block, uint32_t timeout_ticks);

/* A debug build checks that the block is this pool's. Anywhere. */
MK_STATUS MK_PoolFree(MK_POOL *pool, void *block);

MK_END_DECLS

#endif
