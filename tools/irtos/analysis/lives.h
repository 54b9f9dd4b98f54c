/* SPDX-License-Identifier: MIT */
/* A task's lives as one, so that a limit covers them all. */
#ifndef LIVES_H
#define LIVES_H

#include "usage.h"

/*
 * A snapshot's contexts, each live task with the ended ones added that had its
 * name before it was created, and then the other ended tasks. They borrow the
 * snapshot's texts. Each task's `lives` has its fullest stack.
 */
GArray *lives_combine(const struct snapshot *snapshot);

/*
 * For each row, the other row with the same name and, among those, the same
 * place, if there is one.
 */
GHashTable *lives_pair(const GArray *rows, const GArray *other_rows);

/* For one of those rows. */
double lives_stack_percent(const struct context *context);

#endif
