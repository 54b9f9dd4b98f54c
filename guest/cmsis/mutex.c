/* SPDX-License-Identifier: MIT */
/*
 * CMSIS-RTOS2: mutexes. A native one is always recursive and robust, so this
 * takes those two away where they were not asked for.
 */
#include "cmsis.h"

struct os_mutex {
    struct mk_os_head head;
    MK_MUTEX mutex;
    bool recursive;
    bool robust;

    /* Its owner ended holding it. Later takers wait here, for nothing. */
    bool stuck;
    MK_SEMAPHORE never;
};

_Static_assert(sizeof(struct os_mutex) <= MK_OS_MUTEX_BYTES,
               "see irtos/cmsis.h");

static const char *native_mutex_name(const char *name)
{
    return name ? name : "mutex";
}

osMutexId_t osMutexNew(const osMutexAttr_t *attr)
{
    struct mk_os_memory memory = MK_OS_MEMORY(attr);
    uint32_t bits = attr ? attr->attr_bits : 0;

    if (!mk_os_begin_new(&memory, sizeof(struct os_mutex), 0)) {
        return NULL;
    }

    struct os_mutex *mutex = memory.block;
    MK_STATUS status = MK_ERR_STATE;

    if (!mk_os_is(mutex, MK_OS_MUTEX) || !mutex->stuck) {
        status = MK_MutexCreate(&mutex->mutex, native_mutex_name(memory.name),
                                bits & osMutexPrioInherit ? MK_INHERIT
                                                          : MK_NO_INHERIT);
    }
    if (status == MK_OK) {
        mutex->recursive = bits & osMutexRecursive;
        mutex->robust = bits & osMutexRobust;
        mutex->stuck = false;
    }
    return mk_os_end_new(&memory, MK_OS_MUTEX, status);
}

osStatus_t osMutexDelete(osMutexId_t id)
{
    struct os_mutex *mutex = id;
    osStatus_t result = mk_os_lock(id, MK_OS_MUTEX);

    if (result != osOK) {
        return result;
    }
    mk_os_orphan_waits(mutex);
    MK_MutexDelete(&mutex->mutex);
    if (mutex->stuck) {
        MK_SemaphoreDelete(&mutex->never);
    }
    return mk_os_end_delete(&mutex->head);
}

const char *osMutexGetName(osMutexId_t id)
{
    return mk_os_name(id, MK_OS_MUTEX);
}

/*
 * Takes the status of a native lock, and lets go again if the mutex is stuck.
 */
static MK_STATUS refuse_if_stuck(struct os_mutex *mutex, MK_STATUS status)
{
    if (status == MK_ABANDONED && !mutex->robust && !mutex->stuck) {
        MK_SemaphoreCreate(&mutex->never, native_mutex_name(mutex->head.name),
                           0, 1);
        mutex->stuck = true;
    }
    if (status < MK_OK || !mutex->stuck) {
        return status;
    }
    MK_MutexUnlock(&mutex->mutex);
    return MK_ERR_TIMEOUT;
}

static MK_STATUS wait_for_os_mutex(struct os_mutex *mutex, uint32_t timeout)
{
    struct mk_os_wait wait = { mutex, NULL };
    uint32_t start_tick = MK_TickCount();

    mk_os_set_wait(&wait);

    MK_STATUS status = MK_MutexLock(&mutex->mutex, timeout);

    if (status >= MK_OK) {
        MK_SchedulerLock();
        status = wait.object ? refuse_if_stuck(mutex, status) : MK_ERR_DELETED;
        MK_SchedulerUnlock();
        if (status == MK_ERR_TIMEOUT && wait.object) {
            status = MK_SemaphoreGet(&mutex->never,
                                     mk_os_ticks_left(timeout, start_tick));
        }
    }
    mk_os_set_wait(NULL);
    return status;
}

osStatus_t osMutexAcquire(osMutexId_t id, uint32_t timeout)
{
    struct os_mutex *mutex = id;
    osStatus_t result = mk_os_check(id, MK_OS_MUTEX);

    if (result != osOK) {
        return result;
    }
    if (!mutex->recursive && MK_MutexOwner(&mutex->mutex) == MK_TaskSelf()) {
        return MK_TaskSelf() ? osErrorResource : osError;
    }

    MK_STATUS status =
        refuse_if_stuck(mutex, MK_MutexLock(&mutex->mutex, MK_NO_WAIT));

    if (status == MK_ERR_TIMEOUT && timeout) {
        status = wait_for_os_mutex(mutex, timeout);
    }
    return mk_os_status(status, timeout);
}

osStatus_t osMutexRelease(osMutexId_t id)
{
    struct os_mutex *mutex = id;
    osStatus_t result = mk_os_check(id, MK_OS_MUTEX);

    return result == osOK ? mk_os_status(MK_MutexUnlock(&mutex->mutex), 0)
                          : result;
}

osThreadId_t osMutexGetOwner(osMutexId_t id)
{
    const struct os_mutex *mutex = id;

    if (mk_os_check(id, MK_OS_MUTEX) != osOK || mutex->stuck) {
        return NULL;
    }
    return mk_os_id_of(MK_MutexOwner(&mutex->mutex));
}
