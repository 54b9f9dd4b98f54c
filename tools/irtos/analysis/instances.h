/* SPDX-License-Identifier: MIT */
/* A task's instances as one, so that a limit covers them all. */
#ifndef INSTANCES_H
#define INSTANCES_H

#include "usage.h"

/*
 * A snapshot's contexts, each live task with the ended ones added that had its
 * name before it was created, and then the other ended tasks. The rows borrow
 * the snapshot's texts.
 */
GArray *instances_combine(const struct snapshot *snapshot);

/*
 * For each row, the other row with the same name and, among those, the same
 * position, if there is one.
 */
GHashTable *instances_pair(const GArray *rows, const GArray *other_rows);

#endif
