/* SPDX-License-Identifier: MIT */
/* Putting snapshots together from their events. */
#include "snapshot.h"

#include "ending.h"
#include "notes.h"

/* More than fit in the board's RAM. */
#define MAX_CONTEXTS 1000000

static void clear_context(void *context)
{
    g_free(((struct context *)context)->name);
    g_free(((struct context *)context)->label);
}

static GArray *new_rows(void)
{
    GArray *rows = g_array_new(FALSE, FALSE, sizeof(struct context));

    g_array_set_clear_func(rows, clear_context);
    return rows;
}

struct snapshot *snapshot_new(const struct irtos_snapshot *head)
{
    struct snapshot *snapshot = g_new(struct snapshot, 1);

    *snapshot = (struct snapshot){
        .head = *head,
        .contexts = new_rows(),
        .ended = new_rows(),
    };
    return snapshot;
}

void snapshot_free(struct snapshot *snapshot)
{
    g_array_unref(snapshot->contexts);
    g_array_unref(snapshot->ended);
    g_free(snapshot);
}

static void forget_run(struct usage *usage)
{
    g_clear_pointer(&usage->snapshot, snapshot_free);
    g_clear_pointer(&usage->partial, snapshot_free);
    g_clear_pointer(&usage->masked_location, g_free);
    usage->snapshots = 0;
    usage->exited = false;
    usage->exit = (struct irtos_exit){ 0 };
    usage->parts = (struct parts){ 0 };
}

void usage_clear(struct usage *usage)
{
    forget_run(usage);
    g_free(usage->board_name);
    g_free(usage->kernel_name);
    g_free(usage->fault_cause);
    g_free(usage->fault_context);
    g_free(usage->fault_location);
    g_free(usage->failure);
    g_free(usage->last_context);
    g_clear_pointer(&usage->findings, g_array_unref);
    g_clear_pointer(&usage->stuck, g_array_unref);
    g_clear_pointer(&usage->span_habits, g_hash_table_unref);
    g_clear_pointer(&usage->backtrace, g_array_unref);
    g_clear_pointer(&usage->locations, g_hash_table_unref);
    g_clear_pointer(&usage->library_code, g_hash_table_unref);
    *usage = (struct usage){ 0 };
}

static void begin_snapshot(struct usage *usage, const struct event *event,
                           const struct irtos_packet_header *header)
{
    g_clear_pointer(&usage->partial, snapshot_free);
    usage->parts.exit_is_due =
        EVENT_FIELDS(event, snapshot)->options & IRTOS_OPTION_LAST;
    if (EVENT_FIELDS(event, snapshot)->tick_counts) {
        usage->partial = snapshot_new(EVENT_FIELDS(event, snapshot));
        usage->partial->timer_hz = header->timer_hz;
        usage->partial->version = usage->old_format ?: IRTOS_FORMAT_VERSION;
    }
}

/*
 * The first row of a name has that name as its label. A later row of another
 * kind gets its kind added, and a row of the same kind a number. `taken` has
 * the first row of each label, and `numbers` the last number that each label
 * was given.
 */
static void label_rows(GArray *rows, GHashTable *taken, GHashTable *numbers)
{
    static const char *const kinds[] = { "task", "interrupt", "idle", "ended",
                                         "ended" };

    for (unsigned i = 0; i < rows->len; i++) {
        struct context *row = &g_array_index(rows, struct context, i);
        const struct context *first = g_hash_table_lookup(taken, row->name);
        unsigned kind = row->totals.kind;
        char *stem =
            first && first->totals.kind != kind && kind < G_N_ELEMENTS(kinds)
                ? g_strdup_printf("%s (%s)", row->name, kinds[kind])
                : g_strdup(row->name);
        unsigned number =
            GPOINTER_TO_UINT(g_hash_table_lookup(numbers, stem)) ?: 1;

        row->label = g_strdup(stem);
        while (g_hash_table_contains(taken, row->label)) {
            g_free(row->label);
            row->label = g_strdup_printf("%s #%u", stem, ++number);
        }
        g_hash_table_insert(numbers, stem, GUINT_TO_POINTER(number));
        g_hash_table_insert(taken, row->label, row);
    }
}

static void end_snapshot(struct usage *usage)
{
    g_autoptr(GHashTable) taken = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GHashTable) numbers =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);

    g_clear_pointer(&usage->snapshot, snapshot_free);
    usage->snapshot = g_steal_pointer(&usage->partial);
    usage->snapshots++;
    usage->parts.is_stale = false;
    label_rows(usage->snapshot->contexts, taken, numbers);
    label_rows(usage->snapshot->ended, taken, numbers);
}

static void take_fault(struct usage *usage, const struct event *event)
{
    g_free(usage->fault_cause);
    g_free(usage->fault_context);
    usage->fault_cause = g_utf8_make_valid(event->text, -1);
    usage->fault = *EVENT_FIELDS(event, fault);
    usage->fault_context =
        g_strdup(snapshot_name(usage->snapshot, usage->fault.context));
    usage->fault_run = usage->earlier_runs;
}

static void add_to_snapshot(struct usage *usage, const struct event *event)
{
    const struct snapshot *partial = usage->partial;
    unsigned rows = partial->contexts->len + partial->ended->len;

    /* The ended tasks come last. */
    GArray *contexts =
        partial->ended->len ||
                (event->id == IRTOS_EVENT_context &&
                 EVENT_FIELDS(event, context)->kind == IRTOS_KIND_ENDED_TASK)
            ? partial->ended
            : partial->contexts;

    if (event->id == IRTOS_EVENT_context && rows < MAX_CONTEXTS) {
        struct context context = {
            .name = g_utf8_make_valid(event->text, -1),
            .totals = *EVENT_FIELDS(event, context),
        };

        g_array_append_val(contexts, context);
    }
    if (!contexts->len) {
        return;
    }

    struct context *last =
        &g_array_index(contexts, struct context, contexts->len - 1);

    if (event->id == IRTOS_EVENT_task) {
        last->task = *EVENT_FIELDS(event, task);
        last->has_state = true;
    } else if (event->id == IRTOS_EVENT_own_priority) {
        last->own_priority = *EVENT_FIELDS(event, own_priority);
        last->has_own_priority = true;
    } else if (event->id == IRTOS_EVENT_jobs) {
        last->jobs = *EVENT_FIELDS(event, jobs);
    } else if (event->id == IRTOS_EVENT_interrupt) {
        last->interrupt = *EVENT_FIELDS(event, interrupt);
    } else if (event->id == IRTOS_EVENT_lives) {
        last->lives = *EVENT_FIELDS(event, lives);
    } else if (event->id == IRTOS_EVENT_snapshot_end &&
               EVENT_FIELDS(event, snapshot_end)->contexts == rows &&
               partial->contexts->len) {
        end_snapshot(usage);
    }
}

static void take_trace(struct parts *parts, const struct packet *packet)
{
    struct event_reader reader = packet_events(packet);

    for (struct event event; event_read(&reader, &event);) {
        parts->trace_has_stop |= event.id == IRTOS_EVENT_usage_stop;
        parts->trace_has_places |= event.id == IRTOS_EVENT_place;
        if (event.id == IRTOS_EVENT_irq_enter) {
            unsigned source = EVENT_FIELDS(&event, irq_enter)->source;

            parts->last_irq_counts[MIN(source, IRTOS_ID_SPURIOUS)] =
                event.counts;
        }
    }
    parts->trace_end_counts = packet->header->timestamp_end;
}

void usage_take_packet(void *data, const struct packet *packet)
{
    struct usage *usage = data;
    struct event_reader reader = packet_events(packet);
    struct event event;

    if (packet->new_run) {
        usage_conclude(usage, true);
        if (usage->on_earlier_run) {
            usage->on_earlier_run(usage->on_earlier_run_data, usage);
        }
        forget_run(usage);
        usage->earlier_runs++;
    }
    usage->timer_hz = packet->header->timer_hz;
    usage->parts.packets[packet->header->stream_id]++;
    if (packet->version < IRTOS_FORMAT_VERSION) {
        usage->old_format = packet->version;
    }
    if (packet->header->stream_id != IRTOS_STREAM_REPORT) {
        take_trace(&usage->parts, packet);
        return;
    }
    if (packet->after_gap) {
        usage->parts.is_stale = true;
        g_clear_pointer(&usage->partial, snapshot_free);
    }
    while (event_read(&reader, &event)) {
        if (event.id == IRTOS_EVENT_snapshot) {
            begin_snapshot(usage, &event, packet->header);
        } else if (event.id == IRTOS_EVENT_fault) {
            take_fault(usage, &event);
        } else if (event.id == IRTOS_EVENT_exit) {
            usage->exited = true;
            usage->exit = *EVENT_FIELDS(&event, exit);
        } else if (event.id >= IRTOS_EVENT_recording_begin) {
            notes_take(usage, &event);
        } else if (usage->partial && event.id == IRTOS_EVENT_masked_start) {
            usage->partial->masked_start =
                EVENT_FIELDS(&event, masked_start)->counts;
        } else if (usage->partial) {
            add_to_snapshot(usage, &event);
        }
    }
}

const struct context *snapshot_find(const struct snapshot *snapshot,
                                    uint32_t id)
{
    FOR_EACH_CONTEXT(context, snapshot) {
        if (context->totals.context == id) {
            return context;
        }
    }
    return NULL;
}

const char *snapshot_name(const struct snapshot *snapshot, uint32_t id)
{
    const struct context *context =
        snapshot ? snapshot_find(snapshot, id) : NULL;

    if (context) {
        return context->label;
    }
    for (unsigned i = 0; snapshot && i < snapshot->ended->len; i++) {
        context = &g_array_index(snapshot->ended, struct context, i);
        if (context->totals.context == id) {
            return context->label;
        }
    }
    return id == UINT32_MAX ? "main()" : "a task that has ended";
}
