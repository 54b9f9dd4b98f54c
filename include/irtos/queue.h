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

typedef struct {
    MK_OBJECT object;
    uint32_t count;
    uint32_t capacity;
    uint32_t message_bytes;
    uint8_t *read;
    uint8_t *write;
    uint8_t *start;
    uint8_t *end;
    uint32_t misfits; /* the address bits that rule out a copy by words */
    uint32_t refusals;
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

/* The messages in the queue. Anywhere. */
uint32_t MK_QueueCount(const MK_QUEUE *queue);

MK_END_DECLS

#endif
