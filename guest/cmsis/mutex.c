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
    bool stuck; /* its owner ended holding it */

    /* Where a taker waits that can never have it. Its type is 0 until then. */
    MK_OBJECT never;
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
        mutex->never.type = 0;
    }
    return mk_os_end_new(&memory, MK_OS_MUTEX, status);
}

osStatus_t osMutexDelete(osMutexId_t id)
{
    struct os_mutex *mutex = id;
    osStatus_t result = mk_os_begin_delete(id, MK_OS_MUTEX);

    if (result != osOK) {
        return result;
    }
    MK_MutexDelete(&mutex->mutex);
    mk_object_unpin_all(&mutex->mutex.object);
    mk_object_delete(&mutex->never, mk_critical_enter());
    return mk_os_end_delete(&mutex->head);
}

const char *osMutexGetName(osMutexId_t id)
{
    return mk_os_name(id, MK_OS_MUTEX);
}

/* Undoes mk_preempt_lock(), and waits until the time is up or a delete. */
static MK_STATUS wait_in_vain(struct os_mutex *mutex, uint32_t timeout)
{
    if (!mutex->never.type) {
        mk_object_init(&mutex->never, MK_TYPE(SEMAPHORE),
                       native_mutex_name(mutex->head.name));
    }
    return mk_os_unlock_and_wait(&mutex->never, timeout);
}

/* What is left of a time-out that began at `start_tick`. */
static uint32_t os_ticks_left(uint32_t timeout, uint32_t start_tick)
{
    uint32_t gone = mk_handled_tick - start_tick;

    if (timeout == osWaitForever) {
        return MK_FOREVER;
    }
    return gone < timeout ? timeout - gone : MK_NO_WAIT;
}

/* A task that is handed a stuck mutex lets go again, and waits on in vain. */
static MK_STATUS wait_for_os_mutex(struct os_mutex *mutex, uint32_t timeout,
                                   uint32_t irq_state)
{
    uint32_t start_tick = mk_handled_tick;

    /* For mk_os_is_orphan(), even if the lock need not wait. */
    mk_cpu.current->t_WaitObject = &mutex->mutex.object;

    MK_STATUS status = mk_mutex_take(&mutex->mutex, timeout, irq_state);

    if (status < MK_OK) {
        return status;
    }
    mk_preempt_lock();
    if (mk_os_is_orphan()) {
        status = MK_ERR_DELETED;
    } else if (mutex->stuck || (status == MK_ABANDONED && !mutex->robust)) {
        mutex->stuck = true;
        MK_MutexUnlock(&mutex->mutex);
        return wait_in_vain(mutex, os_ticks_left(timeout, start_tick));
    }
    mk_preempt_unlock();
    return status;
}

static MK_NOINLINE osStatus_t acquire_slowly(struct os_mutex *mutex,
                                             uint32_t timeout,
                                             uint32_t irq_state)
{
    if (mutex->mutex.owner != mk_cpu.current) {
        return mk_os_status(
            MK_OS_WAIT(timeout, wait_for_os_mutex(mutex, timeout, irq_state)),
            timeout);
    }

    /* A wait for oneself is a deadlock, unless it has a time-out. */
    if (timeout == osWaitForever) {
        return mk_os_leave(irq_state, osErrorResource);
    }
    mk_preempt_disable();
    mk_critical_exit(irq_state);
    return mk_os_status(MK_OS_WAIT(timeout, wait_in_vain(mutex, timeout)),
                        timeout);
}

osStatus_t osMutexAcquire(osMutexId_t id, uint32_t timeout)
{
    struct os_mutex *mutex = id;
    uint32_t irq_state = mk_critical_enter();
    osStatus_t result = mk_os_check(id, MK_OS_MUTEX);
    const MK_TASK *self = mk_cpu.current;

    if (MK_UNLIKELY(result != osOK || !self || self == &mk_idle)) {
        return mk_os_leave(irq_state, result != osOK ? result : osError);
    }

    const MK_TASK *owner = mutex->mutex.owner;

    if (MK_UNLIKELY(owner ? owner != self || !mutex->recursive
                          : mutex->mutex.abandoned || mutex->stuck)) {
        return acquire_slowly(mutex, timeout, irq_state);
    }
    mk_mutex_take(&mutex->mutex, MK_NO_WAIT, irq_state);
    return osOK;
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
    uint32_t irq_state = mk_critical_enter();
    osThreadId_t owner = mk_os_check(id, MK_OS_MUTEX) == osOK && !mutex->stuck
                             ? mk_os_id_of(mutex->mutex.owner)
                             : NULL;

    mk_critical_exit(irq_state);
    return owner;
}
