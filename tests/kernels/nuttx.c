/* SPDX-License-Identifier: MIT */
/*
 * The toy scheduler as NuttX. TOUR adds states, which moves the numbers of the
 * others, and makes each wait on the nameless semaphore one of those.
 */
#include "toy.h"

#ifndef CPUS
#define CPUS 1
#endif

#define SEM_TYPE_MUTEX 4

enum tstate_e {
    TSTATE_TASK_INVALID,
    TSTATE_TASK_PENDING,
    TSTATE_TASK_READYTORUN,
    TSTATE_TASK_RUNNING,
    TSTATE_TASK_INACTIVE,
    TSTATE_WAIT_SEM,
#ifdef TOUR
    TSTATE_SLEEPING,
    TSTATE_WAIT_EVENT,
    TSTATE_WAIT_PAGEFILL,
#endif
    TSTATE_WAIT_SIG,
    TSTATE_WAIT_MQNOTEMPTY,
    TSTATE_WAIT_MQNOTFULL,
    TSTATE_TASK_STOPPED,
};

typedef volatile struct tcb_s {
    uint8_t sched_priority;
    enum tstate_e task_state;
    uint8_t base_priority;
    struct {
        void (*func)(void);
    } waitdog;
    uint32_t adj_stack_size;
    void *stack_base_ptr;
    volatile void *waitobj;
    char name[12];
} tcb_t;

struct sem_s {
    int32_t semcount;
    uint8_t flags;
};

tcb_t *volatile g_running_tasks[CPUS];
tcb_t g_idletcb[CPUS];
volatile struct {
    tcb_t *head, *tail;
} g_inactivetasks;

static volatile struct sem_s samples, bus, alarm;

/* Blocks come from a heap, so that no variable names them. */
#define BLOCK_WORDS 16
static uint32_t heap[1 + TOY_TASKS * BLOCK_WORDS];

const char *const disguise_idle_name = "Idle_Task";
const bool disguise_hands_over = true;

static tcb_t *block_of(const struct toy_task *task)
{
    return task->slot ? (tcb_t *)&heap[1 + task->slot * BLOCK_WORDS]
                      : g_idletcb;
}

/* Start-up runs as the idle task. */
void disguise_init(void)
{
    g_running_tasks[0] = g_idletcb;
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

void disguise_create(struct toy_task *task)
{
    tcb_t *tcb = block_of(task);
    const char *name = task->name;

    tcb->stack_base_ptr = task->stack;
    tcb->adj_stack_size = TOY_STACK_BYTES;
    tcb->task_state = TSTATE_TASK_INVALID;
    tcb->sched_priority = tcb->base_priority = 30 * task->priority;
    task->sp =
        toy_first_frame(task->stack + TOY_STACK_BYTES / 4, task->function);
    if (task->slot) {
        g_inactivetasks.head = tcb;
        tcb->task_state = TSTATE_TASK_INACTIVE;
    }
    for (size_t i = 0; i < sizeof tcb->name; i++) {
        tcb->name[i] = *name ? *name++ : '\0';
    }
    g_inactivetasks.head = NULL;
    tcb->task_state = TSTATE_TASK_READYTORUN;
}

void disguise_switch(struct toy_task *next)
{
    block_of(next)->task_state = TSTATE_TASK_RUNNING;
    g_running_tasks[0] = block_of(next);
}

__attribute__((noipa)) void _assert(void)
{
    for (;;) {
    }
}

static enum tstate_e wait_on_alarm(tcb_t *tcb)
{
#ifdef ASSERTS
    _assert();
#endif
#ifdef TOUR
    static const enum tstate_e stops[] = {
        TSTATE_WAIT_EVENT,
        TSTATE_WAIT_SIG,
        TSTATE_SLEEPING,
        TSTATE_WAIT_PAGEFILL,
    };
    static unsigned waits;

    tcb->waitobj = waits % 4 ? NULL : &alarm;
    return stops[waits++ % 4];
#else
    tcb->waitobj = &alarm;
    return TSTATE_WAIT_SEM;
#endif
}

static enum tstate_e begin_wait(const struct toy_task *task, tcb_t *tcb)
{
    if (!task->object) {
        tcb->waitdog.func = disguise_start;
        return TSTATE_WAIT_SIG;
    }
    if (task->object->kind == TOY_QUEUE) {
        tcb->waitobj = &samples;
        return task->sends ? TSTATE_WAIT_MQNOTFULL : TSTATE_WAIT_MQNOTEMPTY;
    }
    if (task->object->name) {
        tcb->waitobj = &bus;
        return TSTATE_WAIT_SEM;
    }
    return wait_on_alarm(tcb);
}

void disguise_set_state(struct toy_task *task)
{
    tcb_t *tcb = block_of(task);

    tcb->task_state = TSTATE_TASK_INVALID;
    tcb->waitdog.func = NULL;
    tcb->waitobj = NULL;
    switch (task->state) {
    case TOY_READY:
        /* A task that is woken under sched_lock() is pending. */
        tcb->task_state =
            task->timed_out ? TSTATE_TASK_READYTORUN : TSTATE_TASK_PENDING;
        break;
    case TOY_WAITING:
        tcb->task_state = begin_wait(task, tcb);
        break;
    case TOY_SUSPENDED:
        tcb->task_state = TSTATE_TASK_STOPPED;
        break;
    default:
        tcb->task_state = TSTATE_TASK_INACTIVE;
        tcb->stack_base_ptr = NULL;
        tcb->adj_stack_size = 0;
    }
}

void disguise_set_priority(struct toy_task *task)
{
    block_of(task)->sched_priority = 30 * task->priority;
}

void disguise_new(struct toy_object *object)
{
    if (object->kind == TOY_MUTEX) {
        bus.flags = SEM_TYPE_MUTEX;
    }
}

void disguise_update(struct toy_object *object)
{
}

bool disguise_has_room(struct toy_object *queue)
{
    return queue->count < queue->limit;
}
