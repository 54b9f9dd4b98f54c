/* SPDX-License-Identifier: MIT */
/* A first budget file, from a run. */
#include "suggest.h"

#include <math.h>

#include "figures.h"
#include "headings.h"

#define ROOM 1.25

static const struct limit limits[] = {
    { "max_interrupts_off", .figure = FIGURE_MASKED, .unit = UNIT_SECONDS },
    { "max_lost_events", .figure = FIGURE_LOST, .unit = UNIT_COUNT },
    { "max_cpu", .figure = FIGURE_CPU, .unit = UNIT_PERCENT },
    { "max_job", .figure = FIGURE_JOB, .unit = UNIT_SECONDS },
    { "max_response", .figure = FIGURE_RESPONSE, .unit = UNIT_SECONDS },
    { "max_missed_deadlines", .figure = FIGURE_MISSED, .unit = UNIT_COUNT },
    { "max_stack", .figure = FIGURE_STACK, .unit = UNIT_PERCENT },
    { "max_run", .figure = FIGURE_RUN, .unit = UNIT_SECONDS },
};

/*
 * Up to two digits, and not so low that any change at all would break the
 * limit.
 */
static double with_room(double value, enum unit unit)
{
    if (unit == UNIT_COUNT) {
        return value;
    }
    value = MAX(value * ROOM, unit == UNIT_PERCENT ? 0.1 : 5e-6);

    double step = pow(10, floor(log10(value)) - 1);

    return MIN(ceil(value / step - 1e-9) * step,
               unit == UNIT_PERCENT ? 100 : INFINITY);
}

/* A section holds for all the rows of its name. */
static void add_limit(GString *text, const struct snapshot *snapshot,
                      const GPtrArray *rows, const struct limit *limit)
{
    double worst = -1;

    for (unsigned i = 0; i < rows->len; i++) {
        if (!figure_why_unmeasured(snapshot, rows->pdata[i], limit->figure)) {
            double value = figure_measure(snapshot, rows->pdata[i], limit);

            if (!isfinite(value)) {
                return;
            }
            worst = MAX(worst, value);
        }
    }
    if (worst >= 0) {
        g_autofree char *bound =
            figure_describe(with_room(worst, limit->unit), limit->unit, 4);
        g_autofree char *seen = figure_describe(worst, limit->unit, 4);
        g_autofree char *setting =
            g_strdup_printf("%s = %s", limit->key, bound);

        g_string_append_printf(text, "%-31s # it was %s\n", setting, seen);
    }
}

static void add_floor(GString *text, const struct snapshot *snapshot,
                      const GPtrArray *rows)
{
    uint64_t least = UINT64_MAX;

    for (unsigned i = 0; i < rows->len; i++) {
        least =
            MIN(least, ((const struct context *)rows->pdata[i])->totals.counts);
    }
    g_string_append_printf(text, "min_cpu = %.0f%%\n",
                           floor(snapshot_percent(snapshot, least) / ROOM));
}

static void add_section(GString *text, const struct snapshot *snapshot,
                        struct headings *headings, const char *name,
                        bool is_idle)
{
    g_autofree char *heading = budgets_quote(name);
    const struct selection *selection = headings_select(headings, heading);

    if (selection->shared && snapshot_is_foreign(snapshot)) {
        g_string_append_printf(text, "\n# [%s] shares its row with others.\n",
                               heading);
        return;
    }
    if (selection->shared) {
        g_string_append_printf(text, "\n# [%s] needs a larger %s.\n", heading,
                               kernel_terms.ended_rows);
        return;
    }
    g_string_append_printf(text, "\n[%s]\n", heading);
    if (is_idle) {
        add_floor(text, snapshot, selection->rows);
    }
    for (size_t i = 0; !is_idle && i < G_N_ELEMENTS(limits); i++) {
        if (limits[i].figure < FIGURE_MASKED) {
            add_limit(text, snapshot, selection->rows, &limits[i]);
        }
    }
}

char *suggest_budgets(const struct snapshot *snapshot)
{
    struct headings *headings = headings_new(snapshot);
    g_autoptr(GHashTable) done = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GPtrArray) any_row = g_ptr_array_new();
    GString *text = g_string_new("# Each limit is a quarter above what one run "
                                 "had. Change them to what\n"
                                 "# the product needs.\n\n");

    g_ptr_array_add(any_row, headings_rows(headings)->data);
    for (size_t i = 0; limits[i].figure >= FIGURE_MASKED; i++) {
        add_limit(text, snapshot, any_row, &limits[i]);
    }
    FOR_EACH_ROW(row, headings_rows(headings)) {
        if (row->totals.kind == MK_KIND_IDLE) {
            add_section(text, snapshot, headings, row->label, true);
        } else if (row->totals.kind != MK_KIND_ENDED &&
                   g_hash_table_add(done, row->name)) {
            add_section(text, snapshot, headings, row->name, false);
        }
    }
    headings_free(headings);
    return g_string_free(text, FALSE);
}
