/* SPDX-License-Identifier: MIT */
/*
 * Waiting for several objects at once.
 *
 *     static MK_WAIT_SET inputs;
 *     static MK_WAIT_ITEM items[2];
 *
 *     MK_WaitSetCreate(&inputs, "inputs", items, 2);
 *     MK_WaitSetAddSemaphore(&inputs, &stop);          // item 0
 *     MK_WaitSetAddQueue(&inputs, &orders, &order);    // item 1
 *     while (MK_WaitSetWait(&inputs, &item, MK_FOREVER) == MK_OK && item) {
 *         obey(&order);
 *     }
 *
 * A wait takes from exactly one object, as that object's own call would. Other
 * tasks and other sets may use the same objects. The waiter has its turn among
 * theirs, by the priority that it had when its wait began.
 */
#ifndef IRTOS_WAITSET_H
#define IRTOS_WAITSET_H

#include <irtos/flags.h>
#include <irtos/pool.h>
#include <irtos/queue.h>
#include <irtos/semaphore.h>
#include <irtos/stream.h>
#include <irtos/task.h>

MK_BEGIN_DECLS

/* A waiter leaves all the objects in one step, with interrupts off. */
#define MK_MAX_WAIT_ITEMS 8

typedef struct mk_wait_item {
    MK_TASK stand_in; /* what the object sees as its waiter */
    struct mk_wait_set *set;
    MK_OBJECT *object;
    MK_STATUS (*take)(struct mk_wait_item *item);
    struct mk_flags_request request;
} MK_WAIT_ITEM;

typedef struct mk_wait_set {
    MK_OBJECT object;
    MK_WAIT_ITEM *items;
    uint32_t count;
    uint32_t capacity;
    struct mk_wait_result *result; /* of the wait under way, or NULL */
} MK_WAIT_SET;

/*
 * An empty set, with room for 1 to MK_MAX_WAIT_ITEMS items. To remove items,
 * create it again. Anywhere.
 */
MK_STATUS MK_WaitSetCreate(MK_WAIT_SET *set, const char *name,
                           MK_WAIT_ITEM *items, size_t capacity);

/* The waiter gets MK_ERR_DELETED. The objects stay. No handler. */
MK_STATUS MK_WaitSetDelete(MK_WAIT_SET *set);

/*
 * Each adds an item. They are numbered from 0, and the arguments are those of
 * MK_SemaphoreGet(), MK_QueueReceive(), MK_PoolAlloc() and MK_FlagsWait(). A
 * stream is not read: its item only says that it holds `bytes` bytes.
 *
 * MK_ERR_FULL if there is no room, and MK_ERR_STATE during a wait. Anywhere.
 */
MK_STATUS MK_WaitSetAddSemaphore(MK_WAIT_SET *set, MK_SEMAPHORE *semaphore);
MK_STATUS MK_WaitSetAddQueue(MK_WAIT_SET *set, MK_QUEUE *queue, void *message);
MK_STATUS MK_WaitSetAddPool(MK_WAIT_SET *set, MK_POOL *pool, void **block);
MK_STATUS MK_WaitSetAddFlags(MK_WAIT_SET *set, MK_FLAGS *flags, uint32_t mask,
                             unsigned options, uint32_t *value);
MK_STATUS MK_WaitSetAddStream(MK_WAIT_SET *set, MK_STREAM *stream,
                              size_t bytes);

/*
 * Takes from the first item that is ready, or waits for one. `*item` gets the
 * number of the item that gave the status, which may be MK_ERR_DELETED. After a
 * time-out, or an error of the set itself, it gets the number of items.
 * MK_ERR_STATE if a wait on this set is under way. Waits.
 */
MK_STATUS MK_WaitSetWait(MK_WAIT_SET *set, size_t *item,
                         uint32_t timeout_ticks);

MK_END_DECLS

#endif
