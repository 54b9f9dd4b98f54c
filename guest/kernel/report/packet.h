/* SPDX-License-Identifier: MIT */
/* Packets of the recording format, and the sender that puts them on UART 1. */
#ifndef MK_PACKET_H
#define MK_PACKET_H

#include "../usage/usage.h"

#define MK_PACKET_BYTES 512

typedef struct {
    union {
        struct irtos_packet_header header;
        uint8_t data[MK_PACKET_BYTES];
    };
    uint32_t bytes;       /* so far, without the CRC */
    volatile bool sealed; /* it belongs to the sender until it is sent */
} mk_packet;

void mk_packet_open(mk_packet *packet, enum irtos_stream stream,
                    uint64_t counts, uint32_t task);

/*
 * Writes an event up to its text, and returns the place after that, or NULL if
 * it does not fit. It is in the packet once `bytes` says so.
 */
static inline uint8_t *mk_packet_put_fields(mk_packet *packet, uint32_t counts,
                                            unsigned id, const void *fields,
                                            size_t bytes)
{
    uint8_t *to = packet->data + packet->bytes;

    if (packet->bytes + bytes >
        MK_PACKET_BYTES - IRTOS_CRC_BYTES - sizeof(struct irtos_event_header)) {
        return NULL;
    }
    *(struct irtos_event_header *)to =
        (struct irtos_event_header){ id, counts };
    to += sizeof(struct irtos_event_header);
    for (const uint8_t *from = fields; bytes; bytes--) {
        /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): packed */
        *to++ = *from++;
    }
    return to;
}

/*
 * Adds an event, with `text` after its fields unless that is NULL. False if it
 * does not fit. The caller sees to it that the time does.
 */
bool mk_packet_add(mk_packet *packet, uint32_t counts, unsigned id,
                   const void *fields, size_t bytes, const char *text);

/* Completes the header, and hands the packet to the sender. */
void mk_packet_seal(mk_packet *packet, uint32_t number, uint64_t counts);

/* Where the sender gets its sealed packets. Reports go first. */
extern mk_packet mk_report_packet;
MK_WEAK mk_packet *mk_trace_next_packet(void);

/* The sender's handler calls this when a report packet has gone. */
MK_WEAK void mk_monitor_packet_sent(void);

/* Attaches the handler, named "report", unless it is attached. */
void mk_sender_attach(void);

/* Has the handler send what is sealed. Not from a mk_stats_ hook. */
void mk_sender_start(void);

/* Sends what is sealed by polling. Interrupts are off. */
void mk_sender_flush(void);

#endif
