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

struct mk_window mk_window;

static struct {
    const struct mk_windows *windows; /* NULL once the run has stopped */
    uint32_t packets;
    uint64_t counts; /* the time of the events */
} report_stream;

static MK_COMPACT void begin_packet(void)
{
    mk_packet_open(&mk_report_packet, IRTOS_STREAM_REPORT, report_stream.counts,
                   mk_cpu.current ? mk_cpu.current->t_Account.id
                                  : IRTOS_ID_IDLE);
}

static MK_COMPACT void send_packet(void)
{
    /* IRQ is off, so that a handler that stops the run finds both done. */
    uint32_t irq_state = mk_lock();

    mk_packet_seal(&mk_report_packet, report_stream.packets++,
                   report_stream.counts);
    mk_unlock(irq_state);
    if (report_stream.windows) {
        report_stream.windows->wait_sent();
    } else {
        mk_sender_flush();
    }
    begin_packet();
}

/* The bytes of each field of each event, and a 0 after each event. */
#define FIELD_BYTES(type, name) sizeof(irtos_##type),
#define EVENT_BYTES(id, name) IRTOS_FIELDS_##name(FIELD_BYTES, IRTOS_C_TEXT) 0,

static const uint8_t field_bytes[] = { IRTOS_KERNEL_REPORT_EVENTS(
    EVENT_BYTES) };

/* `wide` is the event's struct mk_wide_NAME. */
static MK_COMPACT void add_event(unsigned id, const void *wide,
                                 const char *text)
{
    const uint8_t *size = field_bytes, *from = wide;
    uint8_t fields[sizeof(struct irtos_jobs)], *to = fields;

    for (unsigned passed = 0; passed < id; size++) {
        passed += !*size;
    }
    for (; *size; from += (*size++ + 3) & ~3) {
        for (unsigned i = 0; i < *size; i++) {
            *to++ = from[i];
        }
    }
    while (!mk_packet_add(&mk_report_packet, report_stream.counts, id, fields,
                          to - fields, text)) {
        send_packet();
    }
}

#define ADD_EVENT(name, text, ...) \
    add_event(IRTOS_EVENT_##name, &(struct mk_wide_##name){ __VA_ARGS__ }, text)

MK_COMPACT void mk_report_boot(void)
{
    begin_packet();
    send_packet();
}

struct report {
    MK_SNAPSHOT snapshot;
    MK_TOTALS unsent;
    uint32_t rows;
};

static MK_COMPACT void latch(void *data, MK_ACCOUNT *account,
                             const MK_TOTALS *totals)
{
    struct report *report = data;

    if (report_stream.windows) {
        report_stream.windows->close(&report->snapshot, account,
                                     totals->counts);
    }
    account->window = *totals;
    mk_add_totals(&report->unsent.counts, &totals->counts, 3);
}

static MK_COMPACT void send_row(struct report *report, struct mk_row *row)
{
    const MK_USAGE *usage = &row->usage;

    _Static_assert(sizeof usage->jobs == sizeof(struct irtos_jobs),
                   "MK_JOBS is sent as it is");

    report->rows++;
    ADD_EVENT(context, row->name, usage->id, usage->kind, usage->counts,
              usage->slices, usage->sampled_ticks, usage->load_ppm,
              usage->peak_load_ppm);
    if (usage->kind == MK_KIND_ISR) {
        ADD_EVENT(interrupt, NULL, row->irq_priority, usage->runs,
                  usage->longest_run_counts);
    } else if (usage->id >= IRTOS_ID_FIRST_TASK) {
        row->task.voluntary_switches = usage->voluntary_switches;
        row->task.forced_switches = usage->forced_switches;
        row->task.ready_counts = usage->ready_counts;
        add_event(IRTOS_EVENT_task, &row->task, NULL);
    }
    if (usage->jobs.period_ticks) {
        add_event(IRTOS_EVENT_jobs, &usage->jobs, NULL);
    }
}

/*
 * Sends an account that cannot end meanwhile, or the next task's if NULL. A row
 * has the totals that were latched, and the details as they are now.
 */
static MK_COMPACT bool send_account(struct report *report,
                                    const MK_ACCOUNT *account)
{
    MK_LINK **cursor = &mk_task_cursors[MK_CURSOR_REPORT];
    struct mk_row row;

    mk_preempt_lock();
    if (!account && *cursor != &mk_tasks) {
        account = &MK_CONTAINER(*cursor, MK_TASK, t_Registry)->t_Account;
        *cursor = (*cursor)->next;
    }
    if (account) {
        const MK_TOTALS *latched =
            account == &mk_ended.t_Account ? &report->unsent : &account->window;

        if (report_stream.windows && account->id >= IRTOS_ID_FIRST_TASK) {
            report_stream.windows->fill_row(&row, (const MK_TASK *)account);
        } else {
            mk_row_fill(&row, account, latched, report_stream.counts);
        }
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

/* After the live tasks, so that a task that ends meanwhile is not missed. */
static MK_COMPACT void send_ended_tasks(struct report *report)
{
    for (uint32_t i = 0; i < mk_ended_row_count; i++) {
        mk_preempt_lock();

        struct mk_ended_row ended = mk_ended_rows[i];

        mk_preempt_unlock();
        send_row(report, &ended.row);
        add_event(IRTOS_EVENT_lives, &ended.lives, NULL);
    }
}

MK_COMPACT void mk_report_snapshot(const struct mk_windows *windows)
{
    struct report report = { 0 };
    const MK_SNAPSHOT *snapshot = &report.snapshot;
    uint32_t resets = mk_account.resets;

    /* A stop may have caught the monitor with a packet on its way. */
    if (!windows) {
        mk_sender_flush();
    }
    report_stream.windows = windows;
    mk_usage_visit(&report.snapshot, latch, &report);
    if (windows) {
        windows->close(snapshot, NULL, 0);
    }
    MK_PROBE(mk_task_cursors[MK_CURSOR_REPORT], mk_tasks.next, report);
    mk_preempt_unlock();

    report_stream.counts = snapshot->start_counts + snapshot->elapsed_counts;
    begin_packet();
    ADD_EVENT(snapshot, NULL, snapshot->start_counts, snapshot->elapsed_counts,
              mk_window.end_counts > snapshot->start_counts
                  ? mk_window.length_counts
                  : 0,
              MK_CountsPerTick(), mk_account.overhead_64ths,
              windows ? MK_OPTIONS : MK_OPTIONS | IRTOS_OPTION_LAST,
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

MK_COMPACT void mk_report_exit(int status, bool timed, const char *cause,
                               uint32_t context, uintptr_t address)
{
    report_stream.windows = NULL;
    mk_sender_flush();
    begin_packet();
    if (cause) {
        ADD_EVENT(fault, cause, context, address);
    }
    ADD_EVENT(exit, NULL, status, timed);
    send_packet();
}
