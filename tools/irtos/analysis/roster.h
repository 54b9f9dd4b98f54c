/* SPDX-License-Identifier: MIT */
/* Which of a run's rows a budget file's heading stands for. */
#ifndef ROSTER_H
#define ROSTER_H

#include "usage.h"

struct roster;

/* Of the rows that lives_combine() gives. */
struct roster *roster_new(const struct snapshot *snapshot);
void roster_free(struct roster *roster);

const GArray *roster_rows(const struct roster *roster);

struct selection {
    GPtrArray *rows; /* of struct context, in the run's order */
    bool by_pattern;
    const struct context *shared; /* an ended row that may hide more, or NULL */
};

/* It lasts as long as the roster. Each heading is looked up only once. */
const struct selection *roster_select(struct roster *roster,
                                      const char *heading);

#endif
