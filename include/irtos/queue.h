/* SPDX-License-Identifier: MIT */
/*
 * Queues of fixed-size messages, which are copied in and out. Waiters are
 * served by priority, then in order.
 */
#ifndef IRTOS_QUEUE_H
#define IRTOS_QUEUE_H

#include <irtos/types.h>

MK_BEGIN_DECLS

/* A copy is made with interrupts off. Send a pointer to anything larger. */
#define MK_MAX_MESSAGE_BYTES 64

/* The tasks that may wait in MK_QueuePeek() on one queue, for that reason. */
#define MK_MAX_PEEKERS 4

/* The storage for a queue with priorities. Each message has a head of 8 bytes.
 */
#define MK_PRIORITY_QUEUE_BYTES(messages, message_bytes) \
    ((messages) * (((message_bytes) + 3U) / 4U * 4U + 8U))

/* This is public only so that a queue has a size. */
struct mk_sorted_slots {
    struct mk_slot *first;
    struct mk_slot *last; /* only if there is a first */
    struct mk_slot *spare;
    int16_t alignment_mask; /* as the queue's own, once its sign is extended */
    uint8_t in_transit;     /* the slots that are in neither list */
    bool senders_wait;      /* the waiters, if any, are not receivers */
};

typedef struct {
    MK_OBJECT object;
    uint32_t count;
    uint32_t capacity;
    uint32_t message_bytes;
    union {
        __extension__ struct {
            uint8_t *read;
            uint8_t *write;
            uint8_t *start;
            uint8_t *end;
        };
        struct mk_sorted_slots sorted; /* instead, if it has an `order` */
    };
    uint32_t
        alignment_mask; /* the address bits that rule out a copy by words */
    uint32_t refusals;
    const struct mk_queue_order *order; /* NULL unless it has priorities */
} MK_QUEUE;

/*
 * The queue holds storage_bytes / message_bytes messages, at least one. Copies
 * are fastest when sizes and addresses are multiples of 4. Anywhere.
 */
MK_STATUS MK_QueueCreate(MK_QUEUE *queue, const char *name,
                         size_t message_bytes, void *storage,
                         size_t storage_bytes);

/* Messages are dropped, and waiters get MK_ERR_DELETED. No handler. */
MK_STATUS MK_QueueDelete(MK_QUEUE *queue);

/* Waits. */
MK_STATUS MK_QueueSend(MK_QUEUE *queue, const void *message,
                       uint32_t timeout_ticks);
MK_STATUS MK_QueueReceive(MK_QUEUE *queue, void *message,
                          uint32_t timeout_ticks);

/*
 * As MK_QueueSend(), but the message goes ahead of those in the queue, even if
 * it had to wait for room. Waits.
 */
MK_STATUS MK_QueueSendFront(MK_QUEUE *queue, const void *message,
                            uint32_t timeout_ticks);

/*
 * As MK_QueueSend(), but in a full queue the message replaces the last one. A
 * queue of one message then always holds the latest value. Anywhere.
 */
MK_STATUS MK_QueueOverwrite(MK_QUEUE *queue, const void *message);

/*
 * As MK_QueueReceive(), but the message stays in the queue, or goes on to the
 * next waiter. MK_ERR_FULL if MK_MAX_PEEKERS tasks wait here already; finding
 * that out takes a step for each task, with interrupts on. Waits.
 */
MK_STATUS MK_QueuePeek(MK_QUEUE *queue, void *message, uint32_t timeout_ticks);

/* The messages in the queue, and how many more it can take now. Anywhere. */
uint32_t MK_QueueCount(const MK_QUEUE *queue);
uint32_t MK_QueueSpace(const MK_QUEUE *queue);

/*
 * Makes a queue that gives out the message of the greatest priority first, and
 * the oldest among equals. `storage` is aligned to 4, and its size comes from
 * MK_PRIORITY_QUEUE_BYTES(). Anywhere.
 *
 * MK_QueueSend() sends to it with priority 0. MK_QueueSendFront(),
 * MK_QueueOverwrite() and MK_QueuePeek() refuse it with MK_ERR_STATE.
 *
 * Its messages may be longer than MK_MAX_MESSAGE_BYTES. Those are copied with
 * interrupts on and no other task running, except where MK_WaitSetWait() finds
 * one ready. To a handler that interrupts a call, the slot which that call is
 * moving is neither a message nor space.
 */
MK_STATUS MK_QueueCreatePriority(MK_QUEUE *queue, const char *name,
                                 size_t message_bytes, void *storage,
                                 size_t storage_bytes);

/*
 * As MK_QueueSend() and MK_QueueReceive(), for such a queue; MK_ERR_STATE for
 * any other. On success `*priority`, unless NULL, gets the message's. Waits.
 *
 * A message that goes first or last takes constant time. Any other takes a step
 * for each message ahead of it, with interrupts let in between the steps.
 * Senders that wait get room by their tasks' priorities, not their messages'.
 */
MK_STATUS MK_QueueSendPriority(MK_QUEUE *queue, const void *message,
                               uint8_t priority, uint32_t timeout_ticks);
MK_STATUS MK_QueueReceivePriority(MK_QUEUE *queue, void *message,
                                  uint8_t *priority, uint32_t timeout_ticks);

MK_END_DECLS

#endif
