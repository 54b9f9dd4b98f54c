/* SPDX-License-Identifier: MIT */
/* From the views of a kernel's tasks to events: births, waits and ends. */
#include "state.h"

/* Beyond so many names, ended tasks share rows. */
#define MAX_GROUPS 256

static struct task *task_at(const struct follower *follower, uint32_t block)
{
    return g_hash_table_lookup(follower->tasks, KEY(block));
}

struct task_view tasks_view(struct follower *follower, const struct task *task)
{
    const struct following *following = &follower->following;
    struct task_view view = { 0 };

    following->kernel->read_task(follower, following->data, task->block, &view);
    return view;
}

static uint32_t id_of(const struct task *task)
{
    return task->account->row.totals.context;
}

static uint8_t rank_of(const struct follower *follower, int32_t priority)
{
    const struct following *following = &follower->following;

    return CLAMP(following->kernel->rank(following->data, priority), 0,
                 UINT8_MAX);
}

/* Names. */

static char *name_of(struct follower *follower, const struct task *task,
                     const struct task_view *view)
{
    const struct plan *plan = follower->following.plan;
    g_autofree char *own =
        follower_read_text(follower, task->block, plan->name);

    if (*own || view->is_idle) {
        return g_strdup(*own ? own : "idle");
    }

    const struct function *function = sorted_at(
        symbols_functions(plan->symbols), code_address(view->function));

    if (view->function && function) {
        return g_strdup(function->name);
    }

    g_autofree char *variable =
        fields_variable_at(follower, SHAPE_TASK, task->block);

    return outside_task_name(
        plan->symbols, task->block,
        variable ?: fields_holder_of(follower, task->block) ?: "");
}

static void rename_task(struct follower *follower, struct task *task)
{
    struct context *row = &task->account->row;
    g_autofree char *name = name_of(follower, task, &task->view);

    task->name_is_stale = false;
    if (!g_str_equal(name, row->name)) {
        g_free(row->name);
        row->name = g_steal_pointer(&name);
        STATISTICS_TAKE(follower->statistics, context_known, row->name,
                        id_of(task), row->task.priority);
    }
}

void tasks_take_holder(struct follower *follower, uint32_t block)
{
    struct task *task = task_at(follower, block);

    /* Only a task that has no name yet, as a holder may pass among tasks. */
    if (task && task->account &&
        g_str_has_prefix(task->account->row.name, OUTSIDE_NAMELESS)) {
        rename_task(follower, task);
    }
}

/* Changes. */

static void set_priority(struct follower *follower, struct task *task,
                         const struct task_view *view)
{
    struct context *row = &task->account->row;
    uint8_t rank = rank_of(follower, view->priority);

    row->own_priority =
        (struct irtos_own_priority){ view->priority, view->base_priority };
    row->task.base_priority = rank_of(follower, view->base_priority);
    if (rank != row->task.priority) {
        STATISTICS_TAKE(follower->statistics, task_priority, NULL, id_of(task),
                        rank);
    }
}

static void announce(struct follower *follower, struct task *task,
                     const struct task_view *view)
{
    const char *wanted = follower->following.idle_task;
    g_autofree char *name = name_of(follower, task, view);
    uint8_t rank = rank_of(follower, view->priority);

    task->account = outside_add_task(&follower->outside, name,
                                     wanted ? !g_ascii_strcasecmp(name, wanted)
                                            : view->is_idle);
    task->view.is_idle = view->is_idle;
    task->view.function = view->function;
    task->name_is_stale = false;

    struct context *row = &task->account->row;

    row->has_state = row->has_own_priority = true;
    row->task.priority = rank;
    row->task.stack_base = view->stack_base;
    row->task.stack_bytes = view->stack_bytes;
    STATISTICS_TAKE(follower->statistics, context_name, name, id_of(task),
                    rank);
    set_priority(follower, task, view);
}

/* Whether a handler runs only to serve a call by the running task. */
static bool serves_call(const struct follower *follower)
{
    const struct statistics *statistics = follower->statistics;
    uint16_t source = follower->following.kernel->call_source;

    return source && statistics->depth == 1 &&
           statistics_owner(statistics)->row.totals.context == source;
}

static void wake(struct follower *follower, struct task *task,
                 const struct task_view *view)
{
    if (task->view.state == TASK_READY) {
        return;
    }
    if (!view->timed_out) {
        objects_end_wait(follower, task);
    }
    task->view.state = TASK_READY;
    task->view.object = 0;

    /* The idle task is always ready, and that is no time kept waiting. */
    if (id_of(task) == IRTOS_ID_IDLE) {
        return;
    }
    if (serves_call(follower)) {
        STATISTICS_TAKE(follower->statistics, waker, NULL,
                        follower->statistics->task->row.totals.context);
    }
    STATISTICS_TAKE(follower->statistics, task_wake, NULL, id_of(task),
                    view->timed_out ? MK_ERR_TIMEOUT : MK_OK);
}

static void block(struct follower *follower, struct task *task,
                  const struct task_view *view)
{
    bool waits = view->state == TASK_WAITING;
    uint32_t object = waits ? view->object : 0;

    if (view->state == task->view.state &&
        (!object || object == task->view.object)) {
        return;
    }
    if (object) {
        objects_begin_wait(follower, task, view);
    }
    task->view.state = view->state;
    task->view.reason = view->reason;
    task->view.object = object;

    /* As wake() sends nothing for the idle task, nor must this. */
    if (id_of(task) == IRTOS_ID_IDLE) {
        return;
    }
    STATISTICS_TAKE(follower->statistics, task_block, NULL, id_of(task),
                    waits ? view->reason : IRTOS_REASON_SUSPEND, object);
    if (task == follower->running && task->caller) {
        STATISTICS_TAKE(follower->statistics, place, NULL, task->caller);
    }
}

/* The row of ended tasks that one of this name joins. */
static uint32_t group_of(struct follower *follower, const struct task *task)
{
    g_autofree char *name = g_strdup(task->account->row.name);
    unsigned count = g_hash_table_size(follower->groups);

    if (count >= MAX_GROUPS / 2 &&
        !g_hash_table_contains(follower->groups, name)) {
        irtos_fold_numbers(name);
    }

    uint32_t id = GPOINTER_TO_UINT(g_hash_table_lookup(follower->groups, name));

    if (!id && count < MAX_GROUPS) {
        id = follower->last_group = id_of(task);
        g_hash_table_insert(follower->groups, g_steal_pointer(&name), KEY(id));
    }
    return id ?: follower->last_group;
}

static void disown(struct mirror_word *word, void *task)
{
    word->task = word->task == task ? NULL : word->task;
}

static void end(struct follower *follower, struct task *task)
{
    struct statistics *statistics = follower->statistics;

    if (task->account && id_of(task) != IRTOS_ID_IDLE) {
        STATISTICS_TAKE(statistics, task_block, NULL, id_of(task),
                        IRTOS_REASON_END, 0);
        statistics_join(statistics, id_of(task), group_of(follower, task));
        STATISTICS_TAKE(statistics, task_end, NULL, id_of(task));
    }
    follower->running = follower->running == task ? NULL : follower->running;
    follower->unsettled =
        follower->unsettled == task ? NULL : follower->unsettled;
    fields_visit(follower, SHAPE_TASK, task->block, disown, task);
    g_queue_remove(&follower->task_order, task);
    g_hash_table_remove(follower->tasks, KEY(task->block));
}

/* Takes whatever the view says. That may free `task`. */
static void take_view(struct follower *follower, struct task *task,
                      const struct task_view *view)
{
    if (view->state == TASK_ENDED) {
        end(follower, task);
    } else if (view->state != TASK_UNSETTLED && follower->started) {
        if (!task->account) {
            announce(follower, task, view);
        }
        if (view->state == TASK_READY) {
            wake(follower, task, view);
        } else {
            block(follower, task, view);
        }
    }
}

void tasks_settle(struct follower *follower)
{
    struct task *task = g_steal_pointer(&follower->unsettled);

    if (!task) {
        return;
    }

    struct task_view view = tasks_view(follower, task);

    if (task->account && task->name_is_stale && view.state != TASK_ENDED) {
        rename_task(follower, task);
    }
    if (task != follower->running) {
        take_view(follower, task, &view);
    }
}

static void review(struct follower *follower, struct task *task)
{
    struct task_view view = tasks_view(follower, task);

    /* At once, as the very next store may be to make another task there. */
    if (task->account && view.state == TASK_ENDED &&
        task != follower->running) {
        end(follower, task);
        return;
    }
    if (task->account && view.state != TASK_ENDED) {
        set_priority(follower, task, &view);
        if (view.state == TASK_READY) {
            wake(follower, task, &view);
        }
    }
    if (task->name_is_stale || !task->account ||
        (view.state > TASK_READY && task != follower->running)) {
        if (follower->unsettled != task) {
            tasks_settle(follower);
        }
        follower->unsettled = task;
    }
}

void tasks_take_store(struct follower *follower, struct task *task,
                      const struct access *store)
{
    task->name_is_stale |=
        field_has(follower->following.plan->name, task->block, store->address);
    if (task == follower->running && store->caller) {
        task->caller = store->caller;
    }
    review(follower, task);
}

void follower_review_tasks(struct follower *follower)
{
    tasks_settle(follower);
    for (GList *link = follower->task_order.head, *next; link; link = next) {
        next = link->next;
        review(follower, link->data);
        tasks_settle(follower);
    }
}

void tasks_take_untouched(struct follower *follower, uint32_t block,
                          int32_t bytes, uint32_t stack_base,
                          uint32_t stack_bytes)
{
    struct task *task = task_at(follower, block);

    if (!task || !task->account) {
        return;
    }

    struct task_view view = tasks_view(follower, task);
    struct irtos_task *figures = &task->account->row.task;

    if (follower->following.plan->has_stacks) {
        view.stack_base = stack_base;
        view.stack_bytes = stack_bytes;
    }
    if (view.stack_bytes && (int64_t)view.stack_bytes >= bytes) {
        figures->stack_base = view.stack_base;
        figures->stack_bytes = view.stack_bytes;
        figures->stack_used_bytes = view.stack_bytes - bytes;
    }
}

/* Births and switches. */

static void own(struct mirror_word *word, void *task)
{
    word->task = task;
    word->object = NULL;
}

void follower_add_task(struct follower *follower, uint32_t block)
{
    if (block && !task_at(follower, block)) {
        struct task *task = g_new0(struct task, 1);

        task->block = block;
        g_hash_table_insert(follower->tasks, KEY(block), task);
        g_queue_push_tail(&follower->task_order, task);
        fields_visit(follower, SHAPE_TASK, block, own, task);
        review(follower, task);
    }
}

void follower_create_task(struct follower *follower, uint32_t block)
{
    if (task_at(follower, block)) {
        end(follower, task_at(follower, block));
    }
    follower_add_task(follower, block);
}

enum task_state follower_state_of(const struct follower *follower,
                                  uint32_t block)
{
    const struct task *task = task_at(follower, block);

    return task ? task->view.state : TASK_ENDED;
}

static void take_processor_from(struct follower *follower, struct task *task)
{
    struct task_view view = tasks_view(follower, task);
    struct irtos_task *figures = &task->account->row.task;

    if (view.state == TASK_WAITING && view.object == task->refusal.queue) {
        task->refusal.queue = 0;
    }
    if (view.state > TASK_READY) {
        figures->voluntary_switches++;
        take_view(follower, task, &view);
    } else {
        figures->forced_switches++;
    }
}

/* A kernel with no idle task has a null pointer instead. */
static uint32_t id_of_nobody(struct follower *follower)
{
    if (!statistics_find(follower->statistics, IRTOS_ID_IDLE)) {
        outside_add_task(&follower->outside, "idle", true);
    }
    return IRTOS_ID_IDLE;
}

void tasks_switch(struct follower *follower, uint32_t block)
{
    follower->paused = 0;
    if (!follower->started) {
        follower->started = true;
        follower_review_tasks(follower);
    }
    if (follower->running) {
        take_processor_from(follower, follower->running);
    }
    follower_add_task(follower, block);

    struct task *next = follower->running = task_at(follower, block);

    /* A kernel may point at a dummy while it has no task to point at. */
    if (next && !next->account &&
        tasks_view(follower, next).state == TASK_ENDED) {
        end(follower, g_steal_pointer(&next));
    }
    if (next) {
        struct task_view view = tasks_view(follower, next);

        view.state = TASK_READY;
        take_view(follower, next, &view);
        next->caller = 0;

        /* The stack has no figure unless the observer now gives one. */
        if (!next->has_run) {
            next->has_run = true;
            next->account->row.task.stack_bytes = 0;
        }
    }
    outside_switch(&follower->outside,
                   next ? id_of(next) : id_of_nobody(follower));
}

void follower_pause(struct follower *follower)
{
    uint32_t block = follower_running(follower);

    if (block) {
        tasks_switch(follower, 0);
        follower->paused = block;
    }
}

void follower_resume(struct follower *follower, uint32_t block)
{
    if (block && block == follower->paused) {
        tasks_switch(follower, block);
    }
}
