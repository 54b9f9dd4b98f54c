/* SPDX-License-Identifier: MIT */
/*
 * The objects' calls, for a caller that has already turned IRQ off. CMSIS-RTOS2
 * uses them to check an id and to use its object in one critical section.
 *
 * A `try` step does the usual case, in which nobody waits or wakes, or else
 * changes nothing. A step that returns a status does the whole call, and leaves
 * the critical section. None checks its arguments.
 */
#ifndef MK_STEPS_H
#define MK_STEPS_H

#include "../sched/sched.h"

/* Copies 1 or more bytes. */
#if MK_PORT_FAST_OBJECTS
#define mk_copy mk_port_copy
#else
#define mk_copy __builtin_memcpy
#endif

/* Semaphores. */

static MK_INLINE bool mk_semaphore_try_take(MK_SEMAPHORE *semaphore)
{
    if (!semaphore->count) {
        return false;
    }
    semaphore->count--;
    return true;
}

static MK_INLINE bool mk_semaphore_try_give(MK_SEMAPHORE *semaphore)
{
    if (semaphore->count >= semaphore->fast_limit) {
        return false;
    }
    semaphore->count++;
    return true;
}

MK_STATUS mk_semaphore_take(MK_SEMAPHORE *semaphore, uint32_t timeout_ticks,
                            uint32_t irq_state);
MK_STATUS mk_semaphore_give(MK_SEMAPHORE *semaphore, uint32_t irq_state);

/* Mutexes. The caller is a task, and not the idle task. */

MK_STATUS mk_mutex_take(MK_MUTEX *mutex, uint32_t timeout_ticks,
                        uint32_t irq_state);

/* Pools. A waiter's t_WaitData is where its block's address goes. */

static MK_INLINE void *mk_pool_try_take(MK_POOL *pool)
{
    void **block = pool->free;

    if (block) {
        pool->free = *block;
    }
    return block;
}

static MK_INLINE bool mk_pool_try_give(MK_POOL *pool, void *block)
{
    if (!mk_list_empty(&pool->object.waiters)) {
        return false;
    }
    *(void **)block = pool->free;
    pool->free = block;
    return true;
}

MK_STATUS mk_pool_give(MK_POOL *pool, void *block, uint32_t irq_state);

/* Flags. A request for any of no flags is never met. */

/* Returns whether there were waiters. MK_Schedule() must then follow. */
bool mk_flags_give(MK_FLAGS *flags, uint32_t mask, uint32_t irq_state);

/* For a task that has not ended. MK_Schedule() must follow. */
void mk_task_flags_give(MK_TASK *task, uint32_t mask);

/* In a handler: finishes a set that it interrupted, so that `value` is final.
 */
void mk_flags_settle(MK_FLAGS *flags, uint32_t irq_state);

MK_STATUS mk_flags_take(MK_FLAGS *flags, struct mk_flags_request *request,
                        uint32_t timeout_ticks, uint32_t irq_state);

/* For the caller's own flags. The caller is a task, and here has IRQ on. */
MK_STATUS mk_task_flags_take(struct mk_flags_request *request,
                             uint32_t timeout_ticks);

/* Queues with priorities. */

/* The priority of a slot that is not in the list of messages. */
#define MK_UNLISTED (-1)

struct mk_slot {
    struct mk_slot *next;
    int32_t priority;
    uint32_t message[];
};

struct mk_letter {
    const void *message;
    uint8_t priority;
};

/* What MK_QueueSend() and MK_QueueReceive() do instead on such a queue. */
struct mk_queue_order {
    __typeof__(mk_queue_send) *send;
    __typeof__(mk_queue_receive) *receive;
};

static MK_INLINE void mk_queue_set_count(MK_QUEUE *queue, uint32_t count)
{
    MK_EVENT(queue->count, count, queue_depth, (uintptr_t)queue, count);
}

/* Whether nobody waits, and mk_copy_words() can move this message. */
static MK_INLINE bool mk_queue_is_easy(const MK_QUEUE *queue,
                                       const void *message)
{
    return !MK_UNLIKELY(!mk_list_empty(&queue->object.waiters)) &&
           !MK_UNLIKELY((uintptr_t)message &
                        (uint32_t)queue->sorted.alignment_mask);
}

static MK_INLINE void mk_copy_words(void *to, const void *from, uint32_t bytes)
{
    typedef uint32_t __attribute__((may_alias)) word;
    typedef struct __attribute__((may_alias)) {
        uint32_t words[4];
    } four_words;

    if (MK_UNLIKELY(bytes % sizeof(four_words))) {
        word *out = to;
        const word *in = from;

        do {
            *out++ = *in++;
        } while (bytes -= sizeof *in);
    } else {
        four_words *out = to;
        const four_words *in = from;

        do {
            *out++ = *in++;
        } while (bytes -= sizeof *in);
    }
}

static MK_INLINE bool mk_queue_try_give(MK_QUEUE *queue, const void *message,
                                        uint8_t priority)
{
    struct mk_slot *slot = queue->sorted.spare, *last = queue->sorted.last;

    if (MK_UNLIKELY(!slot) || !mk_queue_is_easy(queue, message)) {
        return false;
    }
    if (!queue->sorted.first) {
        queue->sorted.first = slot;
    } else if (last->priority >= priority) {
        last->next = slot;
    } else {
        return false;
    }
    queue->sorted.last = slot;
    queue->sorted.spare = slot->next;
    slot->next = NULL;
    slot->priority = priority;
    mk_queue_set_count(queue, queue->count + 1);
    mk_copy_words(slot->message, message, queue->message_bytes);
    return true;
}

static MK_INLINE bool mk_queue_try_take(MK_QUEUE *queue, void *message,
                                        uint8_t *priority)
{
    struct mk_slot *slot = queue->sorted.first;

    if (MK_UNLIKELY(!slot) || !mk_queue_is_easy(queue, message)) {
        return false;
    }
    if (priority) {
        *priority = slot->priority;
    }
    queue->sorted.first = slot->next;
    slot->next = queue->sorted.spare;
    slot->priority = MK_UNLISTED;
    queue->sorted.spare = slot;
    mk_queue_set_count(queue, queue->count - 1);
    mk_copy_words(message, slot->message, queue->message_bytes);
    return true;
}

MK_STATUS mk_queue_give(MK_QUEUE *queue, const struct mk_letter *letter,
                        uint32_t timeout_ticks, uint32_t irq_state);

/* Returns the message's priority, or an MK_STATUS that is an error. */
int32_t mk_queue_take(MK_QUEUE *queue, void *message, uint32_t timeout_ticks,
                      uint32_t irq_state);

/* Splits that result into a status and, unless it is NULL, `*priority`. */
static MK_INLINE MK_STATUS mk_queue_result(int32_t result, uint8_t *priority)
{
    if (result < 0) {
        return (MK_STATUS)result;
    }
    if (priority) {
        *priority = result;
    }
    return MK_OK;
}

/* Drops the messages, and lets the senders that wait fill it. No handler. */
MK_STATUS mk_queue_reset(MK_QUEUE *queue, uint32_t irq_state);

/* What a send to a full queue of either kind does. */
static MK_INLINE MK_STATUS mk_queue_await_room(MK_QUEUE *queue,
                                               const void *data,
                                               uint32_t timeout_ticks,
                                               uint32_t irq_state)
{
    if (timeout_ticks == MK_NO_WAIT && queue->object.type) {
        MK_EVENT(queue->refusals, queue->refusals + 1, queue_refusal,
                 (uintptr_t)queue);
    }
    return mk_wait(&queue->object, (void *)data, timeout_ticks, irq_state);
}

#endif
