/* SPDX-License-Identifier: MIT */
/* Budget files: the limits that irtos check holds a run to. */
#ifndef BUDGETS_H
#define BUDGETS_H

#include <glib.h>
#include <stdbool.h>

#define BUDGETS_MAX_BYTES (1 << 20)

enum figure {
    FIGURE_CPU,
    FIGURE_PEAK_LOAD,
    FIGURE_JOB,
    FIGURE_MEAN_JOB,
    FIGURE_RESPONSE,
    FIGURE_JITTER,
    FIGURE_MISSED,
    FIGURE_STACK,
    FIGURE_OVERRUNS,
    FIGURE_RUN,
    FIGURE_READY,

    /* The rest are of the whole run. */
    FIGURE_MASKED,
    FIGURE_LOST,
};

/* Bits, as a key may take several. */
enum unit {
    UNIT_COUNT = 1,
    UNIT_PERCENT = 2,
    UNIT_SECONDS = 4,
    UNIT_BYTES = 8,
};

struct section {
    char *context; /* NULL for what comes before the first heading */
    unsigned line;
    double regression_percent;
    GArray *limits; /* of struct limit */
};

struct limit {
    const char *key;
    unsigned line;
    enum figure figure;
    bool is_minimum;
    enum unit unit;
    double value;
};

/*
 * An array of struct section, with at least one limit among them. An error
 * starts with its line number.
 */
GArray *budgets_parse(char **lines, GError **error);

/*
 * `name` as a heading, in quotes if it needs them.
 */
char *budgets_quote(const char *name);

/* The name in a heading that is in quotes, or else NULL. */
char *budgets_unquote(const char *heading);

#endif
