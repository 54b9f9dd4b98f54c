/* SPDX-License-Identifier: MIT */
/* Finding packets in a stream of bytes that may be cut or damaged anywhere. */
#include "decoder.h"

#include <string.h>
#include <zlib.h>

#include "upgrade.h"

#define HEADER_BYTES sizeof(struct irtos_packet_header)

static bool header_is_sound(const struct irtos_packet_header *header)
{
    size_t bytes = packet_bytes(header);

    return header->version && header->version <= IRTOS_FORMAT_VERSION &&
           header->stream_id <= IRTOS_STREAM_TRACE && header->timer_hz &&
           header->packet_size % 8 == 0 && bytes <= IRTOS_MAX_PACKET_BYTES &&
           bytes >= HEADER_BYTES + IRTOS_CRC_BYTES &&
           header->content_size == header->packet_size - IRTOS_CRC_BYTES * 8;
}

static bool crc_is_sound(const struct irtos_packet_header *header)
{
    const uint8_t *start = (const uint8_t *)header;
    uint32_t crc;

    memcpy(&crc, start + header->content_size / 8, sizeof crc);
    return crc == crc32(0, start, header->content_size / 8);
}

static bool events_are_sound(const struct packet *packet)
{
    struct event_reader reader = packet_events(packet);
    struct event event;

    while (event_read(&reader, &event)) {
    }
    return reader.next == reader.end &&
           reader.counts <= packet->header->timestamp_end;
}

static void accept_packet(struct decoder *decoder, struct packet *packet)
{
    const struct irtos_packet_header *header = packet->header;
    __auto_type stream = &decoder->streams[header->stream_id];

    if (header->packet_seq_num < stream->next_number ||
        header->timestamp_begin < stream->end_counts) {
        packet->new_run = true;
        memset(decoder->streams, 0, sizeof decoder->streams);
    }

    uint32_t missing = header->packet_seq_num - stream->next_number;
    uint32_t dropped = header->events_discarded - stream->dropped;

    decoder->losses.missing_packets += missing;
    decoder->losses.dropped_events += dropped;
    packet->after_gap = missing || dropped;
    stream->next_number = header->packet_seq_num + 1;
    stream->dropped = header->events_discarded;
    stream->end_counts = header->timestamp_end;
    decoder->packets++;
    decoder->handler(decoder->data, packet);
}

/* The bytes of the packet at `at`; 0 if there is none; -1 if it is too soon. */
static int try_packet(struct decoder *decoder, const uint8_t *at, size_t left)
{
    struct packet packet = { .header = (const void *)at };

    if (left < HEADER_BYTES) {
        return -1;
    }
    if (packet.header->magic != IRTOS_PACKET_MAGIC) {
        return 0;
    }
    if (packet.header->version > IRTOS_FORMAT_VERSION &&
        !decoder->newer_version) {
        decoder->newer_version = packet.header->version;
    }
    if (!header_is_sound(packet.header)) {
        return 0;
    }
    packet.bytes = packet_bytes(packet.header);
    if (left < packet.bytes) {
        return -1;
    }
    if (!crc_is_sound(packet.header)) {
        return 0;
    }

    uint8_t upgraded[MAX_UPGRADED_BYTES];

    packet.version = packet.header->version;
    if (packet.version < IRTOS_FORMAT_VERSION) {
        if (!packet_upgrade(packet.header, upgraded)) {
            return 0;
        }
        packet.header = (const void *)upgraded;
    }
    if (!events_are_sound(&packet)) {
        return 0;
    }
    accept_packet(decoder, &packet);
    return packet.bytes;
}

static void scan(struct decoder *decoder, bool last)
{
    size_t at = 0;

    while (at < decoder->held_bytes) {
        int bytes =
            try_packet(decoder, decoder->held + at, decoder->held_bytes - at);

        if (bytes < 0 && !last) {
            break;
        }
        decoder->losses.damaged_bytes += bytes <= 0;
        at += MAX(bytes, 1);
    }
    decoder->held_bytes -= at;
    memmove(decoder->held, decoder->held + at, decoder->held_bytes);
}

struct decoder *decoder_new(packet_handler *handler, void *data)
{
    struct decoder *decoder = g_new0(struct decoder, 1);

    decoder->handler = handler;
    decoder->data = data;
    return decoder;
}

void decoder_feed(struct decoder *decoder, const void *bytes, size_t length)
{
    for (const uint8_t *from = bytes; length;) {
        size_t part = MIN(length, sizeof decoder->held - decoder->held_bytes);

        memcpy(decoder->held + decoder->held_bytes, from, part);
        decoder->held_bytes += part;
        from += part;
        length -= part;
        scan(decoder, false);
    }
}

void decoder_finish(struct decoder *decoder)
{
    scan(decoder, true);
}
