/* SPDX-License-Identifier: MIT */
/* A preemptive scheduler with semaphores, inheriting mutexes and queues. */
#include "toy.h"

struct toy_task toy_tasks[TOY_TASKS], *toy_running;

static struct toy_object objects[TOY_OBJECTS];
static uint64_t stacks[TOY_TASKS][TOY_STACK_BYTES / sizeof(uint64_t)];
static bool started;

/* The most urgent task in a state, or NULL. */
static struct toy_task *first_task(enum toy_state state,
                                   const struct toy_object *object)
{
    struct toy_task *first = NULL;

    for (struct toy_task *task = toy_tasks; task < toy_tasks + TOY_TASKS;
         task++) {
        if (task->state == state && task->object == object &&
            (!first || task->priority > first->priority)) {
            first = task;
        }
    }
    return first;
}

static void unlock(uint32_t mask)
{
    if (started && first_task(TOY_READY, NULL) != toy_running) {
        port_request_switch();
    }
    port_unmask(mask);
}

static void set_state(struct toy_task *task, enum toy_state state)
{
    task->state = state;
    if (state != TOY_WAITING) {
        task->object = NULL;
    }
    disguise_set_state(task);
}

static void set_priority(struct toy_task *task, int priority)
{
    if (task->priority != priority) {
        task->priority = priority;
        disguise_set_priority(task);
    }
}

__attribute__((used)) uint32_t *toy_switch(uint32_t *sp)
{
    uint32_t mask = port_mask();
    struct toy_task *next;

    if (toy_running) {
        toy_running->sp = sp;
    }
    while (!(next = first_task(TOY_READY, NULL))) {
        disguise_switch(NULL);
        toy_running = NULL;
        port_unmask(0);
        port_mask();
    }
    disguise_switch(next);
    toy_running = next;
    port_unmask(mask);
    return next->sp;
}

void toy_tick(void)
{
    static uint32_t ticks;
    uint32_t mask = port_mask();

    for (struct toy_task *task = toy_tasks; task < toy_tasks + TOY_TASKS;
         task++) {
        if (task->state == TOY_WAITING && task->ticks_left != TOY_FOR_EVER &&
            !--task->ticks_left) {
            task->timed_out = true;
            set_state(task, TOY_READY);
        }
    }
    if (toy_running) {
        unlock(mask);
    } else {
        port_unmask(mask);
    }
    toy_tick_hook(++ticks);
}

/* Tasks. */

void toy_init(void)
{
    port_mask();
    disguise_init();
    if (disguise_idle_name) {
        toy_create(disguise_idle_name, 0, disguise_idle);
    }
}

void toy_start(void)
{
    disguise_start();
    started = true;
    port_start();
}

struct toy_task *toy_create(const char *name, int priority,
                            void (*function)(void))
{
    uint32_t mask = port_mask();
    unsigned slot = 0;

    while (toy_tasks[slot].state != TOY_FREE) {
        slot++;
    }

    struct toy_task *task = &toy_tasks[slot];

    task->slot = slot;
    task->name = name;
    task->function = function;
    task->stack = (uint32_t *)stacks[slot];
    task->state = TOY_READY;
    task->priority = task->base_priority = priority;
    disguise_create(task);
    unlock(mask);
    return task;
}

static void change_state(struct toy_task *task, enum toy_state state)
{
    uint32_t mask = port_mask();

    set_state(task, state);
    unlock(mask);
}

void toy_end(struct toy_task *task)
{
    change_state(task, TOY_FREE);
}

void toy_task_returns(void)
{
    toy_end(toy_running);
}

void toy_suspend(struct toy_task *task)
{
    change_state(task, TOY_SUSPENDED);
}

void toy_resume(struct toy_task *task)
{
    change_state(task, TOY_READY);
}

/* With interrupts off, as they are again afterwards. False after a time-out. */
static bool wait(struct toy_object *object, bool sends, uint32_t ticks)
{
    struct toy_task *self = toy_running;

    if (!ticks) {
        return false;
    }
    if (object && object->owner && object->owner->priority < self->priority) {
        set_priority(object->owner, self->priority);
    }
    self->object = object;
    self->sends = sends;
    self->timed_out = false;
    self->ticks_left = ticks;
    set_state(self, TOY_WAITING);
    unlock(0);
    port_mask();
    return !self->timed_out;
}

void toy_sleep(uint32_t ticks)
{
    uint32_t mask = port_mask();

    wait(NULL, false, ticks);
    unlock(mask);
}

/* Objects. */

struct toy_object *toy_new(enum toy_kind kind, const char *name, uint32_t size)
{
    static unsigned slots;
    uint32_t mask = port_mask();
    struct toy_object *object = &objects[slots];

    object->slot = slots++;
    object->kind = kind;
    object->name = name;
    object->limit = kind == TOY_QUEUE ? size : 1;
    object->count = kind == TOY_QUEUE ? 0 : kind == TOY_MUTEX ? 1 : size;
    disguise_new(object);
    port_unmask(mask);
    return object;
}

/* Lets the most urgent waiter go on, as the count changes by `step`. */
static void pass_on(struct toy_object *object, int step, struct toy_task *taker)
{
    struct toy_task *waiter = first_task(TOY_WAITING, object);

    if (waiter && disguise_hands_over) {
        taker = waiter;
    } else {
        object->count += step;
    }
    object->owner = object->kind == TOY_MUTEX ? taker : NULL;
    disguise_update(object);
    if (waiter) {
        set_state(waiter, TOY_READY);
    }
}

bool toy_take(struct toy_object *object, uint32_t ticks)
{
    uint32_t mask = port_mask();
    bool took = true;

    while (took && !object->count) {
        took = wait(object, false, ticks);
        if (disguise_hands_over) {
            unlock(mask);
            return took;
        }
    }
    if (took) {
        pass_on(object, -1, toy_running);
    }
    unlock(mask);
    return took;
}

bool toy_give(struct toy_object *object, uint32_t ticks)
{
    uint32_t mask = port_mask();
    bool gave = object->kind == TOY_QUEUE || !object->count;

    while (gave && object->kind == TOY_QUEUE && !disguise_has_room(object)) {
        gave = wait(object, true, ticks);
        if (disguise_hands_over) {
            unlock(mask);
            return gave;
        }
    }
    if (object->owner) {
        set_priority(object->owner, object->owner->base_priority);
    }
    if (gave) {
        pass_on(object, 1, NULL);
    }
    unlock(mask);
    return gave;
}
