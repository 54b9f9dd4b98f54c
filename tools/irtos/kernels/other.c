/* SPDX-License-Identifier: MIT */
/* Any other kernel, whose pointer the user names with --current-task. */
#include "current-task.h"

const struct kernel kernel_other = {
    .name = "another kernel",
    BY_CURRENT_TASK,
};
