/* SPDX-License-Identifier: MIT */
/* What differs between a run and its baseline. */
#include "changes.h"

#include <math.h>

#include "verdicts.h"

/* Less than this share of a figure is no news. */
#define NOISE 0.02

/* Each with the least difference that is worth a row. */
static const struct {
    struct limit limit;
    double least;
} figures[] = {
    { { "share", .figure = FIGURE_CPU, .unit = UNIT_PERCENT }, 0.01 },
    { { "kept waiting", .figure = FIGURE_READY, .unit = UNIT_PERCENT }, 0.1 },
    { { "max CPU", .figure = FIGURE_JOB, .unit = UNIT_SECONDS }, 0.5e-6 },
    { { "max response", .figure = FIGURE_RESPONSE, .unit = UNIT_SECONDS },
      0.5e-6 },
    { { "missed", .figure = FIGURE_MISSED, .unit = UNIT_COUNT }, 1 },
    { { "stack used", .figure = FIGURE_STACK, .unit = UNIT_BYTES }, 1 },
    { { "longest run", .figure = FIGURE_RUN, .unit = UNIT_SECONDS }, 0.5e-6 },
    { { "interrupts off", .figure = FIGURE_MASKED, .unit = UNIT_SECONDS },
      0.5e-6 },
};

static double measure(const struct usage *usage, const struct context *row,
                      const struct limit *limit)
{
    return row && !figure_why_unmeasured(usage->snapshot, row, limit->figure)
               ? figure_measure(usage->snapshot, row, limit)
               : NAN;
}

/* Either row may be NULL. A context that came or went has just its share. */
static void compare_rows(GArray *changes, const struct usage *usage,
                         const struct context *row,
                         const struct usage *baseline,
                         const struct context *old, bool is_first)
{
    for (size_t i = 0; i < (row && old ? G_N_ELEMENTS(figures) : 1); i++) {
        const struct limit *limit = &figures[i].limit;
        bool of_run = limit->figure >= FIGURE_MASKED;
        struct change change = {
            of_run ? WHOLE_RUN : (row ?: old)->label,
            limit->key,
            limit->unit,
            measure(baseline, old, limit),
            measure(usage, row, limit),
        };

        if ((!of_run || is_first) &&
            (!row || !old ||
             fabs(change.after - change.before) >=
                 MAX(figures[i].least,
                     limit->unit == UNIT_COUNT ? 0 : NOISE * change.before))) {
            g_array_append_val(changes, change);
        }
    }
}

static double growth(const struct change *change)
{
    return isnan(change->after) ? 0
           : change->before > 0 ? change->after / change->before
                                : INFINITY;
}

static int by_falling_growth(const void *left, const void *right)
{
    return (growth(left) < growth(right)) - (growth(left) > growth(right));
}

GArray *changes_find(const struct usage *usage, const struct usage *baseline)
{
    GArray *changes = g_array_new(FALSE, FALSE, sizeof(struct change));
    g_autoptr(GArray) rows = instances_combine(usage->snapshot);
    g_autoptr(GArray) old_rows = instances_combine(baseline->snapshot);
    g_autoptr(GHashTable) olds = instances_pair(rows, old_rows);
    g_autoptr(GHashTable) news = instances_pair(old_rows, rows);
    bool is_first = true;

    FOR_EACH_ROW(row, rows) {
        const struct context *old = g_hash_table_lookup(olds, row);

        compare_rows(changes, usage, row, baseline, old, is_first);
        is_first &= !old;
    }
    FOR_EACH_ROW(old, old_rows) {
        if (!g_hash_table_lookup(news, old)) {
            compare_rows(changes, usage, NULL, baseline, old, false);
        }
    }
    g_array_sort(changes, by_falling_growth);
    return changes;
}

bool changes_has_like(const struct usage *usage, const struct finding *finding)
{
    FOR_EACH_FINDING(other, usage) {
        if (other->kind == finding->kind &&
            !g_strcmp0(other->context, finding->context)) {
            return true;
        }
    }
    return false;
}

void changes_need_same_time(const struct usage *baseline, enum time_kind time)
{
    if (baseline->time && time && baseline->time != time) {
        fail(EXIT_BAD_INPUT,
             "the baseline keeps time in %s and this run in %s; record it "
             "again with --time %s",
             time_kind_name(baseline->time), time_kind_name(time),
             time_kind_name(time));
    }
}
