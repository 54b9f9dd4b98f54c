/* SPDX-License-Identifier: MIT */
/* The rows of ended tasks. */
#include "groups.h"

void groups_init(struct groups *groups)
{
    groups->by_id = g_hash_table_new_full(NULL, NULL, NULL, account_free);
}

void groups_clear(struct groups *groups)
{
    g_clear_pointer(&groups->by_id, g_hash_table_unref);
    g_queue_clear(&groups->accounts);
}

void groups_reset(struct groups *groups)
{
    g_hash_table_remove_all(groups->by_id);
    g_queue_clear(&groups->accounts);
}

/*
 * A kernel that is short of rows puts several names in one. It does not say so
 * at its probe, but the second name shows how the row is shared.
 */
static void share_row(struct context *row, const char *name)
{
    g_autofree char *folded = g_strdup(name);
    bool is_numbered =
        row->lives.grouping != IRTOS_GROUP_OTHERS && irtos_fold_numbers(folded);

    irtos_fold_numbers(row->name);
    if (is_numbered && g_str_equal(folded, row->name)) {
        row->lives.grouping = IRTOS_GROUP_NUMBERED;
    } else {
        row->lives.grouping = IRTOS_GROUP_OTHERS;
        g_free(row->name);
        row->name = g_strdup("*");
    }
}

void groups_join(struct groups *groups, struct account *task, uint32_t id)
{
    struct account *group = g_hash_table_lookup(groups->by_id, KEY(id));

    if (!group) {
        group = account_new(id, IRTOS_KIND_ENDED_TASK, task->row.name);
        group->row.task = (struct irtos_task){
            .state = MK_TASK_ENDED,
            .priority = task->row.task.priority,
            .base_priority = task->row.task.base_priority,
            .stack_base = task->row.task.stack_base,
        };
        group->row.has_state = task->row.has_state;
        group->row.has_own_priority = task->row.has_own_priority;
        group->row.own_priority = task->row.own_priority;
        g_hash_table_insert(groups->by_id, KEY(id), group);
        g_queue_push_tail(&groups->accounts, group);
    } else if (!g_str_equal(group->row.name, task->row.name)) {
        share_row(&group->row, task->row.name);
    }
    task->group = group;
}

void groups_retire(struct account *task, uint64_t now, uint32_t next_id)
{
    struct account *group = task->group;

    task->row.task.ready_counts = account_ready_counts(task, now);
    context_add_instance(&group->row, &task->row);
    group->window_counts += task->window_counts;
    group->row.lives.next_id = next_id;
}

/* A window in which a task was restarted has the load of both instances. */
static void add_next_load(struct context *ended, const GList *tasks)
{
    for (; ended->totals.load_ppm && tasks; tasks = tasks->next) {
        const struct context *task = &((struct account *)tasks->data)->row;

        if (context_follows(task, ended)) {
            ended->totals.peak_load_ppm =
                MAX(ended->totals.peak_load_ppm,
                    ended->totals.load_ppm + task->totals.load_ppm);
            return;
        }
    }
}

void groups_close_window(struct groups *groups, const GList *tasks,
                         uint64_t window_counts)
{
    for (const GList *link = groups->accounts.head; link; link = link->next) {
        struct account *group = link->data;

        account_close_window(group, window_counts);
        add_next_load(&group->row, tasks);
    }
}
