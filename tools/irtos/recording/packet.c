/* SPDX-License-Identifier: MIT */
/* The events of one packet, and its checksum. */
#include "decoder.h"

#include <string.h>
#include <zlib.h>

#define NO_FIELD(type, name)
#define HAS_TEXT(name) .text = true,
#define LAYOUT(id, name)                           \
    [id] = { .known = true,                        \
             .bytes = sizeof(struct irtos_##name), \
             IRTOS_FIELDS_##name(NO_FIELD, HAS_TEXT) },

static const struct {
    bool known;
    bool text;
    uint8_t bytes;
} layouts[256] = { IRTOS_REPORT_EVENTS(LAYOUT) IRTOS_TRACE_EVENTS(LAYOUT)
                       IRTOS_RECORDER_EVENTS(LAYOUT) };

size_t event_bytes(enum irtos_event_id id)
{
    return layouts[id].bytes;
}

void packet_seal(struct irtos_packet_header *header, size_t content_bytes)
{
    header->content_size = 8 * content_bytes;
    header->packet_size = 8 * (content_bytes + IRTOS_CRC_BYTES);

    uint32_t crc = crc32(0, (const Bytef *)header, content_bytes);

    memcpy((uint8_t *)header + content_bytes, &crc, sizeof crc);
}

struct event_reader packet_events(const struct packet *packet)
{
    const uint8_t *start = (const uint8_t *)packet->header;

    return (struct event_reader){
        .next = start + sizeof *packet->header,
        .end = start + packet->header->content_size / 8,
        .counts = packet->header->timestamp_begin,
    };
}

bool event_read(struct event_reader *reader, struct event *event)
{
    const struct irtos_event_header *header = (const void *)reader->next;
    size_t left = reader->end - reader->next;

    if (left < sizeof *header || !layouts[header->id].known ||
        left < sizeof *header + layouts[header->id].bytes) {
        return false;
    }

    const uint8_t *after = (const uint8_t *)(header + 1);

    event->id = header->id;
    event->fields = after;
    event->text = NULL;
    after += layouts[header->id].bytes;
    if (layouts[header->id].text) {
        event->text = (const char *)after;
        after = memchr(after, '\0', reader->end - after);
        if (!after) {
            return false;
        }
        after++;
    }
    reader->counts += (uint16_t)(header->timestamp - reader->counts);
    event->counts = reader->counts;
    reader->next = after;
    return true;
}
