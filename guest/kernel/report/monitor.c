/* SPDX-License-Identifier: MIT */
/* The task that closes load windows and sends snapshots. */
#include "report.h"

static MK_TASK monitor_task;
static MK_STACK(monitor_stack, 2048);
static MK_SEMAPHORE packet_sent;
static uint32_t window_ticks;

void mk_monitor_packet_sent(void)
{
    if (window_ticks && !mk_account.stopped) {
        MK_SemaphorePut(&packet_sent);
    }
}

static void wait_for_sender(void)
{
    /* With a trace the idle task sends it, and the tick sees to it. */
    if (!MK_TRACE) {
        mk_sender_start();
    }
    while (mk_report_packet.sealed) {
        MK_SemaphoreGet(&packet_sent, MK_FOREVER);
    }
}

static uint64_t window_end_tick(void)
{
    uint32_t irq_state = mk_critical_enter();
    uint64_t start = mk_report_window_start();

    mk_critical_exit(irq_state);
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
            mk_report_snapshot(wait_for_sender);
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
    status =
        MK_TaskCreate(&monitor_task, "monitor", monitor, NULL, monitor_stack,
                      sizeof monitor_stack, priority, MK_FIFO);
    if (status == MK_OK) {
        MK_SemaphoreCreate(&packet_sent, "report", 0, 1);
        MK_PROBE(window_ticks, MK_MsToTicks(window_ms), monitor_start);
        mk_sender_attach();
    }
    MK_SchedulerUnlock();
    return status;
}
