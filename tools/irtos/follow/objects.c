/* SPDX-License-Identifier: MIT */
/* From the views of a kernel's objects to events: names, depths and owners. */
#include <string.h>

#include "state.h"

enum name_source {
    NAME_NONE, /* or only the line that created it */
    NAME_VARIABLE,
    NAME_KERNEL,
};

struct object {
    uint32_t block, shape, creator;
    struct object_view view; /* as last taken */
    char *name;
    enum name_source name_source;
    bool is_announced;
    uint32_t shown_owner; /* the id in its last mutex_owner */

    /*
     * A semaphore is taken for a lock until it is seen to be a signal: it
     * counts past 1, or another context than its taker gives it, or its taker
     * waits.
     */
    bool is_signal;
    uint32_t taker; /* an id, or 0 */
};

void objects_free(void *object)
{
    g_free(((struct object *)object)->name);
    g_free(object);
}

uint32_t objects_block(const struct object *object)
{
    return object->block;
}

static struct object *object_at(const struct follower *follower, uint32_t block)
{
    return g_hash_table_lookup(follower->objects, KEY(block));
}

static struct object *need_object(struct follower *follower, uint32_t block)
{
    struct object *object = entry_of(follower->objects, block, sizeof *object);

    object->block = block;
    return object;
}

unsigned follower_shape_of(const struct follower *follower, uint32_t block)
{
    const struct object *object = object_at(follower, block);

    return object ? object->shape : SHAPE_GLOBALS;
}

/* Names. */

static void set_name(struct follower *follower, struct object *object,
                     const char *name, enum name_source source)
{
    if (!name || !*name || !g_strcmp0(name, object->name)) {
        return;
    }
    g_free(object->name);
    object->name = g_strdup(name);
    object->name_source = source;
    if (object->is_announced) {
        STATISTICS_TAKE(follower->statistics, object_known, name,
                        object->block);
    }
}

void follower_name_object(struct follower *follower, uint32_t block,
                          const char *name)
{
    set_name(follower, need_object(follower, block), name, NAME_KERNEL);
}

void objects_take_holder(struct follower *follower, uint32_t block)
{
    struct object *object = object_at(follower, block);

    if (object && object->is_announced && object->name_source == NAME_NONE) {
        set_name(follower, object, fields_holder_of(follower, block),
                 NAME_VARIABLE);
    }
}

/* Such as "made at pump.c:42", or NULL. */
static char *name_by_line(const struct symbols *symbols, uint32_t creator)
{
    g_autofree char *location =
        creator ? symbols_location(symbols, creator) : NULL;
    const char *line = location ? strrchr(location, '(') : NULL;

    return line       ? g_strdup_printf("made at %.*s", (int)strlen(line) - 2,
                                        line + 1)
           : location ? g_strconcat("made in ", location, NULL)
                      : NULL;
}

static void announce(struct follower *follower, struct object *object)
{
    const struct plan *plan = follower->following.plan;

    if (object->is_announced) {
        return;
    }
    if (plan->names[object->shape].bytes) {
        g_autofree char *own = follower_read_text(follower, object->block,
                                                  plan->names[object->shape]);

        set_name(follower, object, own, NAME_KERNEL);
    }
    if (!object->name) {
        g_autofree char *variable =
            fields_variable_at(follower, object->shape, object->block);

        set_name(follower, object,
                 variable ?: fields_holder_of(follower, object->block),
                 NAME_VARIABLE);
    }
    if (!object->name) {
        object->name = name_by_line(plan->symbols, object->creator);
    }
    object->is_announced = true;
    STATISTICS_TAKE(follower->statistics, object_name, object->name ?: "",
                    object->block);
}

void objects_announce(struct follower *follower, uint32_t block)
{
    announce(follower, need_object(follower, block));
}

/* Owners. */

static void show_owner(struct follower *follower, struct object *object,
                       uint32_t id)
{
    if (id != object->shown_owner) {
        object->shown_owner = id;
        announce(follower, object);
        STATISTICS_TAKE(follower->statistics, mutex_owner, NULL, id,
                        object->block);
    }
}

static uint32_t id_at(const struct follower *follower, uint32_t block)
{
    const struct task *task = g_hash_table_lookup(follower->tasks, KEY(block));

    return task && task->account ? task->account->row.totals.context : 0;
}

/* 0 in a handler. */
static uint32_t calling_task(const struct follower *follower)
{
    return follower_in_handler(follower)
               ? 0
               : id_at(follower, follower_running(follower));
}

static void release_semaphore(struct follower *follower, struct object *object,
                              bool is_signal)
{
    object->is_signal |= is_signal;
    object->taker = 0;
    show_owner(follower, object, 0);
}

static void count_semaphore(struct follower *follower, struct object *object,
                            uint32_t count)
{
    uint32_t caller = calling_task(follower);

    if (count) {
        release_semaphore(follower, object,
                          count > 1 ||
                              (object->taker && object->taker != caller));
    } else if (!object->is_signal) {
        object->taker = caller;
    }
}

void objects_begin_wait(struct follower *follower, const struct task *task,
                        const struct task_view *view)
{
    struct object *object = need_object(follower, view->object);

    if (view->shape) {
        follower_add_object(follower, view->shape, view->object);
    }
    announce(follower, object);
    if (object->taker == task->account->row.totals.context) {
        release_semaphore(follower, object, true);
    } else if (object->taker) {
        show_owner(follower, object, object->taker);
    }
}

/* Some kernels hand a semaphore to its waiter, and leave its count at 0. */
void objects_end_wait(struct follower *follower, const struct task *task)
{
    struct object *object = object_at(follower, task->view.object);
    uint32_t caller = calling_task(follower);

    if (!object || !object->taker || !caller) {
        return;
    }
    if (caller == object->taker) {
        object->taker = task->account->row.totals.context;
        show_owner(follower, object, object->taker);
    } else {
        release_semaphore(follower, object, true);
    }
}

/* Stores. */

static bool read_view(struct follower *follower, const struct object *object,
                      struct object_view *view)
{
    const struct following *following = &follower->following;

    *view = (struct object_view){ 0 };
    return following->kernel->read_object &&
           following->kernel->read_object(follower, following->data,
                                          object->shape, object->block, view);
}

bool objects_has_changed(struct follower *follower, struct object *object)
{
    struct object_view view;

    return read_view(follower, object, &view) &&
           (view.count != object->view.count ||
            view.owner != object->view.owner);
}

static void review(struct follower *follower, struct object *object)
{
    struct object_view view;

    if (!read_view(follower, object, &view)) {
        return;
    }
    if (view.kind == IRTOS_REASON_MUTEX) {
        show_owner(follower, object, id_at(follower, view.owner));
    } else if (view.count == object->view.count) {
        /* Nothing that is followed has changed. */
    } else if (view.kind == IRTOS_REASON_QUEUE) {
        announce(follower, object);
        STATISTICS_TAKE(follower->statistics, queue_depth, NULL, object->block,
                        view.count);
    } else if (view.kind == IRTOS_REASON_SEMAPHORE) {
        count_semaphore(follower, object, view.count);
    }
    object->view = view;
}

void objects_take_store(struct follower *follower, struct object *object,
                        uint32_t word)
{
    const struct plan *plan = follower->following.plan;

    if (object->is_announced &&
        field_has(plan->names[object->shape], object->block, word)) {
        follower_create_object(follower, object->shape, object->block, 0);
    } else {
        review(follower, object);
    }
}

void follower_review_object(struct follower *follower, uint32_t block)
{
    review(follower, need_object(follower, block));
}

void follower_add_object(struct follower *follower, unsigned shape,
                         uint32_t block)
{
    if (!block) {
        return;
    }
    if (follower_shape_of(follower, block) != shape) {
        follower_create_object(follower, shape, block, 0);
    }
    follower_review_object(follower, block);
}

static void disown(struct mirror_word *word, void *object)
{
    word->object = word->object == object ? NULL : word->object;
}

static void own(struct mirror_word *word, void *object)
{
    word->object = object;
}

void follower_create_object(struct follower *follower, unsigned shape,
                            uint32_t block, uint32_t creator)
{
    struct object *object = need_object(follower, block);

    fields_visit(follower, object->shape, block, disown, object);
    g_free(object->name);
    *object = (struct object){ block, shape, .creator = creator };
    fields_visit(follower, shape, block, own, object);
}
