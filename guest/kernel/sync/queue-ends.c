/* SPDX-License-Identifier: MIT */
/*
 * The other ways at a queue's two ends: send to the front, overwrite and peek.
 *
 * queue.c does not know of them. It serves their waiters as plain senders and
 * receivers, and a relay then puts the difference right in the same step.
 */
#include "sync.h"

static uint8_t *slot_before(const MK_QUEUE *queue, uint8_t *slot)
{
    return (slot == queue->start ? queue->end : slot) - queue->message_bytes;
}

static bool awaits_queue(const MK_TASK *task, const MK_OBJECT *object)
{
    return task->t_WaitObject == object;
}

/* The queue is full again, so turning it by a slot makes the last the first. */
static void on_sent_front(MK_TASK *task, MK_STATUS status)
{
    MK_QUEUE *queue = (MK_QUEUE *)task->t_WaitObject;

    if (status == MK_OK) {
        queue->read = slot_before(queue, queue->read);
        queue->write = queue->read;
    }
    mk_relay_done(task, status);
}

MK_STATUS MK_QueueSendFront(MK_QUEUE *queue, const void *message,
                            uint32_t timeout_ticks)
{
    static const struct mk_relay relay = { on_sent_front, awaits_queue };

    MK_CHECK_OBJECT(queue, QUEUE);
    MK_CHECK(message);
    MK_CHECK_WAIT(timeout_ticks);
    if (queue->order) {
        return MK_ERR_STATE;
    }

    uint32_t irq_state = mk_critical_enter();
    uint32_t count = queue->count;

    if (count && count < queue->capacity) {
        queue->read = slot_before(queue, queue->read);
        mk_copy(queue->read, message, queue->message_bytes);
        MK_EVENT(queue->count, count + 1, queue_depth, (uintptr_t)queue,
                 count + 1);
        return mk_critical_return(irq_state, MK_OK);
    }
    if (count && mk_may_wait(&queue->object, timeout_ticks) == MK_OK) {
        return mk_wait_relayed(&queue->object, (void *)message, &relay,
                               timeout_ticks, irq_state);
    }

    /* An empty queue has only one end, and a refusal is the same at both. */
    return mk_queue_send(queue, message, timeout_ticks, irq_state);
}

MK_STATUS MK_QueueOverwrite(MK_QUEUE *queue, const void *message)
{
    MK_CHECK_OBJECT(queue, QUEUE);
    MK_CHECK(message);
    if (queue->order) {
        return MK_ERR_STATE;
    }

    uint32_t irq_state = mk_critical_enter();

    if (!queue->count || queue->count < queue->capacity) {
        return mk_queue_send(queue, message, MK_NO_WAIT, irq_state);
    }
    mk_copy(slot_before(queue, queue->write), message, queue->message_bytes);
    return mk_critical_return(irq_state, MK_OK);
}

/* Sends the message again. That may come back here, for each other peeker. */
static void on_peeked(MK_TASK *task, MK_STATUS status)
{
    MK_QUEUE *queue = (MK_QUEUE *)task->t_WaitObject;

    mk_relay_done(task, status);
    if (status == MK_OK) {
        mk_preempt_disable();
        mk_queue_send(queue, task->t_WaitData, MK_NO_WAIT, mk_port_irq_state());
        mk_preempt_enable();
    }
}

static const struct mk_relay peek_relay = { on_peeked, awaits_queue };

/* Handlers run meanwhile, but they can only make the number smaller. */
static unsigned count_peekers(const MK_QUEUE *queue, uint32_t irq_state)
{
    unsigned peekers = 0;

    mk_preempt_disable();
    mk_critical_exit(irq_state);
    MK_FOR_EACH_TASK(task) {
        peekers += task->t_Relay == &peek_relay &&
                   task->t_WaitObject == &queue->object;
    }
    mk_critical_enter();
    mk_preempt_enable();
    return peekers;
}

MK_STATUS MK_QueuePeek(MK_QUEUE *queue, void *message, uint32_t timeout_ticks)
{
    MK_CHECK_OBJECT(queue, QUEUE);
    MK_CHECK(message);
    MK_CHECK_WAIT(timeout_ticks);
    if (queue->order) {
        return MK_ERR_STATE;
    }

    uint32_t irq_state = mk_critical_enter();
    MK_STATUS status = mk_may_wait(&queue->object, timeout_ticks);

    if (!queue->count && status == MK_OK &&
        count_peekers(queue, irq_state) == MK_MAX_PEEKERS) {
        status = MK_ERR_FULL;
    }
    if (queue->count) {
        mk_copy(message, queue->read, queue->message_bytes);
        status = MK_OK;
    } else if (status == MK_OK) {
        return mk_wait_relayed(&queue->object, message, &peek_relay,
                               timeout_ticks, irq_state);
    }
    MK_Schedule(irq_state);
    return status;
}
