/* SPDX-License-Identifier: MIT */
/* Putting snapshots together from their events. */
#include "snapshot.h"

/* More than fit in the board's RAM. */
#define MAX_CONTEXTS 1000000

static void clear_context(void *context)
{
    g_free(((struct context *)context)->name);
}

static void drop_snapshot(struct snapshot **snapshot)
{
    if (*snapshot) {
        g_array_unref((*snapshot)->contexts);
        g_clear_pointer(snapshot, g_free);
    }
}

void usage_clear(struct usage *usage)
{
    drop_snapshot(&usage->snapshot);
    drop_snapshot(&usage->partial);
    g_free(usage->fault_cause);
    g_free(usage->masked_place);
    g_free(usage->fault_place);
    *usage = (struct usage){ 0 };
}

static void begin_snapshot(struct usage *usage, const struct event *event,
                           uint32_t timer_hz)
{
    drop_snapshot(&usage->partial);
    if (EVENT_FIELDS(event, snapshot)->tick_counts) {
        usage->partial = g_new(struct snapshot, 1);
        usage->partial->head = *EVENT_FIELDS(event, snapshot);
        usage->partial->timer_hz = timer_hz;
        usage->partial->contexts =
            g_array_new(FALSE, FALSE, sizeof(struct context));
        g_array_set_clear_func(usage->partial->contexts, clear_context);
    }
}

static void add_to_snapshot(struct usage *usage, const struct event *event)
{
    GArray *contexts = usage->partial->contexts;

    if (event->id == IRTOS_EVENT_context && contexts->len < MAX_CONTEXTS) {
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
    } else if (event->id == IRTOS_EVENT_jobs) {
        last->jobs = *EVENT_FIELDS(event, jobs);
    } else if (event->id == IRTOS_EVENT_interrupt) {
        last->interrupt = *EVENT_FIELDS(event, interrupt);
    } else if (event->id == IRTOS_EVENT_snapshot_end &&
               EVENT_FIELDS(event, snapshot_end)->contexts == contexts->len) {
        drop_snapshot(&usage->snapshot);
        usage->snapshot = g_steal_pointer(&usage->partial);
        usage->snapshots++;
    }
}

void usage_take_packet(void *data, const struct packet *packet)
{
    struct usage *usage = data;
    struct event_reader reader = packet_events(packet);
    struct event event;

    if (packet->new_run) {
        usage_clear(usage);
    }
    usage->timer_hz = packet->header->timer_hz;
    if (packet->header->stream_id != IRTOS_STREAM_REPORT) {
        return;
    }
    if (packet->after_gap) {
        drop_snapshot(&usage->partial);
    }
    while (event_read(&reader, &event)) {
        if (event.id == IRTOS_EVENT_snapshot) {
            begin_snapshot(usage, &event, packet->header->timer_hz);
        } else if (event.id == IRTOS_EVENT_fault) {
            g_free(usage->fault_cause);
            usage->fault_cause = g_utf8_make_valid(event.text, -1);
            usage->fault = *EVENT_FIELDS(&event, fault);
        } else if (event.id == IRTOS_EVENT_exit) {
            usage->exited = true;
            usage->exit = *EVENT_FIELDS(&event, exit);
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
        return context->name;
    }
    return id == UINT32_MAX ? "main()" : "a task that has ended";
}
