/* SPDX-License-Identifier: MIT */
/*
 * ThreadX. `current_task` is NULL while no thread is ready: that is idle.
 */
#include "current-task.h"

static void add_start(struct firmware *firmware)
{
    firmware_add_label(firmware, firmware->options, "scheduler",
                       "_tx_thread_schedule");
}

const struct kernel kernel_threadx = {
    .name = "ThreadX",
    .current_task = "_tx_thread_current_ptr",
    .add_start = add_start,
    BY_CURRENT_TASK,
};
