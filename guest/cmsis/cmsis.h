/* SPDX-License-Identifier: MIT */
/*
 * CMSIS-RTOS2, on the public API and malloc().
 *
 * A control block is a head and a native object, and an id is its address. The
 * native object has the same name, so the tools show it as they do any
 * other. Nothing here looks inside a native object.
 *
 * A thread may be terminated at any instruction. So a call that takes several
 * steps holds the scheduler's lock or has interrupts off, and one that waits
 * leaves a struct mk_os_wait for whoever ends the thread.
 */
#ifndef MK_CMSIS_H
#define MK_CMSIS_H

#include <cmsis_os2.h>
#include <irtos/cmsis.h>
#include <irtos/irtos.h>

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

static inline bool mk_os_is(const void *id, enum mk_os_kind kind)
{
    return id && (uintptr_t)id % 4 == 0 &&
           ((const struct mk_os_head *)id)->tag == (uintptr_t)id + kind;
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

/* The scheduler's lock, for a call that handlers make too. They need none. */
static inline void mk_os_hold_threads(void)
{
    if (!MK_CountNesting) {
        MK_SchedulerLock();
    }
}

static inline void mk_os_release_threads(void)
{
    if (!MK_CountNesting) {
        MK_SchedulerUnlock();
    }
}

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
 * Ends the id of a thread that may still be on its stack. Its memory is freed
 * by the next call of this layer that uses the heap.
 */
void mk_os_retire(struct mk_os_head *head);

/* Threads and their waits: thread.c. */

struct mk_os_thread {
    struct mk_os_head head;
    struct mk_os_wait *volatile wait;
    MK_TASK task;
    struct mk_os_thread *next; /* among those that have not ended */
    uint32_t stack_bytes;      /* as asked for */
    bool joinable;
    bool being_joined;
};

/*
 * A native task has an id as well, but it is not a live one. NULL stays NULL.
 */
static inline osThreadId_t mk_os_id_of(MK_TASK *task)
{
    return task ? (char *)task - offsetof(struct mk_os_thread, task) : NULL;
}

/* A call of this layer that waits. It is on the stack of the caller. */
struct mk_os_wait {
    /* What the call will touch afterwards. NULL once that has been deleted. */
    void *object;

    /* If the thread ends in the call, this gives back what it was handed. */
    void (*undo)(struct mk_os_wait *wait);
};

/*
 * Says that the caller is in such a call, or with NULL that it has left it.
 * Only these waits may be cut short, as those of drivers and libraries do not
 * expect it.
 */
static inline void mk_os_set_wait(struct mk_os_wait *wait)
{
    struct mk_os_thread *self = mk_os_id_of(MK_TaskSelf());

    if (mk_os_is(self, MK_OS_THREAD)) {
        self->wait = wait;
    }
}

/* The status of a native call that waits, and that leaves nothing to undo. */
#define MK_OS_WAIT(call)                               \
    __extension__({                                    \
        struct mk_os_wait plain_wait = { NULL, NULL }; \
        mk_os_set_wait(&plain_wait);                   \
        MK_STATUS wait_status = (call);                \
        mk_os_set_wait(NULL);                          \
        wait_status;                                   \
    })

/* Tells the waits for an object that it is going. The scheduler is locked. */
void mk_os_orphan_waits(const void *object);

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

/* What is left of a time-out that began at `start_tick`. */
static inline uint32_t mk_os_ticks_left(uint32_t timeout, uint32_t start_tick)
{
    uint32_t gone = (uint32_t)MK_TickCount() - start_tick;

    if (timeout == osWaitForever) {
        return MK_FOREVER;
    }
    return gone < timeout ? timeout - gone : MK_NO_WAIT;
}

#endif
