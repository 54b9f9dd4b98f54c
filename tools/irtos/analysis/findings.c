/* SPDX-License-Identifier: MIT */
/* What is wrong with a run, worst first. */
#include "findings.h"

#include <inttypes.h>
#include <math.h>

#include "sentences.h"

/* Ready for this long at a stretch, or for this share of the run. */
#define STARVED_SECONDS 0.25
#define STARVED_SHARE 0.5

#define MASKED_SECONDS 100e-6
#define STACK_PERCENT 80

#define MAX_OF_A_KIND 10

const char *finding_kind_name(enum finding_kind kind)
{
    static const char *const names[] = {
        "fault",       "hang",       "reset",           "interrupt_storm",
        "deadlock",    "stuck",      "missed_deadline", "starved",
        "inversion",   "queue_full", "stack",           "interrupts_off",
        "lost_events", "busiest",
    };

    return names[kind];
}

static const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

/* Takes the text. */
static void add(struct usage *usage, enum finding_kind kind,
                const char *context, GString *text, double weight, double start,
                double end)
{
    struct finding finding = {
        kind, g_strdup(context), g_string_free(text, FALSE), start, end, weight
    };

    g_array_append_val(usage->findings, finding);
}

static GString *sentence(const char *format, ...) G_GNUC_PRINTF(1, 2);

static GString *sentence(const char *format, ...)
{
    GString *text = g_string_new(NULL);
    va_list arguments;

    va_start(arguments, format);
    g_string_vprintf(text, format, arguments);
    va_end(arguments);
    return text;
}

/* Returns whether the guest hung, which explains much else. */
static bool add_failure(struct usage *usage)
{
    const struct irtos_snapshot *head = usage->snapshot
                                            ? &usage->snapshot->head
                                            : &(struct irtos_snapshot){ 0 };
    double end = snapshot_end_counts(head);

    if (!usage->failure) {
        return false;
    }

    enum finding_kind kind =
        usage->failure_kind == IRTOS_FAILURE_RESET   ? FINDING_RESET
        : usage->failure_kind == IRTOS_FAILURE_STORM ? FINDING_STORM
        : usage->failure_kind == IRTOS_FAILURE_HANG ||
                usage->failure_kind == IRTOS_FAILURE_SILENCE
            ? FINDING_HANG
            : FINDING_FAULT;

    add(usage, kind, usage->fault_context ?: usage->last_context,
        sentence("The run failed: %s.", usage->failure), 0,
        MAX(end - head->tick_counts, 0), end);
    return kind == FINDING_HANG || kind == FINDING_STORM;
}

static const struct incident *find_incident(const struct incidents *incidents,
                                            enum incident_kind kind,
                                            const struct context *row)
{
    for (unsigned i = 0; i < incidents->all->len; i++) {
        const struct incident *incident = incidents->all->pdata[i];

        if (incident->kind == kind &&
            (incident->who.id == row->totals.context ||
             (incident->ended && row->lives.lives &&
              !g_strcmp0(incident->who.name, row->name)))) {
            return incident;
        }
    }
    return NULL;
}

/* The counts are the kernel's, which no gap in the trace can hide. */
static void add_missed(struct usage *usage, const struct incidents *incidents,
                       const struct context *row)
{
    const struct incident *incident =
        find_incident(incidents, INCIDENT_MISSED, row);
    const struct cause *cause =
        incident ? &incident->worst : &(struct cause){ 0 };
    double counts = cause->end - cause->start;
    GString *text = sentence("%s missed %" PRIu64 " deadline%s.", row->label,
                             row->jobs.missed, plural(row->jobs.missed));

    if (incident && incident->open) {
        g_string_append(text, " Its last job had not ended after ");
    } else if (row->jobs.jobs) {
        g_string_append(text, " The worst took ");
        if (incident && counts < 0.995 * row->jobs.max_response) {
            say_time(text, usage, row->jobs.max_response);
            g_string_append(text, ". Another took ");
        }
    }
    if (incident || row->jobs.jobs) {
        say_time(text, usage, incident ? counts : row->jobs.max_response);
        say_first_step(text, usage, cause);
        say_later_steps(text, usage, cause);
        say_runners(text, usage, cause);
        say_gap(text, cause);
    }

    add(usage, FINDING_MISSED, row->label, text, row->jobs.missed, cause->start,
        cause->end);
}

static void add_starved(struct usage *usage, const struct incident *incident)
{
    const struct cause *cause = &incident->worst;
    const char *label = label_of(usage, incident->who);
    double counts = cause->end - cause->start;
    GString *text =
        sentence("%s was ready for %s", label, cause->cut ? "at least " : "");

    say_time(text, usage, counts);
    g_string_append(text, incident->open ? " and never ran" : " before it ran");
    say_first_step(text, usage, cause);
    say_gap(text, cause);
    add(usage, FINDING_STARVED, label, text, counts, cause->start, cause->end);
}

static void add_wait(struct usage *usage, const struct incident *incident)
{
    const struct cause *cause = &incident->worst;
    const struct step *step = cause->steps;
    const char *label = label_of(usage, incident->who);
    GString *text = sentence("%s ", label);

    if (incident->kind == INCIDENT_REFUSED) {
        g_string_append_printf(
            text, "could not send %" PRIu64 " message%s to %s", incident->times,
            plural(incident->times), step->wait.text);
    } else {
        g_string_append_printf(text, "waited %s",
                               cause->cut ? "at least " : "");
        say_time(text, usage, cause->end - cause->start);
        g_string_append_printf(text, " %s %s",
                               incident->kind == INCIDENT_FULL ? "to send to"
                                                               : "for",
                               step->wait.text);
    }
    say_location(text, usage, step->address);
    g_string_append_c(text, '.');
    say_later_steps(text, usage, cause);
    if (incident->kind == INCIDENT_INVERSION) {
        g_string_append_printf(
            text,
            " That is a priority inversion, as %s is less urgent than %s.",
            label_of(usage, cause->steps[cause->step_count - 1].other), label);
    }
    if (incident->kind != INCIDENT_REFUSED && incident->times > 1) {
        g_string_append_printf(
            text, " This was the worst of %" PRIu64 " times.", incident->times);
    }
    say_gap(text, cause);
    add(usage,
        incident->kind == INCIDENT_INVERSION ? FINDING_INVERSION : FINDING_FULL,
        label, text, cause->end - cause->start, cause->start, cause->end);
}

static void add_deadlock(struct usage *usage, const struct incident *incident)
{
    const struct cause *cause = &incident->worst;
    const char *label = label_of(usage, incident->who);
    GString *text = sentence("%s ", label);

    if (incident->open) {
        g_string_append(text, "was in a deadlock for the last ");
        say_time(text, usage, cause->end - cause->start);
        g_string_append(text, " of the run: it");
    } else {
        g_string_append(text, "would have deadlocked, and was refused: it");
    }
    for (unsigned i = 0; i < cause->step_count; i++) {
        g_string_append_printf(text, "%s %s %s", i ? ", which" : "",
                               i || incident->open ? "waits for" : "asked for",
                               cause->steps[i].wait.text);
        say_location(text, usage, cause->steps[i].address);
        g_string_append_printf(text, ", held by %s",
                               label_of(usage, cause->steps[i].other));
    }
    g_string_append_c(text, '.');
    add(usage, FINDING_DEADLOCK, label, text, incident->times, cause->start,
        cause->end);
}

static void add_incidents(struct usage *usage,
                          const struct incidents *incidents, bool hung)
{
    double elapsed = usage->snapshot ? usage->snapshot->head.elapsed : INFINITY;

    for (unsigned i = 0; i < incidents->all->len; i++) {
        const struct incident *incident = incidents->all->pdata[i];
        const struct cause *cause = &incident->worst;
        double counts = cause->end - cause->start;

        if (incident->kind == INCIDENT_DEADLOCK) {
            add_deadlock(usage, incident);
        } else if (incident->kind == INCIDENT_STARVED) {
            if (!(hung && incident->open) &&
                counts >= MIN(STARVED_SECONDS * usage->timer_hz,
                              STARVED_SHARE * elapsed)) {
                add_starved(usage, incident);
            }
        } else if (incident->kind != INCIDENT_MISSED && cause->step_count &&
                   cause->steps->kind == STEP_WAITED) {
            add_wait(usage, incident);
        }
    }
}

static void add_stuck(struct usage *usage, const struct incidents *incidents)
{
    const GArray *stuck =
        standstill_find(incidents->standstill, usage->snapshot);

    for (unsigned i = 0; stuck && i < stuck->len; i++) {
        const struct stuck_task *task =
            &g_array_index(stuck, struct stuck_task, i);
        const struct span *wait = &task->wait;
        const char *label = label_of(usage, task->who);
        GString *text = sentence("%s waited for %s", label, wait->text);

        say_location(text, usage, wait->address);
        g_string_append(text, ", for the last ");
        say_time(text, usage, wait->end - wait->start);
        g_string_append(text, " of the run. That may be a deadlock.");
        add(usage, FINDING_STUCK, label, text, wait->end - wait->start,
            wait->start, wait->end);
    }
}

static void add_rows(struct usage *usage, const struct incidents *incidents,
                     const GArray *rows, bool hung)
{
    const struct snapshot *snapshot = usage->snapshot;

    FOR_EACH_ROW(row, rows) {
        struct stack_use stack = context_fullest_stack(row);

        if (row->jobs.missed) {
            add_missed(usage, incidents, row);
        }
        if (stack.bytes && context_stack_percent(row) >= STACK_PERCENT) {
            add(usage, FINDING_STACK, row->label,
                sentence("%s %s: %u of %u bytes.", row->label,
                         stack.used_bytes > stack.bytes
                             ? "has overflowed its stack"
                         : stack.used_bytes == stack.bytes
                             ? "has used all of its stack, and may have "
                               "overflowed it"
                             : "is near the end of its stack",
                         stack.used_bytes, stack.bytes),
                context_stack_percent(row) / 100, 0, 0);
        }

        /* Without a trace, only this much can be told. */
        if (row->totals.kind == MK_KIND_TASK && !hung && row->has_state &&
            !spans_name_of(incidents->spans, row->totals.context) &&
            row->task.state == MK_TASK_READY && !row->totals.slices &&
            snapshot_seconds(snapshot, snapshot->head.elapsed) >=
                STARVED_SECONDS) {
            add(usage, FINDING_STARVED, row->label,
                sentence("%s is ready and has never run.", row->label), 0, 0,
                0);
        }
    }
}

/* Without any, a mask holds nothing back. */
static bool has_interrupts(const struct snapshot *snapshot)
{
    FOR_EACH_CONTEXT(row, snapshot) {
        if (row->totals.kind == MK_KIND_ISR) {
            return true;
        }
    }
    return false;
}

static void add_masked(struct usage *usage)
{
    const struct snapshot *snapshot = usage->snapshot;
    const struct irtos_snapshot *head = &snapshot->head;
    const char *label = snapshot_name(snapshot, head->masked_context);
    GString *text = sentence("%s had interrupts off for ", label);

    say_time(text, usage, head->masked_counts);
    if (usage->masked_location) {
        g_autofree char *location = masked_own_location(usage);

        g_string_append_printf(text, ", in %s", location);
    } else {
        say_location(text, usage, masked_call(head->masked_address));
    }
    add(usage, FINDING_MASKED, label, g_string_append_c(text, '.'), 0,
        snapshot->masked_start,
        snapshot->masked_start ? snapshot->masked_start + head->masked_counts
                               : 0);
}

static void add_losses(struct usage *usage, const struct incidents *incidents)
{
    const struct losses *lost = &usage->losses;
    const struct span *gap =
        incidents->has_gap ? &incidents->first_gap : &(struct span){ 0 };
    GString *text = sentence("Part of the recording was lost: ");

    if (lost->dropped_events) {
        g_string_append_printf(
            text, "%s could not keep up with %" PRIu64 " events%s",
            board->report_line, lost->dropped_events,
            lost->missing_packets || lost->damaged_bytes ? ", and " : "");
    }
    if (lost->missing_packets || lost->damaged_bytes) {
        g_string_append_printf(text,
                               "%" PRIu64 " packets are missing and %" PRIu64
                               " bytes damaged",
                               lost->missing_packets, lost->damaged_bytes);
    }
    add(usage, FINDING_LOST, NULL,
        g_string_append(text, ". The totals are still exact."), 0, gap->start,
        gap->end);
}

static void add_busiest(struct usage *usage)
{
    const struct snapshot *snapshot = usage->snapshot;
    const struct context *busiest = NULL;

    for (unsigned ended = 0; ended < 2; ended++) {
        FOR_EACH_ROW(row, ended ? snapshot->ended : snapshot->contexts) {
            if (row->totals.kind != MK_KIND_IDLE &&
                (row->totals.kind != MK_KIND_ENDED || !snapshot->ended->len) &&
                (!busiest || row->totals.counts > busiest->totals.counts)) {
                busiest = row;
            }
        }
    }
    if (busiest) {
        GString *text = sentence(
            "%s is the busiest, with %.1f%% of the processor", busiest->label,
            snapshot_percent(snapshot, busiest->totals.counts));

        add(usage, FINDING_BUSIEST, busiest->label,
            g_string_append_c(text, '.'), 0, 0, 0);
    }
}

static int worst_first(const void *left, const void *right)
{
    const struct finding *a = left, *b = right;

    return a->kind != b->kind
               ? (int)a->kind - (int)b->kind
               : (a->weight < b->weight) - (a->weight > b->weight);
}

/* The last that is kept of a kind says how many more there are. */
static void shorten(GArray *findings)
{
    for (unsigned first = 0, end; first < findings->len; first = end) {
        struct finding *all = (struct finding *)findings->data;

        for (end = first;
             end < findings->len && all[end].kind == all[first].kind;) {
            end++;
        }
        if (end - first > MAX_OF_A_KIND) {
            unsigned more = end - first - MAX_OF_A_KIND;
            g_autofree char *text = all[end - more - 1].text;

            all[end - more - 1].text = g_strdup_printf(
                "%s There are %u more of this kind.", text, more);
            g_array_remove_range(findings, end -= more, more);
        }
    }
}

static void clear_finding(void *finding)
{
    g_free(((struct finding *)finding)->context);
    g_free(((struct finding *)finding)->text);
}

static GArray *new_findings(void)
{
    GArray *findings = g_array_new(FALSE, FALSE, sizeof(struct finding));

    g_array_set_clear_func(findings, clear_finding);
    return findings;
}

void findings_conclude(struct incidents *incidents, struct usage *usage)
{
    const struct snapshot *snapshot = usage->snapshot;
    const struct losses *lost = &usage->losses;

    incidents_finish(incidents, snapshot);
    usage->span_habits = spans_habits(incidents->spans);
    usage->findings = new_findings();

    /* A program that ends by itself has got as far as it meant to. */
    if (snapshot && (!usage->exited || usage->exit.timed)) {
        add_stuck(usage, incidents);
    }
    usage->stuck = usage->findings;
    usage->findings = new_findings();

    bool hung = add_failure(usage);

    add_incidents(usage, incidents, hung);
    if (snapshot) {
        add_rows(usage, incidents, snapshot->contexts, hung);
        add_rows(usage, incidents, snapshot->ended, hung);
        if (snapshot_seconds(snapshot, snapshot->head.masked_counts) >=
                MASKED_SECONDS &&
            has_interrupts(snapshot)) {
            add_masked(usage);
        }
        add_busiest(usage);
    }
    if (lost->dropped_events || lost->missing_packets || lost->damaged_bytes) {
        add_losses(usage, incidents);
    }
    g_array_sort(usage->findings, worst_first);
    shorten(usage->findings);
    incidents_free(incidents);
}

bool findings_explain_absence(const struct usage *usage)
{
    FOR_EACH_FINDING(finding, usage) {
        if (finding->kind <= FINDING_STUCK ||
            finding->kind == FINDING_STARVED) {
            return true;
        }
    }
    return usage->stuck && usage->stuck->len;
}

void findings_add_stuck(struct usage *usage)
{
    g_array_sort(usage->stuck, worst_first);
    shorten(usage->stuck);

    gsize count = 0;
    g_autofree struct finding *stuck = g_array_steal(usage->stuck, &count);

    g_array_sort(g_array_append_vals(usage->findings, stuck, count),
                 worst_first);
}

struct incidents *findings_watch(struct guest *guest)
{
    guest->listener = incidents_take_packet;
    guest->listener_data = incidents_new();
    return guest->listener_data;
}

int findings_run(struct guest *guest)
{
    struct incidents *incidents = findings_watch(guest);
    int status = guest_run(guest);

    findings_conclude(incidents, &guest->usage);
    return status;
}

void findings_read(const char *path, struct usage *usage)
{
    struct incidents *incidents = incidents_new();

    recording_read(path, usage, incidents_take_packet, incidents);
    findings_conclude(incidents, usage);
}
