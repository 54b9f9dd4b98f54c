/* SPDX-License-Identifier: MIT */
/*
 * Queues whose messages have priorities. The messages are in a sorted list of
 * slots, and the other slots are in a spare list. As in queue.c, whoever wakes
 * a waiter does its copy for it.
 *
 * A sender's t_WaitData is its struct mk_letter. A receiver's is its buffer, as
 * wait sets expect, and it finds the priority in the key of its t_WaitNode.
 *
 * A long copy and a search let interrupts in, with preemption off. Their slot
 * is in neither list meanwhile, so it counts neither as a message nor as space.
 * Only a handler can see that. Whenever a task runs, receivers wait only if the
 * queue is empty and senders only if it is full.
 */
#include "sync.h"

_Static_assert(sizeof(struct mk_slot) == MK_PRIORITY_QUEUE_BYTES(1, 0),
               "see irtos/queue.h");

static void pause_critical(uint32_t irq_state)
{
    mk_preempt_disable();
    mk_critical_exit(irq_state);
}

static void resume_critical(void)
{
    mk_critical_enter();
    mk_preempt_enable();
}

/* Not inlined, or with -flto GCC warns of this for a caller's short message. */
static MK_NOINLINE void copy_long_message(void *to, const void *from,
                                          size_t bytes, uint32_t irq_state)
{
    pause_critical(irq_state);
    __builtin_memcpy(to, from, bytes);
    resume_critical();
}

static MK_INLINE void copy_message(const MK_QUEUE *queue, void *to,
                                   const void *from, uint32_t irq_state)
{
    if (queue->message_bytes <= MK_MAX_MESSAGE_BYTES) {
        mk_copy(to, from, queue->message_bytes);
    } else {
        copy_long_message(to, from, queue->message_bytes, irq_state);
    }
}

/*
 * The link that a message of this priority goes at. Any listed slot that goes
 * before the message is a sound place to search from, even if handlers have
 * used that slot again since the last step.
 */
static struct mk_slot **find_place(MK_QUEUE *queue, int32_t priority,
                                   uint32_t irq_state)
{
    if (!queue->sorted.first) {
        return &queue->sorted.first;
    }
    for (struct mk_slot *before = queue->sorted.last;;) {
        struct mk_slot **link =
            before->priority >= priority ? &before->next : &queue->sorted.first;

        if (!*link || (*link)->priority < priority) {
            return link;
        }
        before = *link;
        pause_critical(irq_state);
        resume_critical();
    }
}

/* There is a spare slot. */
static void add_message(MK_QUEUE *queue, const struct mk_letter *letter,
                        uint32_t irq_state)
{
    struct mk_slot *slot = queue->sorted.spare;

    queue->sorted.spare = slot->next;
    queue->sorted.in_transit++;
    copy_message(queue, slot->message, letter->message, irq_state);

    struct mk_slot **link = find_place(queue, letter->priority, irq_state);

    slot->priority = letter->priority;
    slot->next = *link;
    *link = slot;
    if (!slot->next) {
        queue->sorted.last = slot;
    }
    queue->sorted.in_transit--;
    mk_queue_set_count(queue, queue->count + 1);
}

static bool has_sender(const MK_QUEUE *queue)
{
    return !mk_list_empty(&queue->object.waiters) && queue->sorted.senders_wait;
}

/*
 * A waiter is woken before its copy, so that no handler serves it a second
 * time. It cannot run until the copy is done.
 */
static void admit_sender(MK_QUEUE *queue, uint32_t irq_state)
{
    MK_TASK *sender = mk_first_waiter(&queue->object);

    mk_wake(sender, MK_OK);
    add_message(queue, sender->t_WaitData, irq_state);
}

MK_STATUS mk_queue_give(MK_QUEUE *queue, const struct mk_letter *letter,
                        uint32_t timeout_ticks, uint32_t irq_state)
{
    if (!mk_list_empty(&queue->object.waiters) && !queue->sorted.senders_wait) {
        MK_TASK *receiver = mk_first_waiter(&queue->object);

        mk_wake(receiver, MK_OK);
        receiver->t_WaitNode.key = letter->priority;
        copy_message(queue, receiver->t_WaitData, letter->message, irq_state);
    } else if (queue->sorted.spare) {
        add_message(queue, letter, irq_state);
    } else {
        queue->sorted.senders_wait = true;
        return mk_queue_await_room(queue, letter, timeout_ticks, irq_state);
    }
    return MK_Schedule(irq_state);
}

int32_t mk_queue_take(MK_QUEUE *queue, void *message, uint32_t timeout_ticks,
                      uint32_t irq_state)
{
    struct mk_slot *slot = queue->sorted.first;

    if (!slot) {
        /* A handler may find no message while senders wait. */
        queue->sorted.senders_wait = has_sender(queue);

        MK_STATUS status =
            mk_wait(&queue->object, message, timeout_ticks, irq_state);

        return status < MK_OK ? status
                              : (int32_t)mk_cpu.current->t_WaitNode.key;
    }

    int32_t priority = slot->priority;

    queue->sorted.first = slot->next;
    slot->priority = MK_UNLISTED;
    queue->count--;
    queue->sorted.in_transit++;
    copy_message(queue, message, slot->message, irq_state);
    queue->sorted.in_transit--;
    slot->next = queue->sorted.spare;
    queue->sorted.spare = slot;

    /* One event for the whole call: a queue that is refilled stayed full. */
    if (has_sender(queue)) {
        admit_sender(queue, irq_state);
    } else {
        mk_queue_set_count(queue, queue->count);
    }
    MK_Schedule(irq_state);
    return priority;
}

/* No search is under way in a task, so the slots need not be marked unlisted.
 */
MK_STATUS mk_queue_reset(MK_QUEUE *queue, uint32_t irq_state)
{
    if (queue->sorted.first) {
        queue->sorted.last->next = queue->sorted.spare;
        queue->sorted.spare = queue->sorted.first;
        queue->sorted.first = NULL;
        mk_queue_set_count(queue, 0);
    }
    mk_preempt_disable();
    while (queue->sorted.spare && has_sender(queue)) {
        admit_sender(queue, irq_state);
        mk_irq_window(irq_state);
    }
    mk_preempt_enable();
    return MK_Schedule(irq_state);
}

static MK_STATUS send_lowest(MK_QUEUE *queue, const void *message,
                             uint32_t timeout_ticks, uint32_t irq_state)
{
    return mk_queue_give(queue, &(struct mk_letter){ message, 0 },
                         timeout_ticks, irq_state);
}

static MK_STATUS receive_first(MK_QUEUE *queue, void *message,
                               uint32_t timeout_ticks, uint32_t irq_state)
{
    return mk_queue_result(
        mk_queue_take(queue, message, timeout_ticks, irq_state), NULL);
}

MK_COMPACT MK_STATUS MK_QueueCreatePriority(MK_QUEUE *queue, const char *name,
                                            size_t message_bytes, void *storage,
                                            size_t storage_bytes)
{
    static const struct mk_queue_order order = { send_lowest, receive_first };
    size_t slot_bytes = MK_PRIORITY_QUEUE_BYTES(1, message_bytes);

    if (!queue || !name || !storage || (uintptr_t)storage % 4 ||
        !message_bytes || slot_bytes < message_bytes ||
        storage_bytes < slot_bytes) {
        return MK_ERR_ARGUMENT;
    }
    if (MK_CREATE(queue, QUEUE, name) != MK_OK) {
        return MK_ERR_STATE;
    }

    uint32_t capacity = storage_bytes / slot_bytes;

    for (uint32_t i = capacity; i--;) {
        struct mk_slot *slot = (void *)((char *)storage + i * slot_bytes);

        slot->next = queue->sorted.spare;
        queue->sorted.spare = slot;
    }
    queue->message_bytes = message_bytes;
    queue->sorted.alignment_mask =
        message_bytes % 4 || message_bytes > MK_MAX_MESSAGE_BYTES ? -1 : 3;

    /* So the port's fast paths leave every call to queue.c, which asks `order`.
     */
    queue->alignment_mask = UINT32_MAX;

    uint32_t irq_state = mk_lock();

    queue->capacity = capacity;
    queue->order = &order;
    mk_unlock(irq_state);
    return MK_OK;
}

static MK_STATUS refuse_unsorted(const MK_QUEUE *queue, uint32_t irq_state)
{
    return mk_critical_return(irq_state, queue->object.type ? MK_ERR_STATE
                                                            : MK_ERR_DELETED);
}

MK_STATUS MK_QueueSendPriority(MK_QUEUE *queue, const void *message,
                               uint8_t priority, uint32_t timeout_ticks)
{
    MK_CHECK_OBJECT(queue, QUEUE);
    MK_CHECK(message);
    MK_CHECK_WAIT(timeout_ticks);

    uint32_t irq_state = mk_critical_enter();

    if (!queue->order) {
        return refuse_unsorted(queue, irq_state);
    }
    if (mk_queue_try_give(queue, message, priority)) {
        return mk_critical_return(irq_state, MK_OK);
    }
    return mk_queue_give(queue, &(struct mk_letter){ message, priority },
                         timeout_ticks, irq_state);
}

MK_STATUS MK_QueueReceivePriority(MK_QUEUE *queue, void *message,
                                  uint8_t *priority, uint32_t timeout_ticks)
{
    MK_CHECK_OBJECT(queue, QUEUE);
    MK_CHECK(message);
    MK_CHECK_WAIT(timeout_ticks);

    uint32_t irq_state = mk_critical_enter();

    if (!queue->order) {
        return refuse_unsorted(queue, irq_state);
    }
    if (mk_queue_try_take(queue, message, priority)) {
        return mk_critical_return(irq_state, MK_OK);
    }
    return mk_queue_result(
        mk_queue_take(queue, message, timeout_ticks, irq_state), priority);
}
