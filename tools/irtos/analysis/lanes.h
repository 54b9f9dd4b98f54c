/* SPDX-License-Identifier: MIT */
/*
 * The lanes of a timeline. Tasks that end take turns, so restarts need only one
 * lane.
 */
#ifndef LANES_H
#define LANES_H

#include "usage.h"

struct lanes;

/* `last` is the recording's last snapshot, or NULL. */
struct lanes *lanes_new(const struct snapshot *last);

/* Frees `lanes`, and returns the lanes' labels by id. */
GHashTable *lanes_finish(struct lanes *lanes);

void lanes_begin_instance(struct lanes *lanes, uint32_t id, const char *name);
void lanes_end_instance(struct lanes *lanes, uint32_t id);

/* A lane has the id of its first context. */
uint32_t lanes_id(const struct lanes *lanes, uint32_t context);

/* Interned, or NULL if the trace has lost the name. */
const char *lanes_label(const struct lanes *lanes, uint32_t lane);

#endif
