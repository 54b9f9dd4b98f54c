/* SPDX-License-Identifier: MIT */
/* A task's instances as one, so that a limit covers them all. */
#include "instances.h"

/* The row keeps the live task's name, id and state. */
static void add_earlier(struct context *live, const struct context *ended)
{
    struct context sum = *ended;

    context_add_instance(&sum, live);
    sum.name = live->name;
    sum.label = live->label;
    sum.totals.context = live->totals.context;
    sum.totals.kind = live->totals.kind;
    sum.task.state = live->task.state;
    *live = sum;
}

/* The first live task that came after `ended`, and is not in `continued`. */
static struct context *next_instance(GArray *rows, const struct context *ended,
                                     GHashTable *continued)
{
    for (unsigned i = 0;
         ended->lives.grouping == IRTOS_GROUP_NAME && i < rows->len; i++) {
        struct context *row = &g_array_index(rows, struct context, i);

        if (row->totals.kind == MK_KIND_TASK && context_follows(row, ended) &&
            g_hash_table_add(continued, GUINT_TO_POINTER(i))) {
            return row;
        }
    }
    return NULL;
}

GArray *instances_combine(const struct snapshot *snapshot)
{
    GArray *rows = g_array_new(FALSE, FALSE, sizeof(struct context));
    g_autoptr(GHashTable) continued = g_hash_table_new(NULL, NULL);

    g_array_append_vals(rows, snapshot->contexts->data,
                        snapshot->contexts->len);
    FOR_EACH_ROW(ended, snapshot->ended) {
        struct context *row = next_instance(rows, ended, continued);

        if (row) {
            add_earlier(row, ended);
        } else {
            g_array_append_vals(rows, ended, 1);
        }
    }
    return rows;
}

GHashTable *instances_pair(const GArray *rows, const GArray *other_rows)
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
