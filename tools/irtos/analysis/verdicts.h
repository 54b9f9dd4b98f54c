/* SPDX-License-Identifier: MIT */
/* Holding a snapshot to its budgets. */
#ifndef VERDICTS_H
#define VERDICTS_H

#include "budgets.h"
#include "usage.h"

#define WHOLE_RUN "(run)"

struct verdict {
    bool passed;
    bool against_baseline;
    bool is_absent; /* the firmware stopped before there was such a figure */
    char *context;
    const char *key;
    unsigned line; /* of the budget file, or 0 */
    char *limit;
    char *value;
};

/* A failed verdict as a sentence. */
char *verdict_explain(const struct verdict *verdict);

/* An empty array of struct verdict, which owns their texts. */
GArray *verdicts_new(void);

/*
 * Adds a verdict for each limit and each context of its name, with all of a
 * task's instances, and another against `baseline` unless that is NULL. Both
 * have a snapshot. It is an error, which starts with its line number, if a
 * limit names what the run did not measure, unless the findings explain that.
 * With no `error`, such a limit is passed over.
 */
bool verdicts_judge(GArray *verdicts, const GArray *sections,
                    const struct usage *usage, const struct usage *baseline,
                    GError **error);

#endif
