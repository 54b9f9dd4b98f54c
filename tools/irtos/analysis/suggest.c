/* SPDX-License-Identifier: MIT */
/* A first budget file, from a run. */
#include "suggest.h"

#include <math.h>
#include <string.h>

#include "figures.h"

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

/* Up to two digits, and not so low that any change at all would break it. */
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
                      const GArray *rows, const struct context *first,
                      const struct limit *limit)
{
    double worst = -1;

    FOR_EACH_ROW(row, rows) {
        if (g_str_equal(row->name, first->name) &&
            !figure_why_unmeasured(snapshot, row, limit->figure)) {
            double value = figure_measure(snapshot, row, limit);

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

static bool can_be_a_heading(const char *name)
{
    g_autofree char *safe = text_safe(name);

    return *name && g_str_equal(safe, name) && !strpbrk(name, "]*") &&
           !g_ascii_isspace(*name) && !g_ascii_isspace(name[strlen(name) - 1]);
}

char *suggest_budgets(const struct snapshot *snapshot)
{
    g_autoptr(GArray) rows = lives_combine(snapshot);
    g_autoptr(GHashTable) done = g_hash_table_new(g_str_hash, g_str_equal);
    GString *text = g_string_new("# Each limit is a quarter above what one run "
                                 "had. Change them to what\n"
                                 "# the product needs.\n\n");

    for (size_t i = 0; limits[i].figure >= FIGURE_MASKED; i++) {
        add_limit(text, snapshot, rows, (const void *)rows->data, &limits[i]);
    }
    FOR_EACH_ROW(row, rows) {
        if (row->totals.kind == MK_KIND_IDLE && can_be_a_heading(row->label)) {
            g_string_append_printf(
                text, "\n[%s]\nmin_cpu = %.0f%%\n", row->label,
                floor(snapshot_percent(snapshot, row->totals.counts) / ROOM));
        } else if (row->totals.kind != MK_KIND_ENDED &&
                   can_be_a_heading(row->name) &&
                   !g_str_equal(row->name, "idle") &&
                   !g_str_equal(row->name, "ended") &&
                   g_hash_table_add(done, row->name)) {
            g_string_append_printf(text, "\n[%s]\n", row->name);
            for (size_t i = 0; i < G_N_ELEMENTS(limits); i++) {
                if (limits[i].figure < FIGURE_MASKED) {
                    add_limit(text, snapshot, rows, row, &limits[i]);
                }
            }
        }
    }
    return g_string_free(text, FALSE);
}
