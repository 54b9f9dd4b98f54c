/* SPDX-License-Identifier: MIT */
/* FreeRTOS. */
#include "current-task.h"

/*
 * A flag that is set just before the first task, and the code that starts it.
 */
#define RUNNING "xSchedulerRunning"
#define SCHEDULER "xPortStartScheduler"

/*
 * pxCurrentTCB is set as tasks are created, long before they run. A compiler
 * may inline SCHEDULER, but must keep RUNNING, which is volatile.
 */
static void add_start(struct firmware *firmware)
{
    uint32_t address;

    if (symbols_find(firmware->symbols, RUNNING, &address, NULL)) {
        g_string_append_printf(firmware->options, ",running=%u", address);
    } else if (!firmware_add_label(firmware, firmware->options, "scheduler",
                                   SCHEDULER)) {
        warn("the program has neither " RUNNING " nor " SCHEDULER
             ", so its start-up may be billed to a task");
    }
}

const struct kernel kernel_freertos = {
    .name = "FreeRTOS",
    .current_task = "pxCurrentTCB",
    .add_start = add_start,
    BY_CURRENT_TASK,
};
