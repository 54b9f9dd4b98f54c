/* SPDX-License-Identifier: MIT */
/*
 * Message queues. The waiters of an empty queue are receivers and those of a
 * full one senders, and whoever wakes one does its copy for it.
 */
#include "sync.h"

MK_COMPACT MK_STATUS MK_QueueCreate(MK_QUEUE *queue, const char *name,
                                    size_t message_bytes, void *storage,
                                    size_t storage_bytes)
{
    if (!queue || !name || !storage || !message_bytes ||
        message_bytes > MK_MAX_MESSAGE_BYTES || storage_bytes < message_bytes) {
        return MK_ERR_ARGUMENT;
    }
    if (MK_CREATE(queue, QUEUE, name) != MK_OK) {
        return MK_ERR_STATE;
    }
    queue->message_bytes = message_bytes;
    queue->alignment_mask =
        (message_bytes | (uintptr_t)storage) % 4 ? UINT32_MAX : 3;
    queue->read = storage;
    queue->write = storage;
    queue->start = storage;
    queue->end = queue->start + storage_bytes / message_bytes * message_bytes;
    queue->capacity = storage_bytes / message_bytes;
    return MK_OK;
}

MK_COLD MK_STATUS MK_QueueDelete(MK_QUEUE *queue)
{
    MK_CHECK_OBJECT(queue, QUEUE);
    if (mk_in_handler()) {
        return MK_ERR_CONTEXT;
    }

    uint32_t irq_state = mk_critical_enter();

    queue->count = 0;
    queue->capacity = 0;
    queue->order = NULL;
    return mk_object_delete(&queue->object, irq_state);
}

/* Moves `read` or `write` on by a message, and returns where it was. */
static inline uint8_t *advance(const MK_QUEUE *queue, uint8_t **cursor)
{
    uint8_t *slot = *cursor;
    uint8_t *next = slot + queue->message_bytes;

    *cursor = next == queue->end ? queue->start : next;
    return slot;
}

MK_STATUS mk_queue_send(MK_QUEUE *queue, const void *message,
                        uint32_t timeout_ticks, uint32_t irq_state)
{
    if (MK_UNLIKELY(queue->order)) {
        return queue->order->send(queue, message, timeout_ticks, irq_state);
    }
    if (queue->count == queue->capacity) {
        return mk_queue_await_room(queue, message, timeout_ticks, irq_state);
    }
    if (mk_list_empty(&queue->object.waiters)) {
        mk_copy(advance(queue, &queue->write), message, queue->message_bytes);
        mk_queue_set_count(queue, queue->count + 1);
    } else {
        MK_TASK *receiver = mk_first_waiter(&queue->object);

        mk_copy(receiver->t_WaitData, message, queue->message_bytes);
        mk_wake(receiver, MK_OK);
    }
    return MK_Schedule(irq_state);
}

/* Apart, so that a receiver which has to wait pays for no frame. */
static MK_NOINLINE MK_STATUS receive_oldest(MK_QUEUE *queue, void *message,
                                            uint32_t irq_state)
{
    uint8_t *slot = advance(queue, &queue->read);

    mk_copy(message, slot, queue->message_bytes);
    if (mk_list_empty(&queue->object.waiters)) {
        mk_queue_set_count(queue, queue->count - 1);
    } else {
        /*
         * The queue was full, so the slot that is read is the next to be
         * written.
         */
        MK_TASK *sender = mk_first_waiter(&queue->object);

        queue->write = queue->read;
        mk_copy(slot, sender->t_WaitData, queue->message_bytes);
        mk_wake(sender, MK_OK);
    }
    return MK_Schedule(irq_state);
}

MK_STATUS mk_queue_receive(MK_QUEUE *queue, void *message,
                           uint32_t timeout_ticks, uint32_t irq_state)
{
    if (MK_UNLIKELY(queue->order)) {
        return queue->order->receive(queue, message, timeout_ticks, irq_state);
    }
    if (queue->count) {
        return receive_oldest(queue, message, irq_state);
    }
    return mk_wait(&queue->object, message, timeout_ticks, irq_state);
}

uint32_t MK_QueueCount(const MK_QUEUE *queue)
{
    return queue->count;
}

uint32_t MK_QueueSpace(const MK_QUEUE *queue)
{
    uint32_t irq_state = mk_critical_enter();
    uint32_t space = queue->capacity - queue->count -
                     (queue->order ? queue->sorted.in_transit : 0);

    mk_critical_exit(irq_state);
    return space;
}
