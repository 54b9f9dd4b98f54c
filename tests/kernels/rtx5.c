/* SPDX-License-Identifier: MIT */
/*
 * The toy scheduler as RTX5, whose calls are served in SVCall. With RARE it has
 * version 5.4's id and no names for threads, and the semaphore that has no name
 * is another object at each wait.
 */
#include "toy.h"

#ifndef RARE
#define RARE 0
#endif

#define STACK_WORDS (TOY_STACK_BYTES / 4)
#define OWN_PRIORITY(priority) (1 + 4 * (priority))

enum {
    INACTIVE,
    READY,
    RUNNING,
    BLOCKED,
    WAITING_DELAY = 0x13,
    WAITING_JOIN = 0x23,
    WAITING_THREAD_FLAGS = 0x33,
    WAITING_EVENT_FLAGS = 0x43,
    WAITING_MUTEX = 0x53,
    WAITING_SEMAPHORE = 0x63,
    WAITING_MEMORY_POOL = 0x73,
    WAITING_MESSAGE_GET = 0x83,
    WAITING_MESSAGE_PUT = 0x93,
};

typedef volatile struct osRtxThread_s {
    uint8_t id, state;
    const char *name;
    volatile struct osRtxThread_s *thread_next, *thread_prev;
    int8_t priority, priority_base;
    volatile struct osRtxMutex_s *mutex_list;
    uint32_t *stack_mem;
    uint32_t stack_size, sp, thread_addr;
} thread_t;

typedef volatile struct osRtxMutex_s {
    uint8_t id;
    const char *name;
    thread_t *thread_list, *owner_thread;
    uint8_t lock;
} object_t;

volatile struct {
    struct {
        struct {
            thread_t *curr, *next;
        } run;
        struct osRtxMutex_s ready;
        thread_t *idle;
    } thread;
} osRtxInfo;

typedef void *osEventFlagsId_t, *osMutexId_t, *osSemaphoreId_t,
    *osMemoryPoolId_t, *osMessageQueueId_t;

volatile struct {
    osEventFlagsId_t flags;
    osMutexId_t mutex;
    osSemaphoreId_t semaphore;
    osMemoryPoolId_t pool;
    osMessageQueueId_t queue;
} ids;

/* Blocks come from a heap, so that no variable names them. */
#define BLOCK_WORDS 16
static uint32_t heap[1 + (TOY_TASKS + TOY_OBJECTS) * BLOCK_WORDS];

const char *const disguise_idle_name = "osRtxIdleThread";
const bool disguise_hands_over = true;

static thread_t *block_of(const struct toy_task *task)
{
    return (thread_t *)&heap[1 + task->slot * BLOCK_WORDS];
}

static object_t *object_of(const struct toy_object *object)
{
    return (object_t *)&heap[1 + (TOY_TASKS + object->slot) * BLOCK_WORDS];
}

void disguise_init(void)
{
}

void disguise_idle(void)
{
    for (;;) {
    }
}

void disguise_start(void)
{
    osRtxInfo.thread.idle = block_of(&toy_tasks[0]);
}

/* Threads. */

/* The list has only what is needed to find each thread: a link to it. */
static void link_ready(thread_t *block, unsigned slot)
{
    thread_t *volatile *link = slot ? &block_of(&toy_tasks[0])->thread_next
                                    : &osRtxInfo.thread.ready.thread_list;

    *link = NULL;
    *link = block;
}

void disguise_create(struct toy_task *task)
{
    thread_t *block = block_of(task);

    task->sp = toy_first_frame(task->stack + STACK_WORDS, task->function);
    block->id = RARE ? 0x01 : 0xF1;
    block->state = READY;
    block->name = RARE ? NULL : task->name;
    block->priority = block->priority_base = OWN_PRIORITY(task->priority);
    block->stack_mem = task->stack;
    block->stack_size = TOY_STACK_BYTES;
    block->sp = (uintptr_t)task->sp;
    block->thread_addr = (uintptr_t)task->function;
    link_ready(block, task->slot);
}

void disguise_switch(struct toy_task *next)
{
    if (toy_running && toy_running->state == TOY_READY) {
        block_of(toy_running)->state = READY;
    }
    block_of(next)->state = RUNNING;
    osRtxInfo.thread.run.next = block_of(next);
    osRtxInfo.thread.run.curr = block_of(next);
}

/* Makes another object in the same block, and returns its waiters' state. */
static uint8_t change_kind(object_t *object)
{
    static const struct {
        uint8_t state;
        void *volatile *holder;
    } kinds[] = {
        { WAITING_EVENT_FLAGS, &ids.flags },
        { WAITING_MUTEX, &ids.mutex },
        { WAITING_SEMAPHORE, &ids.semaphore },
        { WAITING_MEMORY_POOL, &ids.pool },
        { WAITING_MESSAGE_PUT, &ids.queue },
    };
    static unsigned waits;
    unsigned kind = waits++;

    if (kind >= sizeof kinds / sizeof *kinds) {
        return kind % 2 ? WAITING_JOIN : WAITING_THREAD_FLAGS;
    }
    if (kind) {
        *kinds[kind - 1].holder = NULL;
    }
    object->name = NULL;
    *kinds[kind].holder = (void *)object;
    return kinds[kind].state;
}

static uint8_t waiting_state(const struct toy_object *object)
{
    return !object                     ? WAITING_DELAY
           : RARE && !object->name     ? change_kind(object_of(object))
           : object->kind == TOY_QUEUE ? WAITING_MESSAGE_GET
           : object->kind == TOY_MUTEX ? WAITING_MUTEX
                                       : WAITING_SEMAPHORE;
}

/* A waiter that is not the first links back to the one before it. */
static thread_t *link_back(const struct toy_task *task)
{
    thread_t *first = block_of(&toy_tasks[0]);

    first->thread_prev = (thread_t *)object_of(task->object);
    return first;
}

static struct toy_task *volatile changed;

void SVC_Handler(void)
{
    struct toy_task *task = changed;
    thread_t *block = block_of(task);

    block->state = task->state == TOY_READY       ? READY
                   : task->state == TOY_WAITING   ? waiting_state(task->object)
                   : task->state == TOY_SUSPENDED ? BLOCKED
                                                  : INACTIVE;
    block->thread_prev = task->object ? link_back(task) : NULL;
}

/* BASEPRI holds off the tick, as PRIMASK would hold off the call too. */
void disguise_set_state(struct toy_task *task)
{
    uint32_t exception;

    changed = task;
    __asm__ volatile("mrs %0, ipsr" : "=r"(exception));
    if (exception) {
        SVC_Handler();
    } else {
        __asm__ volatile("msr basepri, %0\n cpsie i\n svc 0\n"
                         "cpsid i\n msr basepri, %1" ::"r"(0x80),
                         "r"(0)
                         : "memory");
    }
}

void disguise_set_priority(struct toy_task *task)
{
    block_of(task)->priority = OWN_PRIORITY(task->priority);
}

/* Objects. */

void disguise_new(struct toy_object *object)
{
    object_of(object)->name = object->name;
    ids.semaphore = RARE ? NULL : (void *)object_of(object);
}

/* A free mutex still names its last owner. */
void disguise_update(struct toy_object *object)
{
    object_t *mutex = object_of(object);

    if (mutex->lock) {
        mutex->lock = 0;
        mutex->owner_thread->mutex_list = NULL;
    }
    if (object->owner) {
        mutex->owner_thread = block_of(object->owner);
        mutex->owner_thread->mutex_list = mutex;
        mutex->lock = 1;
    }
}

static __attribute__((noipa)) void osRtxErrorNotify(void)
{
    for (;;) {
    }
}

/* The kernel gives no depths, so a full queue can stand for its fatal error. */
bool disguise_has_room(struct toy_object *queue)
{
    if (queue->count == queue->limit) {
        osRtxErrorNotify();
    }
    return true;
}
