/* SPDX-License-Identifier: MIT */
/* From events to packets. */
#include "encoder.h"

#include <string.h>
#include <zlib.h>

/* More than an event with its text, or than a packet's irq_active events. */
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
        encoder->header.content_size = 8 * encoder->bytes;
        encoder->header.packet_size = 8 * (encoder->bytes + IRTOS_CRC_BYTES);

        uint32_t crc = crc32(0, encoder->data, encoder->bytes);

        append(encoder, &crc, sizeof crc);
        decoder_feed(encoder->decoder, encoder->data, encoder->bytes);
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

void encoder_add(struct encoder *encoder, enum irtos_event_id id,
                 const void *fields, const char *text)
{
    uint64_t counts = encoder->header.timestamp_end;

    append(encoder, (uint8_t[]){ id, counts, counts >> 8 }, 3);
    append(encoder, fields, event_bytes(id));
    if (text) {
        append(encoder, text,
               strnlen(text, id == IRTOS_EVENT_fault ? IRTOS_MAX_CAUSE_BYTES
                                                     : IRTOS_MAX_TEXT_BYTES));
        append(encoder, "", 1);
    }
}
