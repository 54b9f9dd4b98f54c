/* SPDX-License-Identifier: MIT */
/* A task's lives as one, so that a limit covers them all. */
#include "lives.h"

/* Only the figures that a budget can limit. */
static void add_lives(struct context *to, const struct context *from)
{
    to->totals.counts += from->totals.counts;
    to->totals.peak_load_ppm =
        MAX(to->totals.peak_load_ppm, from->totals.peak_load_ppm);
    to->task.stack_used_bytes =
        MAX(to->task.stack_used_bytes, from->task.stack_used_bytes);
    to->task.ready_counts += from->task.ready_counts;
    to->task.budget_overruns += from->task.budget_overruns;
    jobs_add(&to->jobs, &from->jobs);
    if (lives_stack_percent(from) > lives_stack_percent(to)) {
        to->lives = from->lives;
    }
}

double lives_stack_percent(const struct context *context)
{
    return 100.0 * context->lives.fullest_stack_used_bytes /
           MAX(context->lives.fullest_stack_bytes, 1);
}

/* The first live task that came after these, and has no earlier lives yet. */
static struct context *next_life(GArray *rows, const struct context *ended,
                                 GHashTable *continued)
{
    for (unsigned i = 0;
         ended->lives.grouping == IRTOS_GROUP_NAME && i < rows->len; i++) {
        struct context *row = &g_array_index(rows, struct context, i);

        if (row->totals.kind == MK_KIND_TASK &&
            row->totals.context >= ended->lives.next_id &&
            g_str_equal(row->name, ended->name) &&
            g_hash_table_add(continued, GUINT_TO_POINTER(i))) {
            return row;
        }
    }
    return NULL;
}

GArray *lives_combine(const struct snapshot *snapshot)
{
    GArray *rows = g_array_new(FALSE, FALSE, sizeof(struct context));
    g_autoptr(GHashTable) continued = g_hash_table_new(NULL, NULL);

    FOR_EACH_CONTEXT(context, snapshot) {
        struct context row = *context;

        row.lives.fullest_stack_bytes = row.task.stack_bytes;
        row.lives.fullest_stack_used_bytes = row.task.stack_used_bytes;
        g_array_append_val(rows, row);
    }
    FOR_EACH_ROW(ended, snapshot->ended) {
        struct context *row = next_life(rows, ended, continued);

        if (row) {
            add_lives(row, ended);
        } else {
            g_array_append_vals(rows, ended, 1);
        }
    }
    return rows;
}

GHashTable *lives_pair(const GArray *rows, const GArray *other_rows)
{
    GHashTable *pairs = g_hash_table_new(NULL, NULL);

    for (int is_task = 0; is_task < 2; is_task++) {
        g_autoptr(GHashTable) waiting = g_hash_table_new_full(
            g_str_hash, g_str_equal, NULL, (GDestroyNotify)g_queue_free);

        FOR_EACH_ROW(other, other_rows) {
            if (!g_hash_table_contains(waiting, other->name)) {
                g_hash_table_insert(waiting, other->name, g_queue_new());
            }
            if (context_is_task(other) == is_task) {
                g_queue_push_tail(g_hash_table_lookup(waiting, other->name),
                                  (void *)other);
            }
        }
        FOR_EACH_ROW(row, rows) {
            GQueue *namesakes = g_hash_table_lookup(waiting, row->name);

            if (context_is_task(row) == is_task && namesakes) {
                g_hash_table_insert(pairs, (void *)row,
                                    g_queue_pop_head(namesakes));
            }
        }
    }
    return pairs;
}
