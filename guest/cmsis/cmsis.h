/* SPDX-License-Identifier: MIT */
/*
 * CMSIS-RTOS2, on the native objects and malloc().
 *
 * A control block is a head and a native object, and an id is its address. The
 * native object has the same name, so the tools show it as they do any other.
 *
 * A thread may be terminated, and an object deleted, at any instruction. So a
 * call that takes several steps holds the scheduler's lock or has IRQ off. A
 * waiter is handed what it waits for, and after its wait it leaves the object
 * alone.
 */
#ifndef MK_CMSIS_H
#define MK_CMSIS_H

#include <cmsis_os2.h>
#include <irtos/cmsis.h>

#include "../kernel/sync/sync.h"

/* Control blocks: object.c. */

enum mk_os_kind {
    MK_OS_THREAD = 0x51000000,
    MK_OS_TIMER = 0x52000000,
    MK_OS_EVENT_FLAGS = 0x53000000,
    MK_OS_MUTEX = 0x54000000,
    MK_OS_SEMAPHORE = 0x55000000,
    MK_OS_MEMORY_POOL = 0x56000000,
    MK_OS_MESSAGE_QUEUE = 0x57000000,
};

struct mk_os_head {
    /* While it lives, its address plus its kind: no copy or leftover has it. */
    volatile uintptr_t tag;
    const char *name; /* as given, so it may be NULL */
    void *heap_block; /* all that it has from the heap, or NULL */
};

static MK_INLINE bool mk_os_is(const void *id, enum mk_os_kind kind)
{
    /* One test for both NULL and an address that is not aligned. */
    uint32_t word_number = (uintptr_t)id >> 2 | (uintptr_t)id << 30;

    /* A handler of zero latency may make no call, so it is given no id. */
    return !MK_UNLIKELY((MK_DEBUG && mk_port_in_zero_latency_irq()) ||
                        word_number - 1 >= UINT32_MAX / 4 ||
                        ((const struct mk_os_head *)id)->tag !=
                            (uintptr_t)id + kind);
}

/* The same for a call with a time-out, which in a handler must be 0. */
static MK_INLINE bool mk_os_may_use(const void *id, enum mk_os_kind kind,
                                    uint32_t timeout)
{
    return mk_os_is(id, kind) && !MK_UNLIKELY(timeout && MK_CountNesting);
}

/* Leaves the critical section, and returns `result`. */
static MK_INLINE osStatus_t mk_os_leave(uint32_t irq_state, osStatus_t result)
{
    mk_critical_exit(irq_state);
    return result;
}

static inline const char *mk_os_name(const void *id, enum mk_os_kind kind)
{
    return mk_os_is(id, kind) ? ((const struct mk_os_head *)id)->name : NULL;
}

/* For a call that handlers may not make: osOK, or why it cannot go on. */
static inline osStatus_t mk_os_check(const void *id, enum mk_os_kind kind)
{
    if (MK_CountNesting) {
        return osErrorISR;
    }
    return mk_os_is(id, kind) ? osOK : osErrorParameter;
}

/* The same, and after osOK the caller has the scheduler locked. */
osStatus_t mk_os_lock(const void *id, enum mk_os_kind kind);

/* mk_os_lock(), and after osOK the id has ended, so handlers keep out. */
osStatus_t mk_os_begin_delete(void *id, enum mk_os_kind kind);

/* An object's memory, first as the application gave it, and then all of it. */
struct mk_os_memory {
    const char *name;
    void *block;
    size_t block_bytes;
    void *data;
    size_t data_bytes;
    void *heap_block;
};

#define MK_OS_MEMORY(attr)                                            \
    ((attr) ? (struct mk_os_memory){ .name = (attr)->name,            \
                                     .block = (attr)->cb_mem,         \
                                     .block_bytes = (attr)->cb_size } \
            : (struct mk_os_memory){ 0 })

/*
 * A New call creates its native object between these two, with the scheduler
 * locked. The first checks the memory that was given, and allocates the rest;
 * if it fails, the call ends there. The second returns the id, or NULL.
 */
bool mk_os_begin_new(struct mk_os_memory *memory, size_t block_bytes,
                     uint64_t data_bytes);
void *mk_os_end_new(const struct mk_os_memory *memory, enum mk_os_kind kind,
                    MK_STATUS status);

/* Ends an id and frees its memory, then undoes mk_os_lock(). Returns osOK. */
osStatus_t mk_os_end_delete(struct mk_os_head *head);

/*
 * Ends the id of a thread whose MK_TASK is still in use. Its memory is freed
 * by the second of these, or by the next call of this layer that uses the heap.
 */
void mk_os_retire(struct mk_os_head *head);
void mk_os_free_retired(void);

/*
 * Any task may make any call, and a native task has no control block. So what
 * this layer knows of a task is in two spare bytes of the MK_TASK.
 */

/* Whether the task is inside a struct mk_os_thread. */
#define MK_OS_IS_THREAD(task) ((task)->t_Timeout.node.mark)

/*
 * Whether the task is in a call of this layer that may wait. Only those waits
 * may be cut short, as those of drivers and libraries do not expect it.
 */
#define MK_OS_IS_WAITING(task) ((task)->t_WaitNode.mark)

/* The result of a native call that may wait for `timeout`. */
#define MK_OS_WAIT(timeout, call)                            \
    __extension__({                                          \
        MK_TASK *waiter = (timeout) ? mk_cpu.current : NULL; \
        if (waiter) {                                        \
            MK_OS_IS_WAITING(waiter) = true;                 \
        }                                                    \
        __auto_type wait_status = (call);                    \
        if (waiter) {                                        \
            MK_OS_IS_WAITING(waiter) = false;                \
        }                                                    \
        wait_status;                                         \
    })

/*
 * After a wait that succeeded: whether its object was deleted before the caller
 * could run. The delete has then called mk_object_unpin_all().
 */
static inline bool mk_os_is_orphan(void)
{
    return !mk_cpu.current->t_WaitObject;
}

/* mk_preempt_unlock() and mk_wait(), with no other task running in between. */
MK_STATUS mk_os_unlock_and_wait(MK_OBJECT *object, uint32_t timeout);

/* Threads. */

struct mk_os_thread {
    struct mk_os_head head;
    struct mk_os_thread *next; /* among those that have not ended */
    MK_TASK task;
    uint32_t stack_bytes; /* as asked for */
    bool joinable;
};

/* A native task's id is its address plus this, which no control block's is. */
#define MK_OS_NATIVE_ID 1

/* NULL stays NULL. */
static inline osThreadId_t mk_os_id_of(MK_TASK *task)
{
    if (!task) {
        return NULL;
    }
    return MK_OS_IS_THREAD(task)
               ? (osThreadId_t)MK_CONTAINER(task, struct mk_os_thread, task)
               : (char *)task + MK_OS_NATIVE_ID;
}

/* NULL unless the id is a thread's, or a native task's that has not ended. */
static MK_INLINE MK_TASK *mk_os_task_of(osThreadId_t id)
{
    if (mk_os_is(id, MK_OS_THREAD)) {
        return &((struct mk_os_thread *)id)->task;
    }

    MK_TASK *task = (MK_TASK *)((uintptr_t)id - MK_OS_NATIVE_ID);

    return task && (uintptr_t)task % _Alignof(MK_TASK) == 0 &&
                   task->t_Ending.type == MK_TYPE(JOIN)
               ? task
               : NULL;
}

/* The result of a call that was given `timeout`. */
static inline osStatus_t mk_os_status(MK_STATUS status, uint32_t timeout)
{
    if (status >= MK_OK) {
        return osOK;
    }
    if (status == MK_ERR_TIMEOUT && timeout) {
        return osErrorTimeout;
    }
    return status == MK_ERR_CONTEXT ? osError : osErrorResource;
}

#endif
