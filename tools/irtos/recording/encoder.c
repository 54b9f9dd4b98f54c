/* SPDX-License-Identifier: MIT */
/* From events to packets. */
#include "encoder.h"

#include <string.h>

/* More than a kernel's event with its text, or a packet's irq_active events. */
#define EVENT_ROOM_BYTES 320

static void append(struct encoder *encoder, const void *bytes, size_t length)
{
    if (length) {
        memcpy(encoder->data + encoder->bytes, bytes, length);
        encoder->bytes += length;
    }
}

void encoder_flush(struct encoder *encoder)
{
    if (encoder->bytes) {
        packet_seal(&encoder->header, encoder->bytes);
        decoder_feed(encoder->decoder, encoder->data,
                     packet_bytes(&encoder->header));
        encoder->bytes = 0;
    }
}

bool encoder_prepare(struct encoder *encoder, uint64_t counts, uint32_t task)
{
    counts = MAX(counts, encoder->header.timestamp_end);
    if (encoder->bytes + EVENT_ROOM_BYTES > sizeof encoder->data ||
        counts - encoder->header.timestamp_end > UINT16_MAX) {
        encoder_flush(encoder);
    }

    bool opens = !encoder->bytes;

    if (opens) {
        encoder->header = (struct irtos_packet_header){
            .magic = IRTOS_PACKET_MAGIC,
            .stream_id = encoder->stream,
            .version = IRTOS_FORMAT_VERSION,
            .packet_seq_num = encoder->packets++,
            .timestamp_begin = counts,
            .events_discarded = encoder->discarded,
            .timer_hz = encoder->timer_hz,
            .task = task,
        };
        encoder->bytes = sizeof encoder->header;
    }
    encoder->header.timestamp_end = counts;
    return opens;
}

static size_t max_text_bytes(enum irtos_event_id id)
{
    return id >= IRTOS_EVENT_recording_begin ? IRTOS_MAX_NOTE_BYTES
           : id == IRTOS_EVENT_fault         ? IRTOS_MAX_CAUSE_BYTES
                                             : IRTOS_MAX_TEXT_BYTES;
}

void encoder_add(struct encoder *encoder, enum irtos_event_id id,
                 const void *fields, const char *text)
{
    uint64_t counts = encoder->header.timestamp_end;
    const struct irtos_event_header header = { id, counts };
    size_t text_bytes = text ? strnlen(text, max_text_bytes(id)) : 0;

    if (encoder->bytes + sizeof header + event_bytes(id) + text_bytes + 1 >
        sizeof encoder->data - IRTOS_CRC_BYTES) {
        encoder_flush(encoder);
        encoder_prepare(encoder, counts, encoder->header.task);
    }
    append(encoder, &header, sizeof header);
    append(encoder, fields, event_bytes(id));
    if (text) {
        append(encoder, text, text_bytes);
        append(encoder, "", 1);
    }
}

static void add_at_end(struct encoder *encoder, const struct snapshot *snapshot,
                       enum irtos_event_id id, const void *fields,
                       const char *text)
{
    encoder_prepare(encoder, snapshot_end_counts(&snapshot->head),
                    IRTOS_ID_IDLE);
    encoder_add(encoder, id, fields, text);
}

static void add_rows(struct encoder *encoder, const struct snapshot *snapshot,
                     const GArray *rows)
{
    FOR_EACH_ROW(row, rows) {
        add_at_end(encoder, snapshot, IRTOS_EVENT_context, &row->totals,
                   row->name);
        if (row->totals.kind == MK_KIND_ISR) {
            add_at_end(encoder, snapshot, IRTOS_EVENT_interrupt,
                       &row->interrupt, NULL);
        } else if (row->totals.context >= IRTOS_ID_FIRST_TASK &&
                   (snapshot->head.options & IRTOS_OPTION_STATS ||
                    row->has_state)) {
            add_at_end(encoder, snapshot, IRTOS_EVENT_task, &row->task, NULL);
            if (row->has_own_priority) {
                add_at_end(encoder, snapshot, IRTOS_EVENT_own_priority,
                           &row->own_priority, NULL);
            }
        }
        if (row->jobs.period_ticks) {
            add_at_end(encoder, snapshot, IRTOS_EVENT_jobs, &row->jobs, NULL);
        }
        if (row->lives.lives) {
            add_at_end(encoder, snapshot, IRTOS_EVENT_lives, &row->lives, NULL);
        }
    }
}

void encoder_send_snapshot(struct encoder *encoder,
                           const struct snapshot *snapshot)
{
    const struct irtos_masked_start masked = { snapshot->masked_start };
    const struct irtos_snapshot_end end = { snapshot->contexts->len +
                                            snapshot->ended->len };

    add_at_end(encoder, snapshot, IRTOS_EVENT_snapshot, &snapshot->head, NULL);
    add_at_end(encoder, snapshot, IRTOS_EVENT_masked_start, &masked, NULL);
    add_rows(encoder, snapshot, snapshot->contexts);
    add_rows(encoder, snapshot, snapshot->ended);
    add_at_end(encoder, snapshot, IRTOS_EVENT_snapshot_end, &end, NULL);
    encoder_flush(encoder);
}
