/* SPDX-License-Identifier: MIT */
/*
 * Following a kernel by its pointer to the running task. That gives each task's
 * name and time, and each interrupt's.
 */
#ifndef CURRENT_TASK_H
#define CURRENT_TASK_H

#include "kernel.h"

/* Of those in the kernel's `current_task`, the one to look for; or NULL. */
char *current_task_path(const struct kernel *kernel,
                        const struct symbols *symbols);

/*
 * Finds the kernel's `current_task`. If the user has named a pointer, the two
 * must be the same, or the kernel must have none.
 */
bool current_task_find(const struct kernel *kernel, struct firmware *firmware);

/* An `add_start`, for a kernel whose start-up runs as if it were a task. */
void current_task_boots_as_task(struct firmware *firmware);

extern const struct event_source current_task_events;

void current_task_identify(const struct firmware *firmware,
                           const struct snapshot *last,
                           struct observation *observation);

/* The members of a struct kernel that is followed in this way. */
#define BY_CURRENT_TASK .find = current_task_find, AS_BY_CURRENT_TASK

#define AS_BY_CURRENT_TASK                                           \
    .reports = KERNEL_REPORTS_NEVER, .events = &current_task_events, \
    .identify_contexts = current_task_identify,                      \
    .why_silent = "the observer sent no event"

#endif
