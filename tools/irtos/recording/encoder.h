/* SPDX-License-Identifier: MIT */
/* From events to packets, for figures that no kernel has sent. */
#ifndef ENCODER_H
#define ENCODER_H

#include "snapshot.h"

/*
 * One stream. The first three fields are the caller's, and the rest start as
 * zeros.
 */
struct encoder {
    struct decoder *decoder; /* takes each packet */
    enum irtos_stream stream;
    uint32_t timer_hz;

    uint32_t packets, discarded;
    size_t bytes; /* 0 unless a packet is open */
    union {
        struct irtos_packet_header header;
        uint8_t data[IRTOS_MAX_PACKET_BYTES];
    };
};

/*
 * Makes room for any event at `counts`, or at the last event's time if that is
 * later. True if the room took a new packet.
 */
bool encoder_prepare(struct encoder *encoder, uint64_t counts, uint32_t task);

/* After encoder_prepare(). `text` is NULL if the event has none. */
void encoder_add(struct encoder *encoder, enum irtos_event_id id,
                 const void *fields, const char *text);

/* Sends the open packet, if there is one. */
void encoder_flush(struct encoder *encoder);

/* Sends a snapshot's events as a kernel does, in packets of their own. */
void encoder_send_snapshot(struct encoder *encoder,
                           const struct snapshot *snapshot);

#endif
