/* SPDX-License-Identifier: MIT */
/*
 * A small scheduler that can pass for any kernel. toy.c does the scheduling,
 * and tells a disguise of each change. The disguise keeps blocks with that
 * kernel's names and layouts, and stores to them as that kernel does.
 */
#ifndef TOY_H
#define TOY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define TOY_TASKS 8
#define TOY_OBJECTS 8
#define TOY_PRIORITIES 8 /* 0 is the idle task's, and 7 the most urgent */
#define TOY_STACK_BYTES 2048
#define TOY_TICK_COUNTS 25000
#define TOY_FOR_EVER UINT32_MAX

/* A test loads these words. */
#if __ARM_ARCH_PROFILE == 'M'
#define SETTINGS ((const volatile uint32_t *)0x20100000)
#else
#define SETTINGS ((const volatile uint32_t *)0x08400000)
#endif

#define SCENARIO SETTINGS[0]
#define EXTRA_ROUNDS SETTINGS[1]

enum toy_state {
    TOY_FREE, /* the slot: its task has ended, or there has been none */
    TOY_READY,
    TOY_WAITING,
    TOY_SUSPENDED
};

enum toy_kind {
    TOY_SEMAPHORE, /* that counts to 1 */
    TOY_MUTEX,
    TOY_QUEUE
};

struct toy_object {
    unsigned slot;
    enum toy_kind kind;
    const char *name; /* or NULL */
    uint32_t count, limit;
    struct toy_task *owner;
};

struct toy_task {
    uint32_t *sp;
    unsigned slot; /* the lowest that was free, so blocks are used again */
    const char *name;
    void (*function)(void);
    uint32_t *stack;
    enum toy_state state;
    int priority, base_priority;

    /* Of a wait. Without an object it is a sleep. */
    struct toy_object *object;
    bool sends, timed_out;
    uint32_t ticks_left;
};

extern struct toy_task toy_tasks[TOY_TASKS], *toy_running;

/* For the application. Handlers may give, and send with no time-out. */

void toy_init(void);
_Noreturn void toy_start(void);
struct toy_task *toy_create(const char *name, int priority,
                            void (*function)(void));
void toy_end(struct toy_task *task);
void toy_suspend(struct toy_task *task);
void toy_resume(struct toy_task *task);
void toy_sleep(uint32_t ticks);

/* `size` is a queue's length, or a semaphore's first count. */
struct toy_object *toy_new(enum toy_kind kind, const char *name, uint32_t size);

/* A queue's messages are only counted: a give sends, and a take receives. */
bool toy_take(struct toy_object *object, uint32_t ticks);
bool toy_give(struct toy_object *object, uint32_t ticks);

/* The application defines this, and each tick calls it. */
void toy_tick_hook(uint32_t tick);

/* For a disguise. */

/* Pushes a task's first frame below `top`, and returns its stack pointer. */
static inline uint32_t *toy_first_frame(uint32_t *top, void (*function)(void));
void toy_task_returns(void);

/* A disguise defines the rest. The calls come with interrupts off. */

/* NULL if the kernel has no idle task, and waits in its switch instead. */
extern const char *const disguise_idle_name;

/* Whether a waiter is given what it waited for, or is woken to try again. */
extern const bool disguise_hands_over;

void disguise_idle(void); /* the idle task's function */
void disguise_init(void);

/* Just before the first disguise_switch(). */
void disguise_start(void);

/* Sets task->sp by toy_first_frame(), and makes the task ready. */
void disguise_create(struct toy_task *task);

/* `next` is NULL, again and again, while a kernel with no idle task idles. */
void disguise_switch(struct toy_task *next);

/* The task's `state` has changed. For an end it is TOY_FREE. */
void disguise_set_state(struct toy_task *task);
void disguise_set_priority(struct toy_task *task);

void disguise_new(struct toy_object *object);

/* Its `count` or its `owner` has changed. */
void disguise_update(struct toy_object *object);

/* Each send begins with this, which looks in the kernel's own block. */
bool disguise_has_room(struct toy_object *queue);

#include "port.h"

#endif
