/* SPDX-License-Identifier: MIT */
/* Filling a packet. */
#include "packet.h"

_Static_assert(MK_PACKET_BYTES <= IRTOS_MAX_PACKET_BYTES, "packet too long");

MK_COMPACT void mk_packet_open(mk_packet *packet, enum irtos_stream stream,
                               uint64_t counts, uint32_t task)
{
    packet->header.magic = IRTOS_PACKET_MAGIC;
    packet->header.version = IRTOS_FORMAT_VERSION;
    packet->header.stream_id = stream;
    packet->header.timestamp_begin = counts;
    packet->header.timer_hz = mk_clock.hz;
    packet->header.task = task;
    packet->bytes = sizeof packet->header;
}

MK_TRACED bool mk_packet_add(mk_packet *packet, uint32_t counts, unsigned id,
                             const void *fields, size_t bytes, const char *text)
{
    uint8_t *to = packet->data + packet->bytes;
    const uint8_t *end = packet->data + MK_PACKET_BYTES - IRTOS_CRC_BYTES;

    if (to + sizeof(struct irtos_event_header) + bytes > end) {
        return false;
    }
    *(struct irtos_event_header *)to =
        (struct irtos_event_header){ id, counts };
    to += sizeof(struct irtos_event_header);
    for (const uint8_t *from = fields; bytes; bytes--) {
        /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): packed */
        *to++ = *from++;
    }
    if (text) {
        size_t left = id == IRTOS_EVENT_fault ? IRTOS_MAX_CAUSE_BYTES
                                              : IRTOS_MAX_TEXT_BYTES;

        for (; left && *text && to < end; left--) {
            *to++ = *text++;
        }
        if (to == end) {
            return false;
        }
        *to++ = '\0';
    }
    packet->bytes = to - packet->data;
    return true;
}

MK_COMPACT void mk_packet_seal(mk_packet *packet, uint32_t number,
                               uint64_t counts)
{
    packet->header.content_size = packet->bytes * 8;
    packet->header.packet_size = (packet->bytes + IRTOS_CRC_BYTES) * 8;
    packet->header.packet_seq_num = number;
    packet->header.timestamp_end = counts;
    __atomic_signal_fence(__ATOMIC_RELEASE);
    packet->sealed = true;
}
