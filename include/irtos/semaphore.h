/* SPDX-License-Identifier: MIT */
/* Counting semaphores. Waiters are served by priority, then in order. */
#ifndef IRTOS_SEMAPHORE_H
#define IRTOS_SEMAPHORE_H

#include <irtos/types.h>

MK_BEGIN_DECLS

typedef struct {
    MK_OBJECT object;
    uint32_t count;
    uint32_t fast_limit; /* the limit, or 0 when a put may have more to do */
    uint32_t limit;
} MK_SEMAPHORE;

/* A limit of 1 makes a binary semaphore. Anywhere. */
MK_STATUS MK_SemaphoreCreate(MK_SEMAPHORE *semaphore, const char *name,
                             uint32_t count, uint32_t limit);

/* Waiters get MK_ERR_DELETED. No handler. */
MK_STATUS MK_SemaphoreDelete(MK_SEMAPHORE *semaphore);

/* Waits. */
MK_STATUS MK_SemaphoreGet(MK_SEMAPHORE *semaphore, uint32_t timeout_ticks);

/* MK_ERR_FULL at the limit. Anywhere. */
MK_STATUS MK_SemaphorePut(MK_SEMAPHORE *semaphore);

/* Anywhere. */
uint32_t MK_SemaphoreCount(const MK_SEMAPHORE *semaphore);

MK_END_DECLS

#endif
