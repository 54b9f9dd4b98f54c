/* SPDX-License-Identifier: MIT */
/*
 * The toy scheduler as ChibiOS/RT of some VERSION. With LEAN it has neither
 * the registry nor `wabase`. With RARE the semaphore that has no name is
 * another kind of wait each time.
 */
#include "toy.h"

#ifndef RARE
#define RARE 0
#endif

#define STACK_WORDS (TOY_STACK_BYTES / 4)
#define OWN_PRIORITY(priority) (1 + 10 * (priority))
#define PAINT 0x55555555

enum {
    READY,
    CURRENT,
    WTSTART,
    SUSPENDED,
    QUEUED,
    WTSEM,
    WTMTX,
    WTCOND,
    SLEEPING,
    WTEXIT,
    WTOREVT,
    WTANDEVT,
    SNDMSGQ,
    FINAL = 15,
};

typedef uint32_t stkalign_t;

struct queue {
    volatile void *next, *prev;
};

struct priority_queue {
    volatile void *next, *prev;
    uint32_t prio;
};

#if VERSION < 6
#define NEXT queue.next
#define PRIORITY prio
#define FIRST_READY ch.rlist.queue.next
#else
#define NEXT hdr.queue.next
#define PRIORITY hdr.pqueue.prio
#define FIRST_READY ch.rlist.pqueue.next
#endif

typedef volatile struct ch_thread {
#if VERSION < 6
    struct queue queue;
    uint32_t prio;
#else
    union {
        struct queue queue;
        struct priority_queue pqueue;
    } hdr;
#endif
    struct {
        uint32_t *sp;
    } ctx;
#ifndef LEAN
#if VERSION >= 7
    struct queue rqueue;
#endif
    const char *name;
#endif
#ifndef LEAN
    uint32_t *wabase;
#endif
#if VERSION >= 8
    uint32_t *waend;
#endif
    uint8_t state;
    union {
        volatile void *wtobjp;
    } u;
    volatile struct ch_mutex *mtxlist;
    uint32_t realprio;
} thread_t;

#if VERSION >= 7
#define ch ch0
#endif

volatile struct instance {
    struct {
#if VERSION < 6
        struct queue queue;
#else
        struct priority_queue pqueue;
#endif
#if VERSION < 7 && !defined LEAN
        volatile void *older;
#endif
        thread_t *current;
    } rlist;
#if VERSION >= 7 && !defined LEAN
    struct {
        struct queue queue;
    } reglist;
#endif
    thread_t mainthread;
} ch;

#ifdef SMP
volatile struct instance ch1;
#endif

/* The kernel knows no names of objects, so these are their variables. */
static volatile struct ch_mutex {
    struct queue queue;
    thread_t *owner;
} bus;
static volatile struct queue samples, alarm;

static struct {
    stkalign_t stack[STACK_WORDS];
    thread_t block;
} areas[TOY_TASKS] __attribute__((aligned(8)));

/* The first task that the application creates stands for main(). */
#define MAIN_SLOT 1
stkalign_t main_stack[STACK_WORDS] __attribute__((used, aligned(8)));
__asm__(".global __main_thread_stack_end__\n"
        ".set __main_thread_stack_end__, main_stack + 2048");

const char *const disguise_idle_name = "background";
const bool disguise_hands_over = true;

static thread_t *block_of(const struct toy_task *task)
{
    return task->slot == MAIN_SLOT ? &ch.mainthread : &areas[task->slot].block;
}

static volatile void *object_of(const struct toy_object *object)
{
    return object->slot == 0   ? &samples
           : object->slot == 1 ? &bus.queue
                               : &alarm;
}

static void set_newest(volatile void *link)
{
#ifdef LEAN
    FIRST_READY = link;
#elif VERSION >= 7
    ch.reglist.queue.prev = link;
#else
    ch.rlist.older = link;
#endif
}

/* An empty list leads to its own head. */
void disguise_init(void)
{
#if VERSION >= 7 && !defined LEAN
    set_newest(&ch.reglist);
#else
    set_newest(&ch.rlist);
#endif
}

void disguise_idle(void)
{
    for (;;) {
        port_sleep();
    }
}

void disguise_start(void)
{
}

/* Threads. */

/* Half of the main stack has been used before the kernel knows of it. */
static uint32_t *new_stack(const struct toy_task *task)
{
    if (task->slot != MAIN_SLOT) {
        return areas[task->slot].stack;
    }
    for (int i = 0; i < STACK_WORDS / 2; i++) {
        main_stack[i] = PAINT;
    }
    return main_stack;
}

void disguise_create(struct toy_task *task)
{
    thread_t *block = block_of(task);
    uint32_t *stack = new_stack(task);

#if VERSION >= 8
    block->waend =
        task->slot == MAIN_SLOT ? stack + STACK_WORDS : (uint32_t *)(block + 1);
#endif
    block->ctx.sp = task->sp =
        toy_first_frame(stack + STACK_WORDS, task->function);
    block->PRIORITY = block->realprio = OWN_PRIORITY(task->priority);
    block->state = WTSTART;
#ifndef LEAN
    block->name = task->name;
    block->wabase = stack;
#endif
#if VERSION >= 7 && !defined LEAN
    set_newest(&block->rqueue);
#else
    set_newest(block);
#endif
    block->state = READY;
}

void disguise_switch(struct toy_task *next)
{
    if (toy_running) {
        block_of(toy_running)->ctx.sp = toy_running->sp;
    }
    if (toy_running && toy_running->state == TOY_READY) {
        block_of(toy_running)->state = READY;
    }
    block_of(next)->state = CURRENT;
    ch.rlist.current = block_of(next);
}

static uint8_t join_waiters(thread_t *block, const struct toy_object *object)
{
    static const uint8_t rare[] = { WTCOND, WTEXIT, WTOREVT, WTANDEVT,
                                    SNDMSGQ };
    static unsigned waits;

    if (object->kind == TOY_QUEUE) {
        block->NEXT = object_of(object);
        return QUEUED;
    }
    block->u.wtobjp = object_of(object);
    return RARE && !object->name       ? rare[waits++ % sizeof rare]
           : object->kind == TOY_MUTEX ? WTMTX
                                       : WTSEM;
}

void disguise_set_state(struct toy_task *task)
{
    thread_t *block = block_of(task);

    if (task->state == TOY_WAITING) {
        block->state =
            task->object ? join_waiters(block, task->object) : SLEEPING;
    } else {
        /* The waker's message, and then a store to something else. */
        block->u.wtobjp = (void *)-1;
        block_of(&toy_tasks[0])->NEXT = block;
        block->state = task->state == TOY_READY       ? READY
                       : task->state == TOY_SUSPENDED ? SUSPENDED
                                                      : FINAL;
    }
}

void disguise_set_priority(struct toy_task *task)
{
    block_of(task)->PRIORITY = OWN_PRIORITY(task->priority);
}

/* Objects. */

void disguise_new(struct toy_object *object)
{
    (void)object;
}

void disguise_update(struct toy_object *object)
{
    if (object->kind != TOY_MUTEX) {
        return;
    }
    if (bus.owner) {
        bus.owner->mtxlist = NULL;
    }
    bus.owner = object->owner ? block_of(object->owner) : NULL;
    if (bus.owner) {
        bus.owner->mtxlist = &bus;
    }
}

static __attribute__((noipa)) void chSysHalt(void)
{
    for (;;) {
    }
}

/* The kernel gives no depths, so a full queue can stand for its fatal error. */
bool disguise_has_room(struct toy_object *queue)
{
    if (queue->count == queue->limit) {
        chSysHalt();
    }
    return true;
}
