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
    osStatus_t result = mk_os_lock(id, MK_OS_SEMAPHORE);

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

osStatus_t osSemaphoreAcquire(osSemaphoreId_t id, uint32_t timeout)
{
    struct os_semaphore *semaphore = id;

    if (!mk_os_is(id, MK_OS_SEMAPHORE) || (timeout && MK_CountNesting)) {
        return osErrorParameter;
    }
    if (MK_SemaphoreGet(&semaphore->semaphore, MK_NO_WAIT) == MK_OK) {
        return osOK;
    }
    if (!timeout) {
        return osErrorResource;
    }
    return mk_os_status(
        MK_OS_WAIT(MK_SemaphoreGet(&semaphore->semaphore, timeout)), timeout);
}

osStatus_t osSemaphoreRelease(osSemaphoreId_t id)
{
    struct os_semaphore *semaphore = id;

    if (!mk_os_is(id, MK_OS_SEMAPHORE)) {
        return osErrorParameter;
    }
    return MK_SemaphorePut(&semaphore->semaphore) == MK_OK ? osOK
                                                           : osErrorResource;
}

uint32_t osSemaphoreGetCount(osSemaphoreId_t id)
{
    const struct os_semaphore *semaphore = id;

    return mk_os_is(id, MK_OS_SEMAPHORE)
               ? MK_SemaphoreCount(&semaphore->semaphore)
               : 0;
}
