/* SPDX-License-Identifier: MIT */
/*
 * CMSIS-RTOS2: message queues.
 *
 * A native queue has no priorities and only short messages, so the messages are
 * in a sorted list here. A native queue holds a ticket for each, which gives
 * receivers their wait and the timeline its depth. Whoever gets a ticket takes
 * the first message. Senders wait for a flag, and then try again.
 *
 * The lists change with interrupts off. For a long copy, and between the steps
 * of a search, interrupts are on and the scheduler is locked instead.
 */
#include <string.h>

#include "cmsis.h"

#define ROOM_FLAG 1U

struct os_message {
    struct os_message *next;
    uint8_t priority;
    bool listed;
    uint32_t data[];
};

struct os_queue {
    struct mk_os_head head;
    MK_QUEUE tickets;
    MK_FLAGS room; /* irtos shows a wait for it as one for the object before */
    struct os_message *first, *last, *spare;
    uint32_t capacity;
    uint32_t message_bytes;
    bool room_wanted;
};

/* A receiver's wait. Its ticket is 0 until it has one. */
struct os_ticket_wait {
    struct mk_os_wait wait;
    uint32_t ticket;
};

static const uint32_t os_ticket = 1;

_Static_assert(sizeof(struct os_queue) <= MK_OS_MESSAGE_QUEUE_BYTES &&
                   sizeof(struct os_message) + sizeof os_ticket ==
                       MK_OS_QUEUE_DATA_BYTES(1, 0),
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
    const char *name = memory.name ? memory.name : "queue";
    size_t tickets_bytes = messages * sizeof os_ticket;
    MK_STATUS status = MK_ERR_STATE;

    /*
     * Two objects cannot be tried at once, so a live queue is always refused.
     */
    if (!mk_os_is(queue, MK_OS_MESSAGE_QUEUE)) {
        status = MK_QueueCreate(&queue->tickets, name, sizeof os_ticket,
                                memory.data, tickets_bytes);
    }
    if (status == MK_OK) {
        char *slot = (char *)memory.data + tickets_bytes;

        MK_FlagsCreate(&queue->room, name);
        queue->first = queue->last = queue->spare = NULL;
        queue->capacity = messages;
        queue->message_bytes = message_bytes;
        queue->room_wanted = false;
        while (messages--) {
            struct os_message *message = (struct os_message *)slot;

            message->next = queue->spare;
            message->listed = false;
            queue->spare = message;
            slot += MK_OS_QUEUE_DATA_BYTES(1, message_bytes) - sizeof os_ticket;
        }
    }
    return mk_os_end_new(&memory, MK_OS_MESSAGE_QUEUE, status);
}

osStatus_t osMessageQueueDelete(osMessageQueueId_t id)
{
    struct os_queue *queue = id;
    osStatus_t result = mk_os_lock(id, MK_OS_MESSAGE_QUEUE);

    if (result != osOK) {
        return result;
    }

    /* So that handlers keep out from here on. */
    queue->head.tag = 0;
    mk_os_orphan_waits(queue);
    MK_QueueDelete(&queue->tickets);
    MK_FlagsDelete(&queue->room);
    return mk_os_end_delete(&queue->head);
}

static void let_handlers_in(uint32_t state)
{
    mk_os_hold_threads();
    MK_IntRestore(state);
}

static void shut_handlers_out(void)
{
    MK_IntDisable();
    mk_os_release_threads();
}

/* Not inlined, or with -flto GCC warns of this for a caller's short message. */
static __attribute__((noinline)) void
copy_long_message(void *to, const void *from, size_t bytes, uint32_t state)
{
    let_handlers_in(state);
    memcpy(to, from, bytes);
    shut_handlers_out();
}

static inline void copy_os_message(void *to, const void *from, size_t bytes,
                                   uint32_t state)
{
    if (bytes <= MK_MAX_MESSAGE_BYTES) {
        memcpy(to, from, bytes);
    } else {
        copy_long_message(to, from, bytes, state);
    }
}

/*
 * The link that a message of this priority goes at. Any message that is listed
 * and goes before it is a sound place to search from, even if handlers have
 * used its slot again since the last step.
 */
static struct os_message **find_os_place(struct os_queue *queue,
                                         uint8_t priority, uint32_t state)
{
    for (struct os_message *before = queue->last;;) {
        struct os_message **link =
            before && before->listed && before->priority >= priority
                ? &before->next
                : &queue->first;

        if (!*link || (*link)->priority < priority) {
            return link;
        }
        before = *link;
        let_handlers_in(state);
        shut_handlers_out();
    }
}

/*
 * Interrupts are off before and after. MK_OK means that there is a spare slot.
 */
static MK_STATUS wait_for_os_room(struct os_queue *queue, uint32_t timeout,
                                  uint32_t state)
{
    if (!timeout) {
        /* A send that the native queue refuses tells the tools of the loss. */
        if (MK_QueueCount(&queue->tickets) == queue->capacity) {
            MK_QueueSend(&queue->tickets, &os_ticket, MK_NO_WAIT);
        }
        return MK_ERR_TIMEOUT;
    }

    struct mk_os_wait wait = { queue, NULL };
    uint32_t start_tick = MK_TickCount();
    MK_STATUS status;

    mk_os_set_wait(&wait);
    do {
        queue->room_wanted = true;
        MK_FlagsClear(&queue->room, ROOM_FLAG);
        MK_IntRestore(state);
        status = MK_FlagsWait(&queue->room, ROOM_FLAG, MK_FLAGS_ANY, NULL,
                              mk_os_ticks_left(timeout, start_tick));
        MK_IntDisable();
        status = wait.object ? status : MK_ERR_DELETED;
    } while (status == MK_OK && !queue->spare);
    mk_os_set_wait(NULL);
    return status;
}

osStatus_t osMessageQueuePut(osMessageQueueId_t id, const void *message,
                             uint8_t priority, uint32_t timeout)
{
    struct os_queue *queue = id;

    if (!mk_os_is(id, MK_OS_MESSAGE_QUEUE) || !message ||
        (timeout && MK_CountNesting)) {
        return osErrorParameter;
    }

    uint32_t state = MK_IntDisable();
    MK_STATUS status =
        queue->spare ? MK_OK : wait_for_os_room(queue, timeout, state);

    if (status == MK_OK) {
        struct os_message *slot = queue->spare;

        queue->spare = slot->next;
        copy_os_message(slot->data, message, queue->message_bytes, state);

        struct os_message **link = find_os_place(queue, priority, state);

        slot->priority = priority;
        slot->listed = true;
        slot->next = *link;
        *link = slot;
        if (!slot->next) {
            queue->last = slot;
        }
        MK_QueueSend(&queue->tickets, &os_ticket, MK_NO_WAIT);
    }
    MK_IntRestore(state);
    return mk_os_status(status, timeout);
}

/* For a caller with a ticket. With no `message` it is dropped. */
static inline void take_os_message(struct os_queue *queue, void *message,
                                   uint8_t *priority, uint32_t state)
{
    struct os_message *slot = queue->first;

    queue->first = slot->next;
    slot->listed = false;
    if (priority) {
        *priority = slot->priority;
    }
    if (message) {
        copy_os_message(message, slot->data, queue->message_bytes, state);
    }
    slot->next = queue->spare;
    queue->spare = slot;
    if (queue->room_wanted) {
        queue->room_wanted = false;
        let_handlers_in(state);
        MK_FlagsSet(&queue->room, ROOM_FLAG);
        shut_handlers_out();
    }
}

static void return_os_ticket(struct mk_os_wait *wait)
{
    struct os_queue *queue = wait->object;

    if (((struct os_ticket_wait *)wait)->ticket) {
        MK_QueueSend(&queue->tickets, &os_ticket, MK_NO_WAIT);
    }
}

/* Interrupts are off before and after. */
static MK_STATUS wait_for_os_ticket(struct os_queue *queue, uint32_t timeout,
                                    uint32_t state)
{
    struct os_ticket_wait waiting = { { queue, return_os_ticket }, 0 };

    mk_os_set_wait(&waiting.wait);
    MK_IntRestore(state);

    MK_STATUS status =
        MK_QueueReceive(&queue->tickets, &waiting.ticket, timeout);

    MK_IntDisable();
    mk_os_set_wait(NULL);
    return waiting.wait.object ? status : MK_ERR_DELETED;
}

osStatus_t osMessageQueueGet(osMessageQueueId_t id, void *message,
                             uint8_t *priority, uint32_t timeout)
{
    struct os_queue *queue = id;

    if (!mk_os_is(id, MK_OS_MESSAGE_QUEUE) || !message ||
        (timeout && MK_CountNesting)) {
        return osErrorParameter;
    }

    uint32_t state = MK_IntDisable();
    uint32_t ticket;
    MK_STATUS status = MK_QueueReceive(&queue->tickets, &ticket, MK_NO_WAIT);

    if (status == MK_ERR_TIMEOUT && timeout) {
        status = wait_for_os_ticket(queue, timeout, state);
    }
    if (status == MK_OK) {
        take_os_message(queue, message, priority, state);
    }
    MK_IntRestore(state);
    return mk_os_status(status, timeout);
}

osStatus_t osMessageQueueReset(osMessageQueueId_t id)
{
    struct os_queue *queue = id;
    osStatus_t result = mk_os_lock(id, MK_OS_MESSAGE_QUEUE);

    if (result != osOK) {
        return result;
    }
    for (uint32_t left = MK_QueueCount(&queue->tickets); left; left--) {
        uint32_t state = MK_IntDisable();
        uint32_t ticket;

        if (MK_QueueReceive(&queue->tickets, &ticket, MK_NO_WAIT) == MK_OK) {
            take_os_message(queue, NULL, NULL, state);
        }
        MK_IntRestore(state);
    }
    MK_SchedulerUnlock();
    return osOK;
}

const char *osMessageQueueGetName(osMessageQueueId_t id)
{
    return mk_os_name(id, MK_OS_MESSAGE_QUEUE);
}

uint32_t osMessageQueueGetCapacity(osMessageQueueId_t id)
{
    const struct os_queue *queue = id;

    return mk_os_is(id, MK_OS_MESSAGE_QUEUE) ? queue->capacity : 0;
}

uint32_t osMessageQueueGetMsgSize(osMessageQueueId_t id)
{
    const struct os_queue *queue = id;

    return mk_os_is(id, MK_OS_MESSAGE_QUEUE) ? queue->message_bytes : 0;
}

uint32_t osMessageQueueGetCount(osMessageQueueId_t id)
{
    const struct os_queue *queue = id;

    return mk_os_is(id, MK_OS_MESSAGE_QUEUE) ? MK_QueueCount(&queue->tickets)
                                             : 0;
}

uint32_t osMessageQueueGetSpace(osMessageQueueId_t id)
{
    return osMessageQueueGetCapacity(id) - osMessageQueueGetCount(id);
}
