/* SPDX-License-Identifier: MIT */
/* The task that closes load windows and sends snapshots. */
#include "report.h"
#include "row.h"

#define PPM 1000000ULL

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

static uint64_t window_start(void)
{
    return mk_window.end_counts > mk_account.start_counts
               ? mk_window.end_counts
               : mk_account.start_counts;
}

static MK_COLD void close_window(const MK_SNAPSHOT *snapshot,
                                 MK_ACCOUNT *account, uint64_t counts)
{
    static uint64_t ppm_per_count; /* with 32 bits of fraction */
    uint64_t end = snapshot->start_counts + snapshot->elapsed_counts;

    if (mk_window.end_counts != end) {
        mk_window = (struct mk_window){ end, end - window_start() };
        ppm_per_count = (PPM << 32) / mk_window.length_counts;
    }
    if (!account) {
        mk_ended_close_window(ppm_per_count);
        return;
    }

    /* Rounding may take a count off a total that stands still. */
    uint64_t used =
        counts > account->window.counts ? counts - account->window.counts : 0;

    account->load_ppm = mk_load_ppm(used, ppm_per_count);
    if (account->load_ppm > account->peak_load_ppm) {
        account->peak_load_ppm = account->load_ppm;
    }
}

static MK_COLD void fill_row_now(struct mk_row *row, const MK_TASK *task)
{
    MK_TOTALS totals = task->t_Account.window;

    totals.counts = MK_TaskCounts(task);
    mk_row_fill(row, &task->t_Account, &totals, MK_ClockCounts());
    row->usage.counts = task->t_Account.window.counts;
}

static uint64_t window_end_tick(void)
{
    uint32_t irq_state = mk_critical_enter();
    uint64_t start = window_start();

    mk_critical_exit(irq_state);
    return start / MK_CountsPerTick() + window_ticks;
}

static void monitor(void *unused)
{
    static const struct mk_windows windows = { close_window, fill_row_now,
                                               wait_for_sender };

    (void)unused;
    for (;;) {
        /* A reset moves the end. */
        uint64_t end = window_end_tick();

        MK_TaskSleepUntil(end);
        mk_preempt_lock();
        if (end == window_end_tick() &&
            MK_ClockCounts() - window_start() >= MK_CountsPerTick() / 2) {
            mk_report_snapshot(&windows);
        } else {
            mk_preempt_unlock();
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
