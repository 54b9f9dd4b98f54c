/* SPDX-License-Identifier: MIT */
/*
 * The rows of ended tasks. The kernel chooses the group of each instance, and
 * names it by the id of the group's first instance.
 */
#ifndef GROUPS_H
#define GROUPS_H

#include "account.h"

struct groups {
    GHashTable *by_id;
    GQueue accounts; /* in the order in which they began */
};

void groups_init(struct groups *groups);
void groups_clear(struct groups *groups);

/* Forgets every group. */
void groups_reset(struct groups *groups);

/* Sets the `group` of a task that is about to end. */
void groups_join(struct groups *groups, struct account *task, uint32_t id);

/* Adds the task to its group at `now`. No task has had `next_id` yet. */
void groups_retire(struct account *task, uint64_t now, uint32_t next_id);

/* `tasks` are the live ones, whose window has been closed. */
void groups_close_window(struct groups *groups, const GList *tasks,
                         uint64_t window_counts);

#endif
