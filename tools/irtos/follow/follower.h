/* SPDX-License-Identifier: MIT */
/* Following a kernel by what it stores: all that a kernel's file needs. */
#ifndef FOLLOWER_H
#define FOLLOWER_H

#include "plan.h"

struct follower;

enum task_state {
    TASK_UNSETTLED, /* between two stores of one change, or not yet whole */
    TASK_READY,     /* or running */
    TASK_WAITING,
    TASK_SUSPENDED,
    TASK_ENDED,
};

/*
 * A task as its block describes it now. The stores of one change come in any
 * order, so the follower takes only TASK_READY and the priorities at once. It
 * takes another state of the running task when that task loses the processor.
 * Any other task ends at once, and waits or is suspended when the next event is
 * not a store to that task.
 */
struct task_view {
    enum task_state state;
    enum irtos_reason reason; /* of TASK_WAITING */
    uint32_t object;          /* that it waits for, or 0 */
    unsigned shape;           /* if not 0, for follower_add_object() */

    /* As a wait ends: no call has ended it. Needed if tasks handle ticks. */
    bool timed_out;

    int32_t priority, base_priority;  /* the kernel's own numbers */
    uint32_t stack_base, stack_bytes; /* 0 if they are not known */
    uint32_t function; /* whose name a task that has none gets, or 0 */
    bool is_idle;      /* must be right in the first view that is settled */
};

/* `kind` is what a wait for it is called. */
struct object_view {
    enum irtos_reason kind;
    uint32_t count; /* of a queue's messages, or of a semaphore */
    uint32_t owner; /* of a mutex: a task's block, or 0 */
};

/* A word that was stored, or where a trap has sprung. */
struct access {
    uint32_t address, value;
    uint32_t old_value; /* of a store */
    uint32_t caller;    /* if the plan asked for it, or else 0 */
    uint32_t scope;     /* likewise, of a store */
    uint32_t trap, pc;  /* of a trap */
};

struct followed_kernel {
    /*
     * The kernel's own data, which starts as zeros and which each call gets:
     * the fields that plan() has found, and whatever it must remember.
     */
    size_t data_bytes;

    void (*plan)(struct plan *plan, void *data);

    /* The priority as a rank, where 0 is the most urgent and 255 the least. */
    int (*rank)(const void *data, int32_t priority);

    /* Called at each store to a field of the task. `view` starts as zeros. */
    void (*read_task)(struct follower *follower, void *data, uint32_t block,
                      struct task_view *view);

    /* The rest may be NULL. */

    /*
     * Called at each store to a field of the object. False if the block is no
     * such object now, as when it has been freed and used again.
     */
    bool (*read_object)(struct follower *follower, void *data, unsigned shape,
                        uint32_t block, struct object_view *view);

    /* The name for a block that is a variable, if it is not the variable's. */
    char *(*name_by_variable)(const char *variable);

    /* At the start, for the blocks of plan_block(). */
    void (*begin)(struct follower *follower, void *data);

    /* Before the store's task or object is read. */
    void (*stored)(struct follower *follower, void *data,
                   const struct access *store);
    void (*trapped)(struct follower *follower, void *data,
                    const struct access *access);

    /* The handler in which the kernel serves its tasks' calls, or 0. */
    uint16_t call_source;
};

/* What a translator needs, as its `source_data`, for follower_events. */
struct following {
    const struct followed_kernel *kernel;
    struct plan *plan;
    void *data;
    const char *idle_task; /* the name that the user gave, or NULL */
};

extern const struct event_source follower_events;

/* Reading. A variable is a field of the block at 0. */

uint32_t follower_read(const struct follower *follower, uint32_t block,
                       struct field field);

/* A watched array of characters, or what a pointer to SHAPE_TEXT leads to. */
char *follower_read_text(const struct follower *follower, uint32_t block,
                         struct field field);

/* Whether a word overlaps a field, or any element of an array. */
static inline bool field_has(struct field field, uint32_t block, uint32_t word)
{
    return field.bytes &&
           word + 3 - (block + field.offset) < field.bytes * field.count + 3;
}

/* The block of the task that runs, or that a handler has interrupted, or 0. */
uint32_t follower_running(const struct follower *follower);
bool follower_in_handler(const struct follower *follower);

/* The state that the follower last took. TASK_ENDED if it has no such task. */
enum task_state follower_state_of(const struct follower *follower,
                                  uint32_t block);

static inline bool follower_has_task(const struct follower *follower,
                                     uint32_t block)
{
    return follower_state_of(follower, block) != TASK_ENDED;
}

/* Tasks. One that the kernel switches to is added if need be. */

/* Does nothing if the block has a task that has not ended. */
void follower_add_task(struct follower *follower, uint32_t block);

/* Any task that the block had has ended, and a new one is being made there. */
void follower_create_task(struct follower *follower, uint32_t block);

/*
 * The running task has entered the kernel from this line, by a way that no
 * backtrace can follow. It stands for each caller that is not found.
 */
void follower_note_system_call(struct follower *follower, uint32_t caller);

/* Reads every task again, after a store elsewhere that changes their views. */
void follower_review_tasks(struct follower *follower);

/*
 * For a kernel that idles without changing its pointer. No task runs from a
 * pause until the next switch, or until the task that was paused is resumed.
 */
void follower_pause(struct follower *follower);
void follower_resume(struct follower *follower, uint32_t block);

/*
 * Objects. An object that a task waits for need not have been added, and then
 * has no more than a name. SHAPE_GLOBALS is for one that has no fields.
 */

/* Any object that was at `block` is forgotten. `creator` is a line, or 0. */
void follower_create_object(struct follower *follower, unsigned shape,
                            uint32_t block, uint32_t creator);

/* Reads an object, which has changed with no store to a field of its own. */
void follower_review_object(struct follower *follower, uint32_t block);

/* Creates an object unless one of that shape is there, and reviews it. */
void follower_add_object(struct follower *follower, unsigned shape,
                         uint32_t block);

/* SHAPE_GLOBALS if no object was created there. */
unsigned follower_shape_of(const struct follower *follower, uint32_t block);

/* The kernel's own name for it, which comes before any other unless it is "".
 */
void follower_name_object(struct follower *follower, uint32_t block,
                          const char *name);

/*
 * A sender has found the queue full, at a trap. That is a refusal, unless the
 * sender next waits for the queue, or stores to it and leaves its depth alone.
 */
void follower_found_full(struct follower *follower, uint32_t block,
                         const struct access *access);

#endif
