/* SPDX-License-Identifier: MIT */
/* Which of a run's rows a budget file's heading stands for. */
#ifndef HEADINGS_H
#define HEADINGS_H

#include "usage.h"

struct headings;

/* Of the rows that instances_combine() gives. */
struct headings *headings_new(const struct snapshot *snapshot);
void headings_free(struct headings *headings);

const GArray *headings_rows(const struct headings *headings);

struct selection {
    GPtrArray *rows; /* of struct context, in the run's order */
    bool by_pattern;
    const struct context *shared; /* an ended row that may hide more, or NULL */
};

/*
 * The selection lasts as long as `headings`. Each heading is looked up only
 * once.
 */
const struct selection *headings_select(struct headings *headings,
                                        const char *heading);

#endif
