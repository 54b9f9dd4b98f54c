/* SPDX-License-Identifier: MIT */
/*
 * The toy scheduler as Zephyr 4, or with VERSION_3 as that. BARE leaves out
 * threads' names and stack_info, and SCALABLE makes wait queues trees.
 */
#include "zephyr.h"

#ifndef CPUS
#define CPUS 1
#endif

#define DUMMY 0x01
#define PENDING 0x02
#define PRESTART 0x04
#define DEAD 0x08
#define SUSPENDED 0x10
#define QUEUED 0x80

#ifdef VERSION_3
#define ASLEEP SUSPENDED
#else
#define ASLEEP PRESTART
#endif

volatile struct {
    struct {
        uint32_t nested;
        thread_t *current;
    } cpus[CPUS];
} _kernel;

#define _current _kernel.cpus[0].current

thread_t z_idle_threads[1];
static thread_t _thread_dummy = { .base.thread_state = DUMMY };

/* Blocks from here have no variable to name them. */
#define BLOCK_WORDS 24
static uint32_t heap[1 + (TOY_TASKS + 1) * BLOCK_WORDS];

#ifdef BARE
thread_t z_main_thread, _k_thread_obj_producer;
volatile k_tid_t watcher_id;

static struct z_thread_stack_element {
    char data;
} stacks[TOY_TASKS][TOY_STACK_BYTES] __attribute__((aligned(8)));

#define STACK_OF(task) ((uint32_t *)stacks[(task)->slot])
#else
#define STACK_OF(task) ((task)->stack)
#endif

const char *const disguise_idle_name = "idle";
const bool disguise_hands_over = true;

static thread_t *block_of(const struct toy_task *task)
{
#ifdef BARE
    if (task->slot == 1 || task->slot == 2) {
        return task->slot == 1 ? &_k_thread_obj_producer : &z_main_thread;
    }
#endif
    return task->slot ? (thread_t *)&heap[1 + task->slot * BLOCK_WORDS]
                      : z_idle_threads;
}

void disguise_init(void)
{
    _current = &_thread_dummy;
}

void disguise_idle(void)
{
    for (;;) {
        uint32_t mask = port_mask();

        port_sleep();
        port_unmask(mask);
    }
}

void disguise_start(void)
{
}

/* Wait queues. */

#ifdef SCALABLE
__attribute__((noipa)) void z_priq_rb_lessthan(void)
{
}

static void z_waitq_init(wait_q_t *wait_q)
{
    wait_q->waitq.tree.lessthan_fn = z_priq_rb_lessthan;
}

#define INIT_WAIT_Q(wait_q) z_waitq_init(wait_q)
#else
static void sys_dlist_init(volatile struct _dnode *list)
{
    list->next = list;
    list->prev = list;
}

#define INIT_WAIT_Q(wait_q) sys_dlist_init(&(wait_q)->waitq)
#endif

void z_pend_curr(wait_q_t *wait_q)
{
    _current->base.thread_state &= ~QUEUED;
    _current->base.thread_state |= PENDING;
    _current->base.pended_on = wait_q;
}

/* Threads. */

static void z_setup_new_thread(thread_t *thread, struct toy_task *task)
{
    INIT_WAIT_Q(&thread->join_queue);
    thread->base.pended_on = NULL;
    thread->base.thread_state = PRESTART;
    thread->base.prio = PRIORITY(task->priority);
    thread->base.timeout.node.next = NULL;
    thread->SAVED_SP = task->sp =
        toy_first_frame(STACK_OF(task) + TOY_STACK_BYTES / 4, task->function);
#ifdef BARE
    watcher_id = thread;
#else
    const char *name = task->name;

    thread->stack_info.start = task->stack;
    thread->stack_info.size = TOY_STACK_BYTES;
    for (size_t i = 0; i < sizeof thread->name; i++) {
        thread->name[i] = *name ? *name++ : '\0';
    }
#endif
    thread->resource_pool = _current->resource_pool;
}

void disguise_create(struct toy_task *task)
{
    z_setup_new_thread(block_of(task), task);
    if (task->slot) {
        block_of(task)->base.thread_state = QUEUED;
    }
}

/* A thread that a handler ends gives way to the dummy at once. */
void disguise_switch(struct toy_task *next)
{
    if (toy_running && toy_running->state == TOY_FREE) {
        _current = &_thread_dummy;
    } else if (toy_running) {
        _current->SAVED_SP = toy_running->sp;
    }
    _current = block_of(next);

    /* With -flto, the idle thread may be started only after the first store. */
    z_idle_threads->base.thread_state = 0;
}

void disguise_set_priority(struct toy_task *task)
{
    thread_t *thread = block_of(task);
    uint8_t state = thread->base.thread_state;

    thread->base.thread_state = state & ~QUEUED;
    thread->base.prio = PRIORITY(task->priority);
    thread->base.thread_state = state;
}

/* Objects. Each call makes the running thread wait if `waits`. */

static volatile struct k_mutex *the_mutex(void)
{
    static volatile struct k_mutex bus;

    return &bus;
}

static volatile struct k_sem *sem_of(const struct toy_object *object)
{
    static volatile struct k_sem bus;

    return object->name ? &bus : (void *)&heap[1 + TOY_TASKS * BLOCK_WORDS];
}

static volatile struct k_msgq samples;

static void z_impl_k_mutex_lock(volatile struct k_mutex *mutex, bool waits)
{
    if (mutex->lock_count && waits) {
        z_pend_curr(&mutex->wait_q);
        STAY();
    }
}

/* As with a time-out of 32 bits, this jumps to the scheduler. */
static __attribute__((noipa)) void z_impl_k_sem_take(volatile struct k_sem *sem,
                                                     bool waits)
{
    if (!sem->count && waits) {
        z_pend_curr(&sem->wait_q);
    }
}

static void z_impl_k_msgq_get(volatile struct k_msgq *queue, bool waits)
{
    if (!queue->used_msgs && waits) {
        z_pend_curr(&queue->wait_q);
        STAY();
    }
}

static bool z_impl_k_msgq_put(volatile struct k_msgq *queue, bool waits)
{
    if (waits) {
        z_pend_curr(&queue->wait_q);
        return false;
    }
    return queue->used_msgs < queue->max_msgs;
}

bool disguise_has_room(struct toy_object *queue)
{
    return z_impl_k_msgq_put(&samples, false);
}

static void call(const struct toy_object *object, bool waits)
{
    if (object->kind == TOY_MUTEX) {
        z_impl_k_mutex_lock(the_mutex(), waits);
    } else if (object->kind == TOY_SEMAPHORE) {
        z_impl_k_sem_take(sem_of(object), waits);
    } else if (waits && toy_running->sends) {
        z_impl_k_msgq_put(&samples, true);
    } else {
        z_impl_k_msgq_get(&samples, waits);
    }
}

void disguise_new(struct toy_object *object)
{
    static char buffer[64];

    if (object->kind == TOY_MUTEX) {
        INIT_WAIT_Q(&the_mutex()->wait_q);
    } else if (object->kind == TOY_SEMAPHORE) {
        sem_of(object)->count = object->count;
        sem_of(object)->limit = 1;
        INIT_WAIT_Q(&sem_of(object)->wait_q);
    } else {
        samples.msg_size = 4;
        samples.max_msgs = object->limit;
        samples.buffer_start = buffer;
        samples.buffer_end = buffer + 4 * object->limit;
        INIT_WAIT_Q(&samples.wait_q);
    }
}

void disguise_update(struct toy_object *object)
{
    if (!object->count) {
        call(object, false);
    }
    if (object->kind == TOY_MUTEX) {
        the_mutex()->lock_count = !object->count;
        the_mutex()->owner = object->owner ? block_of(object->owner) : NULL;
    } else if (object->kind == TOY_SEMAPHORE) {
        sem_of(object)->count = object->count;
    } else {
        samples.used_msgs = object->count;
    }
}

#ifdef TOUR
#include "zephyr-tour.h"
#endif

static void begin_wait(struct toy_task *task, thread_t *thread)
{
    static struct _dnode timeout_list;

    if (!task->object) {
        thread->base.thread_state &= ~QUEUED;
        thread->base.timeout.node.next = &timeout_list;
        thread->base.thread_state |= ASLEEP;
#ifdef TOUR
    } else if (!task->object->name) {
        tour_wait();
#endif
    } else {
        call(task->object, true);
    }
}

void disguise_set_state(struct toy_task *task)
{
    thread_t *thread = block_of(task);

    if (task->state == TOY_WAITING) {
        begin_wait(task, thread);
    } else if (task->state == TOY_READY) {
        thread->base.timeout.node.next = NULL;

        /* Some other event, while a sleeper has no time-out. */
        INIT_WAIT_Q(&z_idle_threads->join_queue);
        thread->base.thread_state = 0;
        thread->base.pended_on = NULL;
        thread->base.thread_state = QUEUED;
    } else {
        thread->base.thread_state |= task->state == TOY_FREE ? DEAD : SUSPENDED;
        thread->base.thread_state &= ~QUEUED;
    }
}
