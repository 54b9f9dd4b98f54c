/* SPDX-License-Identifier: MIT */
/* Following a kernel by what it stores, for states, waits and objects. */
#ifndef BY_WATCHES_H
#define BY_WATCHES_H

#include "current-task.h"

/*
 * As current_task_find(), and then lets the kernel's `followed` make its plan.
 * If the layout is not known, it warns and follows the pointer alone.
 */
bool by_watches_find(const struct kernel *kernel, struct firmware *firmware);

/* The members of a struct kernel that is followed in this way. */
#define BY_WATCHES(followed_kernel) \
    .followed = &(followed_kernel), .find = by_watches_find, AS_BY_CURRENT_TASK

#endif
