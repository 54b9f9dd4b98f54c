/* SPDX-License-Identifier: MIT */
/* CMSIS-RTOS2: message queues, which are native queues with priorities. */
#include "cmsis.h"

struct os_queue {
    struct mk_os_head head;
    MK_QUEUE queue;
};

_Static_assert(sizeof(struct os_queue) <= MK_OS_MESSAGE_QUEUE_BYTES &&
                   MK_PRIORITY_QUEUE_BYTES(1, 1) <=
                       MK_OS_QUEUE_DATA_BYTES(1, 1),
               "see irtos/cmsis.h");

osMessageQueueId_t osMessageQueueNew(uint32_t messages, uint32_t message_bytes,
                                     const osMessageQueueAttr_t *attr)
{
    struct mk_os_memory memory = MK_OS_MEMORY(attr);

    if (attr) {
        memory.data = attr->mq_mem;
        memory.data_bytes = attr->mq_size;
    }
    if (!messages || !message_bytes || message_bytes > INT32_MAX ||
        !mk_os_begin_new(
            &memory, sizeof(struct os_queue),
            MK_OS_QUEUE_DATA_BYTES((uint64_t)messages, message_bytes))) {
        return NULL;
    }

    struct os_queue *queue = memory.block;
    MK_STATUS status = MK_QueueCreatePriority(
        &queue->queue, memory.name ? memory.name : "queue", message_bytes,
        memory.data, MK_PRIORITY_QUEUE_BYTES(messages, message_bytes));

    return mk_os_end_new(&memory, MK_OS_MESSAGE_QUEUE, status);
}

osStatus_t osMessageQueueDelete(osMessageQueueId_t id)
{
    struct os_queue *queue = id;
    osStatus_t result = mk_os_begin_delete(id, MK_OS_MESSAGE_QUEUE);

    if (result != osOK) {
        return result;
    }
    MK_QueueDelete(&queue->queue);
    return mk_os_end_delete(&queue->head);
}

static MK_INLINE bool may_move(osMessageQueueId_t id, const void *message,
                               uint32_t timeout)
{
    return mk_os_may_use(id, MK_OS_MESSAGE_QUEUE, timeout) &&
           !MK_UNLIKELY(!message);
}

/*
 * Put and Get try the usual case, and otherwise start again in these two. That
 * spares the usual case their frames and their registers.
 */
static MK_NOINLINE osStatus_t put_os_message(struct os_queue *queue,
                                             const void *message,
                                             uint8_t priority, uint32_t timeout)
{
    struct mk_letter letter = { message, priority };
    uint32_t irq_state = mk_critical_enter();

    if (!may_move(queue, message, timeout)) {
        return mk_os_leave(irq_state, osErrorParameter);
    }

    MK_STATUS status = MK_OS_WAIT(
        timeout, mk_queue_give(&queue->queue, &letter, timeout, irq_state));

    return mk_os_status(status, timeout);
}

static MK_NOINLINE osStatus_t get_os_message(struct os_queue *queue,
                                             void *message, uint8_t *priority,
                                             uint32_t timeout)
{
    uint32_t irq_state = mk_critical_enter();

    if (!may_move(queue, message, timeout)) {
        return mk_os_leave(irq_state, osErrorParameter);
    }

    int32_t result = MK_OS_WAIT(
        timeout, mk_queue_take(&queue->queue, message, timeout, irq_state));

    return mk_os_status(mk_queue_result(result, priority), timeout);
}

osStatus_t osMessageQueuePut(osMessageQueueId_t id, const void *message,
                             uint8_t priority, uint32_t timeout)
{
    struct os_queue *queue = id;
    uint32_t irq_state = mk_critical_enter();

    if (may_move(id, message, timeout) &&
        mk_queue_try_give(&queue->queue, message, priority)) {
        return mk_os_leave(irq_state, osOK);
    }
    mk_critical_exit(irq_state);
    return put_os_message(queue, message, priority, timeout);
}

osStatus_t osMessageQueueGet(osMessageQueueId_t id, void *message,
                             uint8_t *priority, uint32_t timeout)
{
    struct os_queue *queue = id;
    uint32_t irq_state = mk_critical_enter();

    if (may_move(id, message, timeout) &&
        mk_queue_try_take(&queue->queue, message, priority)) {
        return mk_os_leave(irq_state, osOK);
    }
    mk_critical_exit(irq_state);
    return get_os_message(queue, message, priority, timeout);
}

osStatus_t osMessageQueueReset(osMessageQueueId_t id)
{
    struct os_queue *queue = id;
    uint32_t irq_state = mk_critical_enter();
    osStatus_t result = mk_os_check(id, MK_OS_MESSAGE_QUEUE);

    if (result != osOK) {
        return mk_os_leave(irq_state, result);
    }
    return mk_os_status(mk_queue_reset(&queue->queue, irq_state), 0);
}

const char *osMessageQueueGetName(osMessageQueueId_t id)
{
    return mk_os_name(id, MK_OS_MESSAGE_QUEUE);
}

/* An id that is not a queue's has figures of 0. */
static const MK_QUEUE *os_queue_or_none(osMessageQueueId_t id)
{
    static const MK_QUEUE none;
    const struct os_queue *queue = id;

    return mk_os_is(id, MK_OS_MESSAGE_QUEUE) ? &queue->queue : &none;
}

uint32_t osMessageQueueGetCapacity(osMessageQueueId_t id)
{
    return os_queue_or_none(id)->capacity;
}

uint32_t osMessageQueueGetMsgSize(osMessageQueueId_t id)
{
    return os_queue_or_none(id)->message_bytes;
}

uint32_t osMessageQueueGetCount(osMessageQueueId_t id)
{
    return MK_QueueCount(os_queue_or_none(id));
}

uint32_t osMessageQueueGetSpace(osMessageQueueId_t id)
{
    return MK_QueueSpace(os_queue_or_none(id));
}
