/* SPDX-License-Identifier: MIT */
/* CMSIS-RTOS2: semaphores. */
#include "cmsis.h"

struct os_semaphore {
    struct mk_os_head head;
    MK_SEMAPHORE semaphore;
};

_Static_assert(sizeof(struct os_semaphore) <= MK_OS_SEMAPHORE_BYTES,
               "see irtos/cmsis.h");

osSemaphoreId_t osSemaphoreNew(uint32_t limit, uint32_t count,
                               const osSemaphoreAttr_t *attr)
{
    struct mk_os_memory memory = MK_OS_MEMORY(attr);

    if (!mk_os_begin_new(&memory, sizeof(struct os_semaphore), 0)) {
        return NULL;
    }

    struct os_semaphore *semaphore = memory.block;
    const char *name = memory.name ? memory.name : "semaphore";

    return mk_os_end_new(
        &memory, MK_OS_SEMAPHORE,
        MK_SemaphoreCreate(&semaphore->semaphore, name, count, limit));
}

osStatus_t osSemaphoreDelete(osSemaphoreId_t id)
{
    struct os_semaphore *semaphore = id;
    osStatus_t result = mk_os_begin_delete(id, MK_OS_SEMAPHORE);

    if (result != osOK) {
        return result;
    }
    MK_SemaphoreDelete(&semaphore->semaphore);
    return mk_os_end_delete(&semaphore->head);
}

const char *osSemaphoreGetName(osSemaphoreId_t id)
{
    return mk_os_name(id, MK_OS_SEMAPHORE);
}

static MK_NOINLINE osStatus_t wait_for_os_token(struct os_semaphore *semaphore,
                                                uint32_t timeout,
                                                uint32_t irq_state)
{
    return mk_os_status(
        MK_OS_WAIT(timeout, mk_semaphore_take(&semaphore->semaphore, timeout,
                                              irq_state)),
        timeout);
}

osStatus_t osSemaphoreAcquire(osSemaphoreId_t id, uint32_t timeout)
{
    struct os_semaphore *semaphore = id;
    uint32_t irq_state = mk_critical_enter();

    if (!mk_os_may_use(id, MK_OS_SEMAPHORE, timeout)) {
        return mk_os_leave(irq_state, osErrorParameter);
    }
    if (MK_UNLIKELY(!mk_semaphore_try_take(&semaphore->semaphore))) {
        return wait_for_os_token(semaphore, timeout, irq_state);
    }
    return mk_os_leave(irq_state, osOK);
}

static MK_NOINLINE osStatus_t give_os_token(struct os_semaphore *semaphore,
                                            uint32_t irq_state)
{
    return mk_os_status(mk_semaphore_give(&semaphore->semaphore, irq_state), 0);
}

osStatus_t osSemaphoreRelease(osSemaphoreId_t id)
{
    struct os_semaphore *semaphore = id;
    uint32_t irq_state = mk_critical_enter();

    if (!mk_os_is(id, MK_OS_SEMAPHORE)) {
        return mk_os_leave(irq_state, osErrorParameter);
    }
    if (MK_UNLIKELY(!mk_semaphore_try_give(&semaphore->semaphore))) {
        return give_os_token(semaphore, irq_state);
    }
    return mk_os_leave(irq_state, osOK);
}

uint32_t osSemaphoreGetCount(osSemaphoreId_t id)
{
    const struct os_semaphore *semaphore = id;

    return mk_os_is(id, MK_OS_SEMAPHORE)
               ? MK_SemaphoreCount(&semaphore->semaphore)
               : 0;
}
