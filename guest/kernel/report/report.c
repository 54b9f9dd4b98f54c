/* SPDX-License-Identifier: MIT */
/*
 * The report stream: snapshots, a fault and the exit status, as packets.
 *
 * A snapshot takes long to send, so each context's totals are first latched in
 * its account, all at one instant. Tasks may then come and go while the rows
 * are sent. What a task that ends meanwhile had latched goes to the "ended"
 * row, which is last. The details after each row are as they stand when it is
 * sent.
 */
#include "report.h"
#include "row.h"

#define PPM 1000000ULL

static struct {
    void (*wait_sent)(void);
    uint32_t packets;
    uint64_t counts; /* the time of the events */
} report_stream;

static struct {
    uint64_t end_counts;
    uint64_t length_counts;
} window;

static MK_COLD void begin_packet(void)
{
    mk_packet_open(&mk_report_packet, IRTOS_STREAM_REPORT, report_stream.counts,
                   mk_cpu.current ? mk_cpu.current->t_Account.id
                                  : IRTOS_ID_IDLE);
}

static MK_COLD void send_packet(void)
{
    /* IRQ is off, so that a handler that stops the run finds both done. */
    uint32_t irq_state = mk_critical_enter();

    mk_packet_seal(&mk_report_packet, report_stream.packets++,
                   report_stream.counts);
    mk_critical_exit(irq_state);
    if (report_stream.wait_sent) {
        report_stream.wait_sent();
    } else {
        mk_sender_flush();
    }
    begin_packet();
}

static MK_COLD void add_event(unsigned id, const void *fields, size_t bytes,
                              const char *text)
{
    while (!mk_packet_add(&mk_report_packet, report_stream.counts, id, fields,
                          bytes, text)) {
        send_packet();
    }
}

#define ADD_EVENT(name, text, ...)                                   \
    do {                                                             \
        struct irtos_##name fields = { __VA_ARGS__ };                \
        add_event(IRTOS_EVENT_##name, &fields, sizeof fields, text); \
    } while (0)

MK_COLD void mk_report_boot(void)
{
    begin_packet();
    send_packet();
}

uint64_t mk_report_window_start(void)
{
    return window.end_counts > mk_account.start_counts
               ? window.end_counts
               : mk_account.start_counts;
}

struct report {
    MK_SNAPSHOT snapshot;
    MK_TOTALS unsent;
    uint64_t ppm_per_count; /* with 32 bits of fraction */
    uint32_t rows;
};

static MK_COLD void close_window(struct report *report, MK_ACCOUNT *account,
                                 uint64_t counts)
{
    if (!report->ppm_per_count) {
        uint64_t end =
            report->snapshot.start_counts + report->snapshot.elapsed_counts;

        window.length_counts = end - mk_report_window_start();
        window.end_counts = end;
        report->ppm_per_count = (PPM << 32) / window.length_counts;
    }

    /* Rounding may take a count off a total that stands still. */
    uint64_t used =
        counts > account->window.counts ? counts - account->window.counts : 0;

    account->load_ppm = mk_load_ppm(used, report->ppm_per_count);
    if (account->load_ppm > account->peak_load_ppm) {
        account->peak_load_ppm = account->load_ppm;
    }
}

static MK_COLD void latch(void *data, MK_ACCOUNT *account,
                          const MK_TOTALS *totals)
{
    struct report *report = data;

    if (report_stream.wait_sent) {
        close_window(report, account, totals->counts);
    }
    account->window = *totals;
    report->unsent.counts += totals->counts;
    report->unsent.slices += totals->slices;
    report->unsent.sampled_ticks += totals->sampled_ticks;
}

static MK_COLD void send_row(struct report *report, const struct mk_row *row)
{
    const MK_USAGE *usage = &row->usage;
    const MK_JOBS *jobs = &usage->jobs;

    report->rows++;
    ADD_EVENT(context, row->name, usage->id, usage->kind, usage->counts,
              usage->slices, usage->sampled_ticks, usage->load_ppm,
              usage->peak_load_ppm);
    if (usage->kind == MK_KIND_ISR) {
        ADD_EVENT(interrupt, NULL, row->irq_priority, usage->runs,
                  usage->longest_run_counts);
    } else if (usage->id >= IRTOS_ID_FIRST_TASK) {
        add_event(IRTOS_EVENT_task, &row->task, sizeof row->task, NULL);
    }
    if (jobs->period_ticks) {
        _Static_assert(sizeof *jobs == sizeof(struct irtos_jobs),
                       "MK_JOBS is sent as it is");
        add_event(IRTOS_EVENT_jobs, jobs, sizeof *jobs, NULL);
    }
}

/* A row has the totals that were latched, and the details as they are now. */
static MK_COLD void copy_row(struct mk_row *row, const MK_ACCOUNT *account,
                             const MK_TOTALS *latched)
{
    MK_TOTALS totals = *latched;
    uint64_t counts = report_stream.counts;

    if (mk_usage_kind(account) == MK_KIND_TASK && report_stream.wait_sent) {
        totals.counts = MK_TaskCounts((const MK_TASK *)account);
        counts = MK_ClockCounts();
    }
    mk_row_fill(row, account, &totals, counts);
    row->usage.counts = latched->counts;
}

/* Sends an account that cannot end meanwhile, or the next task's if NULL. */
static MK_COLD bool send_account(struct report *report,
                                 const MK_ACCOUNT *account)
{
    struct mk_row row;

    mk_preempt_lock();
    if (!account && mk_task_cursors[MK_CURSOR_REPORT] != &mk_tasks) {
        account = &MK_CONTAINER(mk_task_cursors[MK_CURSOR_REPORT], MK_TASK,
                                t_Registry)
                       ->t_Account;
        mk_task_cursors[MK_CURSOR_REPORT] =
            mk_task_cursors[MK_CURSOR_REPORT]->next;
    }
    if (account) {
        copy_row(&row, account,
                 account == &mk_ended.t_Account ? &report->unsent
                                                : &account->window);
    }
    mk_preempt_unlock();
    if (!account) {
        return false;
    }
    report->unsent.counts -= row.usage.counts;
    report->unsent.slices -= row.usage.slices;
    report->unsent.sampled_ticks -= row.usage.sampled_ticks;
    if (row.usage.kind == MK_KIND_TASK) {
        row.task.stack_used_bytes = mk_stack_used_bytes(
            (const uint32_t *)row.task.stack_base, row.task.stack_bytes);
    }
    send_row(report, &row);
    return true;
}

/* After the live tasks, so that a task that ends meanwhile is in one or both.
 */
static MK_COLD MK_NOINLINE void send_ended_tasks(struct report *report)
{
    for (uint32_t i = 0; i < mk_ended_row_count; i++) {
        mk_preempt_lock();

        struct mk_ended_row ended = mk_ended_rows[i];

        mk_preempt_unlock();
        send_row(report, &ended.row);
        add_event(IRTOS_EVENT_lives, &ended.lives, sizeof ended.lives, NULL);
    }
}

MK_COLD void mk_report_snapshot(void (*wait_sent)(void))
{
    struct report report = { 0 };
    const MK_SNAPSHOT *snapshot = &report.snapshot;

    /* A stop may have caught the monitor with a packet on its way. */
    if (!wait_sent) {
        mk_sender_flush();
    }
    report_stream.wait_sent = wait_sent;

    mk_preempt_lock();

    uint32_t resets = mk_account.resets;

    /* A reset may just have begun a new window. */
    if (wait_sent &&
        MK_ClockCounts() - mk_report_window_start() < MK_CountsPerTick() / 2) {
        mk_preempt_unlock();
        return;
    }
    mk_usage_visit(&report.snapshot, latch, &report);
    if (wait_sent) {
        mk_ended_close_window(report.ppm_per_count);
    }
    MK_PROBE(mk_task_cursors[MK_CURSOR_REPORT], mk_tasks.next, report,
             snapshot->start_counts + snapshot->elapsed_counts);
    mk_preempt_unlock();

    report_stream.counts = snapshot->start_counts + snapshot->elapsed_counts;
    begin_packet();
    ADD_EVENT(snapshot, NULL, snapshot->start_counts, snapshot->elapsed_counts,
              window.end_counts > snapshot->start_counts ? window.length_counts
                                                         : 0,
              MK_CountsPerTick(), mk_account.overhead_64ths, MK_OPTIONS,
              snapshot->longest_masked.counts, snapshot->longest_masked.context,
              snapshot->longest_masked.address);
    if (MK_STATS) {
        ADD_EVENT(masked_start, NULL, snapshot->longest_masked.start_counts);
    }
    while (send_account(&report, NULL)) {
    }
    for (const MK_IRQ *irq = mk_cpu.irqs; irq; irq = irq->next) {
        if (irq != &mk_spurious_irq || irq->account.window.slices) {
            send_account(&report, &irq->account);
        }
    }
    send_account(&report, &mk_idle.t_Account);
    if (mk_account.any_ended) {
        send_account(&report, &mk_ended.t_Account);
        send_ended_tasks(&report);
    }

    /* A reset clears what was latched, so the snapshot is left unfinished. */
    if (resets == mk_account.resets) {
        ADD_EVENT(snapshot_end, NULL, report.rows);
    }
    send_packet();
}

MK_COLD void mk_report_exit(int status, bool timed, const char *cause,
                            uint32_t context, uintptr_t address)
{
    report_stream.wait_sent = NULL;
    mk_sender_flush();
    begin_packet();
    if (cause) {
        ADD_EVENT(fault, cause, context, address);
    }
    ADD_EVENT(exit, NULL, status, timed);
    send_packet();
}
