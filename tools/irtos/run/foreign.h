/* SPDX-License-Identifier: MIT */
/* Firmware on another kernel, which the observer follows from outside. */
#ifndef FOREIGN_H
#define FOREIGN_H

#include "../base/base.h"

/*
 * The observer's options for the kernel in a program, or NULL if it has none
 * that is known. `current_task` is the user's, or NULL. Fails if that is wrong.
 */
char *foreign_options(const struct symbols *symbols, const char *current_task);

/* What to call a task, from the observer's name for it, which may be empty. */
char *foreign_task_name(const struct symbols *symbols, uint32_t address,
                        const char *name);
char *foreign_source_name(unsigned source);

#endif
