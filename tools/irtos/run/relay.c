/* SPDX-License-Identifier: MIT */
/* Passing on the kernel's packets, with what the observer has to add. */
#include "relay.h"

#include <string.h>

#define MAX_TAIL_PACKETS 16384

static void *row_key(const struct irtos_context *totals)
{
    return (void *)((uintptr_t)totals->context << 8 | totals->kind);
}

void relay_expect(struct relay *relay, struct view *view)
{
    g_queue_push_tail(&relay->views, view);
}

static void drop_view(struct relay *relay)
{
    g_clear_pointer(&relay->view, view_free);
    g_clear_pointer(&relay->rows, g_hash_table_unref);
    relay->row = NULL;
}

static void begin_snapshot(struct relay *relay, struct irtos_snapshot *head)
{
    /* Any that are earlier have been lost on the way. */
    do {
        drop_view(relay);
        relay->view = g_queue_pop_head(&relay->views);
    } while (relay->view && relay->views.length &&
             relay->view->head.start + relay->view->head.elapsed <
                 head->start + head->elapsed);
    if (!relay->view) {
        return;
    }

    const struct view *view = relay->view;

    relay->kernel_options = head->options;
    relay->has_windows = head->window;
    relay->rows = g_hash_table_new(NULL, NULL);
    for (unsigned i = 0; i < view->rows->len; i++) {
        struct ledger_row *row =
            &g_array_index(view->rows, struct ledger_row, i);

        g_hash_table_insert(relay->rows, row_key(&row->totals), row);
    }
    if (!(head->options & IRTOS_OPTION_STATS)) {
        head->options |= IRTOS_OPTION_STATS | IRTOS_OPTION_COMPLETED;
        head->masked_counts = view->head.masked_counts;
        head->masked_context = view->head.masked_context;
        head->masked_address = view->head.masked_address;
    }
    if (!head->window && view->head.window) {
        head->options |= IRTOS_OPTION_COMPLETED;
        head->window = view->head.window;
    }
}

/* Fills in what the kernel's build, or the lack of a monitor, has left out. */
static void complete(struct relay *relay, enum irtos_event_id id, void *fields)
{
    bool needs_stats = !(relay->kernel_options & IRTOS_OPTION_STATS);

    if (id == IRTOS_EVENT_snapshot) {
        begin_snapshot(relay, fields);
    } else if (id == IRTOS_EVENT_context && relay->view) {
        struct irtos_context *totals = fields;

        relay->row = g_hash_table_lookup(relay->rows, row_key(totals));
        if (relay->row && !relay->has_windows) {
            totals->load_ppm = relay->row->totals.load_ppm;
            totals->peak_load_ppm = relay->row->totals.peak_load_ppm;
        }
    } else if (id == IRTOS_EVENT_task && relay->row && needs_stats) {
        ((struct irtos_task *)fields)->ready_counts =
            relay->row->task.ready_counts;
    } else if (id == IRTOS_EVENT_interrupt && relay->row && needs_stats) {
        ((struct irtos_interrupt *)fields)->longest_run_counts =
            relay->row->interrupt.longest_run_counts;
    }
}

static void pass_report(struct relay *relay, const struct packet *packet)
{
    struct encoder *encoder = &relay->report;
    struct event_reader reader = packet_events(packet);
    struct event event;

    encoder->timer_hz = packet->header->timer_hz;
    encoder->packets += packet->after_gap;
    while (event_read(&reader, &event)) {
        uint8_t fields[sizeof(struct irtos_jobs)];

        memcpy(fields, event.fields, MIN(event_bytes(event.id), sizeof fields));
        complete(relay, event.id, fields);
        encoder_prepare(encoder, event.counts, packet->header->task);
        encoder_add(encoder, event.id, fields, event.text);
        if (event.id == IRTOS_EVENT_snapshot && relay->view &&
            !(relay->kernel_options & IRTOS_OPTION_STATS)) {
            encoder_add(encoder, IRTOS_EVENT_masked_start,
                        &relay->view->masked_start, NULL);
        }
        relay->exited |= event.id == IRTOS_EVENT_exit;
    }
    encoder_flush(encoder);
}

static const struct irtos_packet_header *oldest_in_tail(struct relay *relay)
{
    return g_queue_peek_head(&relay->tail);
}

void relay_take_kernels(struct relay *relay, const struct packet *packet)
{
    const struct irtos_packet_header *header = packet->header;

    if (header->stream_id == IRTOS_STREAM_REPORT) {
        pass_report(relay, packet);
    } else if (relay->keeps_kernel_trace) {
        decoder_feed(relay->report.decoder, header, packet_bytes(header));
        relay->trace = (struct encoder){
            .decoder = relay->report.decoder,
            .stream = IRTOS_STREAM_TRACE,
            .timer_hz = header->timer_hz,
            .packets = header->packet_seq_num + 1,
            .discarded = header->events_discarded,
            .header.timestamp_end = header->timestamp_end,
        };
    }
}

void relay_take_observers(void *data, const struct packet *packet)
{
    struct relay *relay = data;

    if (!relay->keeps_kernel_trace) {
        decoder_feed(relay->report.decoder, packet->header,
                     packet_bytes(packet->header));
        return;
    }
    g_queue_push_tail(&relay->tail,
                      g_memdup2(packet->header, packet_bytes(packet->header)));
    while (relay->tail.length > MAX_TAIL_PACKETS ||
           (relay->tail.length > 1 && oldest_in_tail(relay)->timestamp_begin <
                                          relay->trace.header.timestamp_end)) {
        g_free(g_queue_pop_head(&relay->tail));
    }
}

void relay_send_tail(struct relay *relay)
{
    struct encoder *encoder = &relay->trace;
    bool follows_on = !encoder->packets && relay->tail.length &&
                      !oldest_in_tail(relay)->packet_seq_num;

    encoder->decoder = relay->report.decoder;
    encoder->stream = IRTOS_STREAM_TRACE;
    for (const GList *link = relay->tail.head; link; link = link->next) {
        const struct irtos_packet_header *header = link->data;
        struct event_reader reader =
            packet_events(&(struct packet){ .header = header });

        if (header->timestamp_begin < encoder->header.timestamp_end) {
            continue;
        }
        encoder->timer_hz = header->timer_hz;
        encoder_prepare(encoder, header->timestamp_begin, header->task);
        if (!follows_on) {
            encoder_add(encoder, IRTOS_EVENT_trace_gap, NULL, NULL);
            follows_on = true;
        }
        for (struct event event; event_read(&reader, &event);) {
            encoder->header.timestamp_end = event.counts;
            encoder_add(encoder, event.id, event.fields, event.text);
        }
        encoder_flush(encoder);
    }
}

void relay_clear(struct relay *relay)
{
    drop_view(relay);
    g_queue_clear_full(&relay->views, (GDestroyNotify)view_free);
    g_queue_clear_full(&relay->tail, g_free);
}
