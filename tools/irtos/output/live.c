/* SPDX-License-Identifier: MIT */
/* The table of irtos top. */
#include "live.h"

#include <inttypes.h>
#include <stdio.h>

#include "columns.h"

#define MAX_BAR_COLUMNS 30
#define MAX_NAME_COLUMNS 20

const char *const order_names[] = { "share", "time", "name", "priority",
                                    "stack" };

struct sorting {
    const struct snapshot *snapshot;
    enum order order;
};

/* Of the last window, or of the whole run if there are no windows. */
static double share_percent(const struct snapshot *snapshot,
                            const struct context *context)
{
    return snapshot->head.window
               ? context->totals.load_ppm / 1e4
               : snapshot_percent(snapshot, context->totals.counts);
}

/* The highest comes first. */
static double rank(const struct sorting *sorting, const struct context *context)
{
    switch (sorting->order) {
    case BY_SHARE:
        return share_percent(sorting->snapshot, context);
    case BY_TIME:
        return context->totals.counts;
    case BY_STACK:
        return context_stack_percent(context);
    case BY_PRIORITY:
        if (context->totals.kind == MK_KIND_ISR) {
            return 1000.0 - MIN(context->interrupt.priority, 999);
        }
        return context->totals.kind == MK_KIND_TASK && context->has_state
                   ? -context->task.priority
                   : -1000;
    default:
        return 0;
    }
}

static int compare(const void *left, const void *right, void *sorting)
{
    const struct context *a = *(void *const *)left, *b = *(void *const *)right;
    double lead = rank(sorting, a) - rank(sorting, b);

    return lead ? (lead < 0) - (lead > 0)
                : g_ascii_strcasecmp(a->label, b->label);
}

static void add_row(struct table *table, const struct snapshot *snapshot,
                    const struct context *context, int bar_columns)
{
    double share = share_percent(snapshot, context);
    int filled = (int)(MIN(share, 100) * bar_columns / 100 + 0.5);
    g_autofree char *bar = g_strnfill(filled, '#');
    g_autofree char *name = text_safe(context->label);

    /* Only their numbers tell apart the interrupts that share a handler. */
    const char *number =
        context->totals.kind == MK_KIND_ISR ? g_strrstr(name, " (") : NULL;

    number =
        number && strlen(number) < MAX_NAME_COLUMNS ? number : strchr(name, 0);
    table_add(table, "%.*s%s",
              (int)MIN(text_fit(name, MAX_NAME_COLUMNS - strlen(number)),
                       (size_t)(number - name)),
              name, number);
    table_add(table, "%.2f%%", share);
    table_add(table, "%-*s", bar_columns, bar);
    table_add_duration(table,
                       snapshot_seconds(snapshot, context->totals.counts));
    table_add_duration(table,
                       snapshot_seconds(snapshot, snapshot->head.tick_counts) *
                           context->totals.sampled_ticks);
    if (context->totals.kind == MK_KIND_TASK && context->has_state) {
        table_add(table, "%s", context_state(context));
        table_add(table, "%d", context_priority(context));
    } else {
        table_add(table, "%s", context_kind(context));
        table_add(table, "-");
    }
    if (context->totals.kind == MK_KIND_TASK && context->task.stack_bytes) {
        table_add(table, "%.0f%%", context_stack_percent(context));
    } else {
        table_add(table, "-");
    }
    if (context->jobs.period_ticks) {
        table_add(table, "%" PRIu64, context->jobs.missed);
    } else {
        table_add(table, "-");
    }
}

/* The lines of the table. The heading is the widest. */
static char **lay_out(const GPtrArray *sorted, const struct snapshot *snapshot,
                      int bar_columns)
{
    struct table *table =
        table_new("<context|share|<|measured|sampled|<state|prio|stack|missed");

    for (unsigned i = 0; i < sorted->len; i++) {
        add_row(table, snapshot, sorted->pdata[i], bar_columns);
    }

    g_autofree char *text = table_finish(table);

    return g_strsplit(g_strchomp(text), "\n", -1);
}

static GPtrArray *sort_contexts(const struct snapshot *snapshot,
                                enum order order)
{
    GPtrArray *sorted = g_ptr_array_new();

    FOR_EACH_CONTEXT(context, snapshot) {
        g_ptr_array_add(sorted, (void *)context);
    }
    g_ptr_array_sort_with_data(sorted, compare,
                               &(struct sorting){ snapshot, order });
    return sorted;
}

/* The bar gets the columns that the rest leaves. */
static char **table_lines(const GPtrArray *sorted,
                          const struct snapshot *snapshot, int columns)
{
    g_auto(GStrv) bare = lay_out(sorted, snapshot, 0);
    int spare = columns - (int)text_width(bare[0] ?: "");

    return lay_out(sorted, snapshot, CLAMP(spare, 0, MAX_BAR_COLUMNS));
}

static char *title(const struct snapshot *snapshot)
{
    const struct irtos_snapshot *head = &snapshot->head;
    g_autofree char *span = text_duration(
        snapshot_seconds(snapshot, head->window ?: head->elapsed));

    return g_strdup_printf(
        "At %.2f s, with shares of the last %s",
        snapshot_seconds(snapshot, snapshot_end_counts(head)), span);
}

void live_draw(struct live_table *live, struct frame *frame,
               const struct snapshot *snapshot, int spare_rows)
{
    g_autoptr(GPtrArray) sorted = sort_contexts(snapshot, live->order);
    g_auto(GStrv) lines = table_lines(sorted, snapshot, frame->columns);
    g_autofree char *heading = title(snapshot);
    int rows = (int)sorted->len;

    frame_add(frame, STYLE_PLAIN, heading);
    frame_add(frame, STYLE_HEADING, lines[0] ?: "");

    int room = MAX((int)(frame->rows - frame->used_rows) - spare_rows, 2);

    live->page_rows = rows <= room ? rows : room - 1;
    live->first_row = CLAMP(live->first_row, 0, rows - live->page_rows);
    for (int i = live->first_row; i < live->first_row + live->page_rows; i++) {
        const struct context *context = sorted->pdata[i];

        frame_add(frame, context->jobs.missed ? STYLE_WARNING : STYLE_PLAIN,
                  lines[i + 1]);
    }
    if (rows > room) {
        g_autofree char *more = g_strdup_printf("and %d more (arrows scroll)",
                                                rows - live->page_rows);

        frame_add(frame, STYLE_PLAIN, more);
    }
}

void live_print(const struct live_table *live, const struct snapshot *snapshot)
{
    g_autoptr(GPtrArray) sorted = sort_contexts(snapshot, live->order);
    g_auto(GStrv) lines = table_lines(sorted, snapshot, 80);
    g_autofree char *heading = title(snapshot);
    g_autofree char *text = g_strjoinv("\n", lines);

    printf("\n%s\n%s\n\n", heading, text);
}
