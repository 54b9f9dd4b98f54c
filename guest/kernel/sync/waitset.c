/* SPDX-License-Identifier: MIT */
/*
 * Waiting for several objects.
 *
 * The task waits for the set, and each item's stand-in waits for one object. A
 * stand-in is a task's block that never runs, so an object serves it as it does
 * any waiter, and has no code for sets. The relay of the first to be served
 * withdraws the rest and wakes the task, all in the waker's critical section.
 */
#include "sync.h"

#define TYPE_WAIT_SET MK_TYPE_LIKE(FLAGS, 1)

/* On the waiter's stack, as another wait may begin before it runs again. */
struct mk_wait_result {
    size_t item;
    MK_STATUS status;
};

static void withdraw_stand_ins(MK_WAIT_SET *set)
{
    for (size_t i = 0; i < set->count; i++) {
        mk_node_remove(&set->items[i].stand_in.t_WaitNode);
    }
    set->result = NULL;
}

static void on_item_served(MK_TASK *stand_in, MK_STATUS status)
{
    const MK_WAIT_ITEM *item = (const MK_WAIT_ITEM *)stand_in;
    MK_WAIT_SET *set = item->set;

    *set->result = (struct mk_wait_result){ item - set->items, status };
    if (mk_list_empty(&set->object.waiters)) {
        /* The task is still going through the items. */
        withdraw_stand_ins(set);
    } else {
        mk_wake(mk_first_waiter(&set->object), status);
    }
}

static void on_set_wait_ended(MK_TASK *task, MK_STATUS status)
{
    withdraw_stand_ins((MK_WAIT_SET *)task->t_WaitObject);
    mk_relay_done(task, status);
}

static bool set_awaits(const MK_TASK *task, const MK_OBJECT *object)
{
    const MK_WAIT_SET *set = (const MK_WAIT_SET *)task->t_WaitObject;
    bool found = object == &set->object;

    for (size_t i = 0; i < set->count; i++) {
        found |= set->items[i].object == object;
    }
    return found;
}

static const struct mk_relay item_relay = { on_item_served, NULL };
static const struct mk_relay set_relay = { on_set_wait_ended, set_awaits };

MK_COMPACT MK_STATUS MK_WaitSetCreate(MK_WAIT_SET *set, const char *name,
                                      MK_WAIT_ITEM *items, size_t capacity)
{
    if (!set || !name || !items || !capacity || capacity > MK_MAX_WAIT_ITEMS) {
        return MK_ERR_ARGUMENT;
    }
    if (mk_object_create(&set->object, sizeof *set, TYPE_WAIT_SET, name) !=
        MK_OK) {
        return MK_ERR_STATE;
    }
    set->items = items;
    set->capacity = capacity;
    return MK_OK;
}

MK_COLD MK_STATUS MK_WaitSetDelete(MK_WAIT_SET *set)
{
    MK_CHECK_TYPE(set, TYPE_WAIT_SET);
    if (mk_in_handler()) {
        return MK_ERR_CONTEXT;
    }
    return mk_object_delete(&set->object, mk_critical_enter());
}

/* With a `request`, that is what the object's wakers get instead of `data`. */
static MK_COLD MK_STATUS add_item(MK_WAIT_SET *set, MK_OBJECT *object,
                                  MK_STATUS (*take)(MK_WAIT_ITEM *), void *data,
                                  const struct mk_flags_request *request)
{
    MK_CHECK_TYPE(set, TYPE_WAIT_SET);

    uint32_t irq_state = mk_critical_enter();

    if (!set->object.type) {
        return mk_critical_return(irq_state, MK_ERR_DELETED);
    }
    if (set->result) {
        return mk_critical_return(irq_state, MK_ERR_STATE);
    }
    if (set->count == set->capacity) {
        return mk_critical_return(irq_state, MK_ERR_FULL);
    }

    MK_WAIT_ITEM *item = &set->items[set->count++];

    item->set = set;
    item->object = object;
    item->take = take;
    if (request) {
        item->request = *request;
        data = &item->request;
    }
    item->stand_in.t_WaitData = data;
    item->stand_in.t_Relay = &item_relay;
    item->stand_in.t_WaitNode.link.next = NULL;
    item->stand_in.t_Timeout.node.link.next = NULL;
    return mk_critical_return(irq_state, MK_OK);
}

/* A get that fails also sends later puts to the path that looks for waiters. */
static MK_STATUS take_token(MK_WAIT_ITEM *item)
{
    return MK_SemaphoreGet((MK_SEMAPHORE *)item->object, MK_NO_WAIT);
}

MK_STATUS MK_WaitSetAddSemaphore(MK_WAIT_SET *set, MK_SEMAPHORE *semaphore)
{
    MK_CHECK_OBJECT(semaphore, SEMAPHORE);
    return add_item(set, &semaphore->object, take_token, NULL, NULL);
}

static MK_STATUS take_message(MK_WAIT_ITEM *item)
{
    return MK_QueueReceive((MK_QUEUE *)item->object, item->stand_in.t_WaitData,
                           MK_NO_WAIT);
}

MK_STATUS MK_WaitSetAddQueue(MK_WAIT_SET *set, MK_QUEUE *queue, void *message)
{
    MK_CHECK_OBJECT(queue, QUEUE);
    MK_CHECK(message);
    return add_item(set, &queue->object, take_message, message, NULL);
}

static MK_STATUS take_block(MK_WAIT_ITEM *item)
{
    return MK_PoolAlloc((MK_POOL *)item->object, item->stand_in.t_WaitData,
                        MK_NO_WAIT);
}

MK_STATUS MK_WaitSetAddPool(MK_WAIT_SET *set, MK_POOL *pool, void **block)
{
    MK_CHECK_OBJECT(pool, POOL);
    MK_CHECK(block);
    return add_item(set, &pool->object, take_block, block, NULL);
}

static MK_STATUS take_flags(MK_WAIT_ITEM *item)
{
    return MK_FlagsWait((MK_FLAGS *)item->object, item->request.wanted,
                        item->request.options, item->request.value, MK_NO_WAIT);
}

MK_STATUS MK_WaitSetAddFlags(MK_WAIT_SET *set, MK_FLAGS *flags, uint32_t mask,
                             unsigned options, uint32_t *value)
{
    MK_CHECK_OBJECT(flags, FLAGS);
    if (!mask || options & ~MK_FLAGS_OPTIONS) {
        return MK_ERR_ARGUMENT;
    }
    return add_item(set, &flags->object, take_flags, NULL,
                    &(struct mk_flags_request){ mask, options, value });
}

static MK_STATUS poll_stream(MK_WAIT_ITEM *item)
{
    return mk_stream_poll((MK_STREAM *)item->object, item->request.wanted);
}

MK_STATUS MK_WaitSetAddStream(MK_WAIT_SET *set, MK_STREAM *stream, size_t bytes)
{
    MK_CHECK_TYPE(stream, MK_TYPE_STREAM);
    if (!bytes || bytes > stream->capacity) {
        return MK_ERR_ARGUMENT;
    }
    return add_item(set, &stream->object, poll_stream, NULL,
                    &(struct mk_flags_request){ .wanted = bytes });
}

/*
 * Tries each item, and in the same step leaves its stand-in there if the caller
 * may wait. It stops once one is served, here or by a handler in between.
 */
static void try_items(MK_WAIT_SET *set, const struct mk_wait_result *result,
                      bool may_wait, uint32_t irq_state)
{
    for (size_t i = 0; i < set->count && set->result == result; i++) {
        MK_WAIT_ITEM *item = &set->items[i];
        MK_NODE *node = &item->stand_in.t_WaitNode;
        MK_STATUS status = item->take(item);

        if (status != MK_ERR_TIMEOUT) {
            on_item_served(&item->stand_in, status);
        } else if (may_wait) {
            item->stand_in.t_Blocked = MK_WAITING | MK_RELAYED;
            mk_node_append(&item->object->waiters, node,
                           mk_cpu.current->t_Priority);
            mk_node_sort(&item->object->waiters, node, irq_state);
        }
        mk_irq_window(irq_state);
    }
}

MK_STATUS MK_WaitSetWait(MK_WAIT_SET *set, size_t *item, uint32_t timeout_ticks)
{
    MK_CHECK_TYPE(set, TYPE_WAIT_SET);
    MK_CHECK(item);
    MK_CHECK_WAIT(timeout_ticks);

    uint32_t irq_state = mk_critical_enter();
    struct mk_wait_result result = { set->count,
                                     mk_may_wait(&set->object, timeout_ticks) };

    *item = result.item;
    if (!set->object.type || set->result) {
        return mk_critical_return(irq_state,
                                  set->result ? MK_ERR_STATE : MK_ERR_DELETED);
    }
    set->result = &result;
    mk_preempt_disable();
    try_items(set, &result, result.status == MK_OK, irq_state);
    mk_preempt_enable();
    if (set->result == &result && result.status == MK_OK) {
        result.status = mk_wait_relayed(&set->object, NULL, &set_relay,
                                        timeout_ticks, irq_state);
    } else {
        set->result = NULL;
        MK_Schedule(irq_state);
    }
    *item = result.item;
    /* NOLINTNEXTLINE(clang-analyzer-core.StackAddressEscape): relays clear it
     */
    return result.status;
}
