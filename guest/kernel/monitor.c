/* SPDX-License-Identifier: MIT */
/* The task that closes load windows and sends snapshots. */
#include "account.h"
#include "kernel.h"
#include "packet.h"
#include "report.h"

static MK_TASK task;
static MK_STACK(stack, 2048);
static MK_SEMAPHORE sent;
static uint32_t window_ticks;

void mk_monitor_packet_sent(void)
{
    if (window_ticks && !mk_account.stopped) {
        MK_SemaphorePut(&sent);
    }
}

static void wait_sent(void)
{
    mk_line_kick();
    while (mk_report_packet.sealed) {
        MK_SemaphoreGet(&sent, MK_FOREVER);
    }
}

static uint64_t window_end_tick(void)
{
    uint32_t mask = mk_mask();
    uint64_t start = mk_report_window_start();

    mk_unmask(mask);
    return start / MK_CountsPerTick() + window_ticks;
}

static void monitor(void *unused)
{
    (void)unused;
    for (;;) {
        /* A reset moves the end. */
        uint64_t end = window_end_tick();

        MK_TaskSleepUntil(end);
        if (end == window_end_tick()) {
            mk_report_snapshot(wait_sent);
        }
    }
}

MK_COLD MK_STATUS MK_MonitorStart(uint32_t window_ms, unsigned priority)
{
    if (!window_ms) {
        return MK_ERR_ARGUMENT;
    }

    MK_STATUS status = MK_SchedulerLock();

    if (status != MK_OK) {
        return status;
    }
    status = MK_TaskCreate(&task, "monitor", monitor, NULL, stack, sizeof stack,
                           priority, MK_FIFO);
    if (status == MK_OK) {
        MK_SemaphoreCreate(&sent, "report", 0, 1);
        window_ticks = MK_MsToTicks(window_ms);
        mk_line_attach();
    }
    MK_SchedulerUnlock();
    return status;
}
