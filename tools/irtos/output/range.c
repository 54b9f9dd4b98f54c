/* SPDX-License-Identifier: MIT */
/* How the figures move between the cycle model's low and high estimates. */
#include "output.h"

/* A task may have ended in one run and not in another. */
static const struct context *find_label(const struct usage *usage,
                                        const char *label)
{
    if (usage->snapshot) {
        FOR_EACH_CONTEXT(context, usage->snapshot) {
            if (g_str_equal(context->label, label)) {
                return context;
            }
        }
    }
    return NULL;
}

static void add_row(struct table *table, const char *label, const char *name,
                    enum figure figure, enum unit unit,
                    const struct usage *const runs[3])
{
    const struct limit limit = { .figure = figure, .unit = unit };

    table_add(table, "%s", label);
    table_add(table, "%s", name);
    for (unsigned i = 0; i < 3; i++) {
        const struct context *context = find_label(runs[i], label);
        g_autofree char *text =
            context &&
                    !figure_why_unmeasured(runs[i]->snapshot, context, figure)
                ? figure_describe(
                      figure_measure(runs[i]->snapshot, context, &limit), unit,
                      4)
                : NULL;

        table_add(table, "%s", text ? text : "-");
    }
}

/* Of a program that ends by itself, this is the figure that moves. */
static void add_length(struct table *table, const struct usage *const runs[3])
{
    double seconds[3];

    for (unsigned i = 0; i < 3; i++) {
        const struct snapshot *last = runs[i]->snapshot;

        if (!last) {
            return;
        }
        seconds[i] = (double)last->head.elapsed / last->timer_hz;
    }

    /* Runs that --for ends differ only by the instruction under way. */
    if (ABS(seconds[2] - seconds[0]) > seconds[1] / 10000) {
        table_add(table, "the run");
        table_add(table, "length");
        for (unsigned i = 0; i < 3; i++) {
            table_add_duration(table, seconds[i]);
        }
    }
}

void show_range(const struct usage *typical,
                const struct usage others[ESTIMATE_SETS])
{
    static const struct {
        const char *name;
        enum figure figure;
        enum unit unit;
    } figures[] = {
        { "share", FIGURE_CPU, UNIT_PERCENT },
        { "max CPU", FIGURE_JOB, UNIT_SECONDS },
        { "max response", FIGURE_RESPONSE, UNIT_SECONDS },
        { "missed", FIGURE_MISSED, UNIT_COUNT },
        { "longest run", FIGURE_RUN, UNIT_SECONDS },
    };
    const struct usage *const runs[] = { &others[ESTIMATES_LOW], typical,
                                         &others[ESTIMATES_HIGH] };
    struct table *table = table_new("<context|<by estimates|low|typical|high");

    FOR_EACH_CONTEXT(context, typical->snapshot) {
        for (size_t i = 0; i < G_N_ELEMENTS(figures); i++) {
            if (!figure_why_unmeasured(typical->snapshot, context,
                                       figures[i].figure)) {
                add_row(table, context->label, figures[i].name,
                        figures[i].figure, figures[i].unit, runs);
            }
        }
    }
    add_length(table, runs);
    table_print(table);
}
