/* SPDX-License-Identifier: MIT */
/*
 * The toy scheduler as ThreadX. With RARE it takes the rarer paths: threads are
 * reset, waits are aborted, messages go to the front, and the semaphore that
 * has no name is another object at each wait.
 */
#include "toy.h"

#ifndef RARE
#define RARE 0
#endif

#define STACK_WORDS (TOY_STACK_BYTES / 4)
#define OWN_PRIORITY(priority) (20 - (priority))

enum {
    TX_READY,
    TX_COMPLETED,
    TX_TERMINATED,
    TX_SUSPENDED,
    TX_SLEEP,
    TX_QUEUE_SUSP,
    TX_SEMAPHORE_SUSP,
    TX_EVENT_FLAG,
    TX_BLOCK_MEMORY,
    TX_BYTE_MEMORY,
    TX_TCP_IP = 12,
    TX_MUTEX_SUSP,
    TX_PRIORITY_CHANGE,
    TX_WAIT_ABORTED = 0x1A,
    TX_NOT_DONE = 0x20,
};

typedef volatile struct TX_THREAD_STRUCT {
    uint32_t tx_thread_id;
    uint32_t *tx_thread_stack_ptr, *tx_thread_stack_start;
    uint32_t tx_thread_stack_size;
    const char *tx_thread_name;
    uint32_t tx_thread_priority, tx_thread_state;
    volatile void *tx_thread_suspend_control_block;
    uint32_t tx_thread_suspend_status, tx_thread_user_priority;
} TX_THREAD;

typedef volatile struct TX_QUEUE_STRUCT {
    uint32_t tx_queue_id;
    const char *tx_queue_name;
    uint32_t tx_queue_capacity, tx_queue_available_storage;
    uint32_t tx_queue_suspended_count;
} TX_QUEUE;

typedef volatile struct TX_SEMAPHORE_STRUCT {
    uint32_t tx_semaphore_id;
    const char *tx_semaphore_name;
    uint32_t tx_semaphore_count;
} TX_SEMAPHORE;

typedef volatile struct TX_MUTEX_STRUCT {
    uint32_t tx_mutex_id;
    const char *tx_mutex_name;
    TX_THREAD *tx_mutex_owner;
} TX_MUTEX;

typedef volatile struct TX_EVENT_FLAGS_GROUP_STRUCT {
    uint32_t tx_event_flags_group_id;
    const char *tx_event_flags_group_name;
} TX_EVENT_FLAGS_GROUP;

typedef volatile struct TX_BLOCK_POOL_STRUCT {
    uint32_t tx_block_pool_id;
    const char *tx_block_pool_name;
} TX_BLOCK_POOL;

typedef volatile struct TX_BYTE_POOL_STRUCT {
    uint32_t tx_byte_pool_id;
    const char *tx_byte_pool_name;
} TX_BYTE_POOL;

/* The function that makes an object of a kind, and a pointer to one. */
#define KIND(type, prefix, create, id)                \
    type *volatile prefix##_holder;                   \
                                                      \
    static void create(type *block, const char *name) \
    {                                                 \
        block->prefix##_name = name;                  \
        block->prefix##_id = id;                      \
    }

KIND(TX_QUEUE, tx_queue, _tx_queue_create, 0x51554555)
KIND(TX_SEMAPHORE, tx_semaphore, _tx_semaphore_create, 0x53454D41)
KIND(TX_MUTEX, tx_mutex, _tx_mutex_create, 0x4D555445)
KIND(TX_EVENT_FLAGS_GROUP, tx_event_flags_group, _tx_event_flags_create,
     0x4456444E)
KIND(TX_BLOCK_POOL, tx_block_pool, _tx_block_pool_create, 0x424C4F43)
KIND(TX_BYTE_POOL, tx_byte_pool, _tx_byte_pool_create, 0x42595445)

TX_THREAD *volatile _tx_thread_current_ptr;

#ifdef SMP
volatile uint32_t _tx_thread_smp_protection;
#endif

/* Blocks come from a heap, so that no variable names them. */
#define BLOCK_WORDS 16
static uint32_t heap[1 + (TOY_TASKS + TOY_OBJECTS) * BLOCK_WORDS];

/* An ARM9's port idles outside any handler, as the toy's idle task does. */
#if __ARM_ARCH_PROFILE == 'M'
const char *const disguise_idle_name = NULL;
#else
const char *const disguise_idle_name = "";
#endif
const bool disguise_hands_over = true;

static TX_THREAD *block_of(const struct toy_task *task)
{
    return (TX_THREAD *)&heap[1 + task->slot * BLOCK_WORDS];
}

static void *object_of(const struct toy_object *object)
{
    return &heap[1 + (TOY_TASKS + object->slot) * BLOCK_WORDS];
}

void disguise_init(void)
{
    _tx_thread_current_ptr = NULL;
}

void disguise_idle(void)
{
    for (;;) {
    }
}

static __attribute__((noipa)) void _tx_thread_schedule(void)
{
}

void disguise_start(void)
{
    _tx_thread_schedule();
}

/* Threads. */

static void describe(TX_THREAD *block, const struct toy_task *task)
{
    block->tx_thread_stack_ptr = task->sp;
    block->tx_thread_name = task->name;
    block->tx_thread_priority = OWN_PRIORITY(task->priority);
    block->tx_thread_user_priority = OWN_PRIORITY(task->priority);
    block->tx_thread_state = TX_SUSPENDED;
}

static void _tx_thread_create(TX_THREAD *block, const struct toy_task *task)
{
    block->tx_thread_stack_start = task->stack;
    block->tx_thread_stack_size = TOY_STACK_BYTES;
    describe(block, task);
    block->tx_thread_id = 0x54485244;
}

static void _tx_thread_reset(TX_THREAD *block, const struct toy_task *task)
{
    block->tx_thread_state = TX_NOT_DONE;
    describe(block, task);
}

void disguise_create(struct toy_task *task)
{
    TX_THREAD *block = block_of(task);

    task->sp = toy_first_frame(task->stack + STACK_WORDS, task->function);
    if (!task->priority) {
        return;
    }
    if (RARE && block->tx_thread_id) {
        _tx_thread_reset(block, task);
    } else {
        _tx_thread_create(block, task);
    }
    block->tx_thread_state = TX_READY;
}

/* The pointer is null for a moment in every switch. */
void disguise_switch(struct toy_task *next)
{
    if (_tx_thread_current_ptr) {
        _tx_thread_current_ptr = NULL;
    }
    _tx_thread_current_ptr = next && next->priority ? block_of(next) : NULL;
}

/* Makes another object in the same block, and returns its waiters' state. */
static uint32_t change_kind(void *block)
{
    static unsigned waits;

    tx_queue_holder = NULL;
    tx_semaphore_holder = NULL;
    tx_mutex_holder = NULL;
    tx_event_flags_group_holder = NULL;
    tx_block_pool_holder = NULL;
    tx_byte_pool_holder = NULL;
    switch (waits++) {
    case 0:
        _tx_event_flags_create(tx_event_flags_group_holder = block, NULL);
        return TX_EVENT_FLAG;
    case 1:
        _tx_block_pool_create(tx_block_pool_holder = block, NULL);
        return TX_BLOCK_MEMORY;
    case 2:
        _tx_byte_pool_create(tx_byte_pool_holder = block, NULL);
        return TX_BYTE_MEMORY;
    case 3:
        _tx_queue_create(tx_queue_holder = block, NULL);
        return TX_QUEUE_SUSP;
    case 4:
        _tx_mutex_create(tx_mutex_holder = block, NULL);
        return TX_MUTEX_SUSP;
    case 5:
        _tx_semaphore_create(tx_semaphore_holder = block, NULL);
        return TX_SEMAPHORE_SUSP;
    case 6:
        _tx_event_flags_create(block, "flags");
        return TX_EVENT_FLAG;
    case 7:
        _tx_block_pool_create(block, "blocks");
        return TX_BLOCK_MEMORY;
    case 8:
        _tx_byte_pool_create(block, "bytes");
        return TX_BYTE_MEMORY;
    default:
        return TX_TCP_IP;
    }
}

static uint32_t join_waiters(TX_THREAD *block, const struct toy_object *object)
{
    TX_QUEUE *queue = object_of(object);

    block->tx_thread_suspend_control_block = queue;
    if (object->kind == TOY_QUEUE) {
        queue->tx_queue_suspended_count++;
        return TX_QUEUE_SUSP;
    }
    return RARE && !object->name       ? change_kind(object_of(object))
           : object->kind == TOY_MUTEX ? TX_MUTEX_SUSP
                                       : TX_SEMAPHORE_SUSP;
}

static void leave_waiters(TX_THREAD *block)
{
    TX_QUEUE *queue = block->tx_thread_suspend_control_block;

    if (block->tx_thread_state != TX_QUEUE_SUSP) {
        return;
    }
    if (RARE) {
        block->tx_thread_state = TX_SUSPENDED;
        block->tx_thread_suspend_status = TX_WAIT_ABORTED;
    }
    queue->tx_queue_suspended_count--;
}

void disguise_set_state(struct toy_task *task)
{
    TX_THREAD *block = block_of(task);

    if (task->state == TOY_WAITING) {
        block->tx_thread_state =
            task->object ? join_waiters(block, task->object) : TX_SLEEP;
    } else if (task->state == TOY_READY) {
        leave_waiters(block);
        block->tx_thread_state = TX_READY;
    } else {
        block->tx_thread_state = task->state == TOY_SUSPENDED ? TX_SUSPENDED
                                 : task == toy_running        ? TX_COMPLETED
                                                              : TX_TERMINATED;
    }
}

void disguise_set_priority(struct toy_task *task)
{
    TX_THREAD *block = block_of(task);

    block->tx_thread_state = TX_PRIORITY_CHANGE;
    block->tx_thread_priority = OWN_PRIORITY(task->priority);
    block->tx_thread_state = TX_READY;
}

/* Objects. */

void disguise_new(struct toy_object *object)
{
    TX_QUEUE *queue = object_of(object);

    disguise_update(object);
    if (object->kind == TOY_QUEUE) {
        queue->tx_queue_capacity = object->limit;
        _tx_queue_create(queue, object->name);
    } else if (object->kind == TOY_MUTEX) {
        _tx_mutex_create(object_of(object), object->name);
    } else {
        _tx_semaphore_create(object_of(object), object->name);
    }
}

void disguise_update(struct toy_object *object)
{
    TX_QUEUE *queue = object_of(object);
    TX_MUTEX *mutex = object_of(object);
    TX_SEMAPHORE *semaphore = object_of(object);

    if (object->kind == TOY_QUEUE) {
        queue->tx_queue_available_storage = object->limit - object->count;
    } else if (object->kind == TOY_MUTEX) {
        mutex->tx_mutex_owner = object->owner ? block_of(object->owner) : NULL;
    } else {
        semaphore->tx_semaphore_count = object->count;
    }
}

static bool _tx_queue_send(TX_QUEUE *queue)
{
    return queue->tx_queue_available_storage;
}

static bool _tx_queue_front_send(TX_QUEUE *queue)
{
    return queue->tx_queue_available_storage;
}

bool disguise_has_room(struct toy_object *queue)
{
    return RARE ? _tx_queue_front_send(object_of(queue))
                : _tx_queue_send(object_of(queue));
}
