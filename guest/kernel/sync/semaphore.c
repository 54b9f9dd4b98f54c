/* SPDX-License-Identifier: MIT */
/* Counting semaphores. */
#include "sync.h"

MK_COMPACT MK_STATUS MK_SemaphoreCreate(MK_SEMAPHORE *semaphore,
                                        const char *name, uint32_t count,
                                        uint32_t limit)
{
    if (!semaphore || !name || !limit || count > limit) {
        return MK_ERR_ARGUMENT;
    }
    if (MK_CREATE(semaphore, SEMAPHORE, name) != MK_OK) {
        return MK_ERR_STATE;
    }
    semaphore->count = count;
    semaphore->fast_limit = limit;
    semaphore->limit = limit;
    return MK_OK;
}

MK_COLD MK_STATUS MK_SemaphoreDelete(MK_SEMAPHORE *semaphore)
{
    MK_CHECK_OBJECT(semaphore, SEMAPHORE);
    if (mk_in_handler()) {
        return MK_ERR_CONTEXT;
    }

    uint32_t irq_state = mk_critical_enter();

    semaphore->count = 0;
    semaphore->fast_limit = 0;
    return mk_object_delete(&semaphore->object, irq_state);
}

MK_INLINE MK_STATUS mk_semaphore_take(MK_SEMAPHORE *semaphore,
                                      uint32_t timeout_ticks,
                                      uint32_t irq_state)
{
    if (mk_semaphore_try_take(semaphore)) {
        return mk_critical_return(irq_state, MK_OK);
    }
    semaphore->fast_limit = 0;
    return mk_wait(&semaphore->object, NULL, timeout_ticks, irq_state);
}

MK_STATUS mk_semaphore_get(MK_SEMAPHORE *semaphore, uint32_t timeout_ticks)
{
    return mk_semaphore_take(semaphore, timeout_ticks, mk_critical_enter());
}

MK_INLINE MK_STATUS mk_semaphore_give(MK_SEMAPHORE *semaphore,
                                      uint32_t irq_state)
{
    if (MK_UNLIKELY(!semaphore->object.type)) {
        return mk_critical_return(irq_state, MK_ERR_DELETED);
    }
    if (!mk_list_empty(&semaphore->object.waiters)) {
        mk_wake(mk_first_waiter(&semaphore->object), MK_OK);
        return MK_Schedule(irq_state);
    }
    if (MK_UNLIKELY(semaphore->count == semaphore->limit)) {
        return mk_critical_return(irq_state, MK_ERR_FULL);
    }
    semaphore->count++;
    semaphore->fast_limit = semaphore->limit;
    return mk_critical_return(irq_state, MK_OK);
}

MK_STATUS mk_semaphore_put(MK_SEMAPHORE *semaphore)
{
    return mk_semaphore_give(semaphore, mk_critical_enter());
}

uint32_t MK_SemaphoreCount(const MK_SEMAPHORE *semaphore)
{
    return semaphore->count;
}
