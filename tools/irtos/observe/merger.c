/* SPDX-License-Identifier: MIT */
/* Passing on the kernel's packets, with what the observer has to add. */
#include "merger.h"

#include <string.h>

#define MAX_TAIL_PACKETS 16384

static void *row_key(const struct irtos_context *totals)
{
    return (void *)((uintptr_t)totals->context << 8 | totals->kind);
}

void merger_expect(struct merger *merger, struct snapshot *observed)
{
    g_queue_push_tail(&merger->expected, observed);
}

static void drop_observed(struct merger *merger)
{
    g_clear_pointer(&merger->observed, snapshot_free);
    g_clear_pointer(&merger->rows, g_hash_table_unref);
    merger->row = NULL;
}

static void index_rows(struct merger *merger, const GArray *rows)
{
    FOR_EACH_ROW(row, rows) {
        g_hash_table_insert(merger->rows, row_key(&row->totals), (void *)row);
    }
}

static void begin_snapshot(struct merger *merger, struct irtos_snapshot *head)
{
    /* The kernel's snapshots before `head` have been lost on the way. */
    do {
        drop_observed(merger);
        merger->observed = g_queue_pop_head(&merger->expected);
    } while (merger->observed && merger->expected.length &&
             snapshot_end_counts(&merger->observed->head) <
                 snapshot_end_counts(head));
    if (!merger->observed) {
        return;
    }

    const struct snapshot *observed = merger->observed;

    merger->kernel_options = head->options;
    merger->has_windows = head->window;
    merger->rows = g_hash_table_new(NULL, NULL);
    index_rows(merger, observed->contexts);
    index_rows(merger, observed->ended);
    if (!(head->options & IRTOS_OPTION_STATS)) {
        head->options |= IRTOS_OPTION_STATS | IRTOS_OPTION_COMPLETED;
        head->masked_counts = observed->head.masked_counts;
        head->masked_context = observed->head.masked_context;
        head->masked_address = observed->head.masked_address;
    }
    if (!head->window && observed->head.window) {
        head->options |= IRTOS_OPTION_COMPLETED;
        head->window = observed->head.window;
    }
}

/* Fills in what the kernel's build, or the lack of a monitor, has left out. */
static void complete(struct merger *merger, enum irtos_event_id id,
                     void *fields)
{
    bool needs_stats = !(merger->kernel_options & IRTOS_OPTION_STATS);

    if (id == IRTOS_EVENT_snapshot) {
        begin_snapshot(merger, fields);
    } else if (id == IRTOS_EVENT_context && merger->observed) {
        struct irtos_context *totals = fields;

        merger->row = g_hash_table_lookup(merger->rows, row_key(totals));
        if (merger->row && !merger->has_windows) {
            totals->load_ppm = merger->row->totals.load_ppm;
            totals->peak_load_ppm = merger->row->totals.peak_load_ppm;
        }
    } else if (id == IRTOS_EVENT_task && merger->row && needs_stats) {
        ((struct irtos_task *)fields)->ready_counts =
            merger->row->task.ready_counts;
    } else if (id == IRTOS_EVENT_interrupt && merger->row && needs_stats) {
        ((struct irtos_interrupt *)fields)->longest_run_counts =
            merger->row->interrupt.longest_run_counts;
    }
}

static void pass_report(struct merger *merger, const struct packet *packet)
{
    struct encoder *encoder = &merger->report;
    struct event_reader reader = packet_events(packet);
    struct event event;

    encoder->timer_hz = packet->header->timer_hz;
    encoder->packets += packet->after_gap;
    while (event_read(&reader, &event)) {
        uint8_t fields[sizeof(struct irtos_jobs)];

        memcpy(fields, event.fields, MIN(event_bytes(event.id), sizeof fields));
        complete(merger, event.id, fields);
        encoder_prepare(encoder, event.counts, packet->header->task);
        encoder_add(encoder, event.id, fields, event.text);
        if (event.id == IRTOS_EVENT_snapshot && merger->observed &&
            !(merger->kernel_options & IRTOS_OPTION_STATS)) {
            encoder_add(
                encoder, IRTOS_EVENT_masked_start,
                &(struct irtos_masked_start){ merger->observed->masked_start },
                NULL);
        }
        merger->exited |= event.id == IRTOS_EVENT_exit;
    }
    encoder_flush(encoder);
}

static const struct irtos_packet_header *oldest_in_tail(struct merger *merger)
{
    return g_queue_peek_head(&merger->tail);
}

void merger_take_kernels(struct merger *merger, const struct packet *packet)
{
    const struct irtos_packet_header *header = packet->header;

    if (header->stream_id == IRTOS_STREAM_REPORT) {
        pass_report(merger, packet);
    } else if (merger->keeps_kernel_trace) {
        decoder_feed(merger->report.decoder, header, packet_bytes(header));
        merger->trace = (struct encoder){
            .decoder = merger->report.decoder,
            .stream = IRTOS_STREAM_TRACE,
            .timer_hz = header->timer_hz,
            .packets = header->packet_seq_num + 1,
            .discarded = header->events_discarded,
            .header.timestamp_end = header->timestamp_end,
        };
    }
}

void merger_take_observers(void *data, const struct packet *packet)
{
    struct merger *merger = data;

    if (!merger->keeps_kernel_trace) {
        decoder_feed(merger->report.decoder, packet->header,
                     packet_bytes(packet->header));
        return;
    }
    g_queue_push_tail(&merger->tail,
                      g_memdup2(packet->header, packet_bytes(packet->header)));
    while (
        merger->tail.length > MAX_TAIL_PACKETS ||
        (merger->tail.length > 1 && oldest_in_tail(merger)->timestamp_begin <
                                        merger->trace.header.timestamp_end)) {
        g_free(g_queue_pop_head(&merger->tail));
    }
}

void merger_send_tail(struct merger *merger)
{
    struct encoder *encoder = &merger->trace;
    bool follows_on = !encoder->packets && merger->tail.length &&
                      !oldest_in_tail(merger)->packet_seq_num;

    encoder->decoder = merger->report.decoder;
    encoder->stream = IRTOS_STREAM_TRACE;
    for (const GList *link = merger->tail.head; link; link = link->next) {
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

void merger_clear(struct merger *merger)
{
    drop_observed(merger);
    g_queue_clear_full(&merger->expected, (GDestroyNotify)snapshot_free);
    g_queue_clear_full(&merger->tail, g_free);
}
