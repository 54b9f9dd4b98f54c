/* SPDX-License-Identifier: MIT */
/* What the follower's own files share. */
#ifndef FOLLOW_STATE_H
#define FOLLOW_STATE_H

#include "follower.h"
#include "mirror.h"
#include "outside.h"

/* A sender that has found a queue full, and may yet wait. */
struct refusal {
    uint32_t queue; /* 0 if there is none */
    uint32_t caller, pc;
    uint64_t counts; /* that the sender had run by then */
};

struct task {
    uint32_t block;
    struct account *account; /* NULL until the task has been announced */
    struct task_view view;   /* as last taken */
    uint32_t caller;         /* of its last store to its own block */
    uint32_t system_call;    /* see follower_note_system_call() */
    struct refusal refusal;
    bool name_is_stale, has_run;
};

struct follower {
    struct outside outside;
    struct following following;
    struct statistics *statistics;
    struct mirror mirror;

    GHashTable *tasks;      /* by block */
    GQueue task_order;      /* the same, as they were added */
    struct task *running;   /* NULL in start-up, and while no task runs */
    struct task *unsettled; /* has a change that waits for the next event */
    uint32_t paused;        /* the block that follower_pause() has left */
    bool started;
    GHashTable *groups; /* the id of each row of ended tasks, by name */
    uint32_t last_group;

    GHashTable *objects;             /* by block */
    struct refusal handlers_refusal; /* or start-up's */
};

/* Calls `visit` for each word of the fields of a block. */
void fields_visit(struct follower *follower, unsigned shape, uint32_t block,
                  void (*visit)(struct mirror_word *word, void *data),
                  void *data);

/* The name that the variable at a block gives it, or NULL. */
char *fields_variable_at(const struct follower *follower, unsigned shape,
                         uint32_t block);

/* A wrapper may keep a flag in a handle's lowest bit. */
static inline uint32_t handle_block(uint32_t handle)
{
    return handle & ~1U;
}

/* The name of the first holder of a handle, or NULL. */
const char *fields_holder_of(struct follower *follower, uint32_t block);

/* tasks.c */
struct task_view tasks_view(struct follower *follower, const struct task *task);
void tasks_take_store(struct follower *follower, struct task *task,
                      const struct access *store);
void tasks_take_holder(struct follower *follower, uint32_t block);
void tasks_take_untouched(struct follower *follower, uint32_t block,
                          int32_t bytes, uint32_t stack_base,
                          uint32_t stack_bytes);
void tasks_settle(struct follower *follower);
void tasks_switch(struct follower *follower, uint32_t block);

/* objects.c. Its events have the time of the statistics. */
void objects_free(void *object);
bool objects_has_changed(struct follower *follower, struct object *object);
uint32_t objects_block(const struct object *object);
void objects_take_store(struct follower *follower, struct object *object,
                        uint32_t word);
void objects_take_holder(struct follower *follower, uint32_t block);
void objects_announce(struct follower *follower, uint32_t block);
void objects_begin_wait(struct follower *follower, const struct task *task,
                        const struct task_view *view);
void objects_end_wait(struct follower *follower, const struct task *task);

/* refusals.c */
struct refusal *refusals_current(struct follower *follower);
void refusals_confirm(struct follower *follower, struct refusal *refusal);

/* Before any event but a store or a trap. */
void refusals_expire(struct follower *follower,
                     const struct observed_event *event);

#endif
