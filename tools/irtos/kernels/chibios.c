/* SPDX-License-Identifier: MIT */
/* ChibiOS. main() becomes a thread, so the pointer counts from the start. */
#include "current-task.h"

const struct kernel kernel_chibios = {
    .name = "ChibiOS",
    .current_task = "ch0.rlist.current",
    BY_CURRENT_TASK,
};
