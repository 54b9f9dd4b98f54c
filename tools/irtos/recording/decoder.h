/* SPDX-License-Identifier: MIT */
/*
 * From the bytes of a kernel's reports to packets and events, in constant
 * memory.
 */
#ifndef DECODER_H
#define DECODER_H

#include <glib.h>
#include <irtos/format.h>
#include <stdbool.h>

G_STATIC_ASSERT(G_BYTE_ORDER == G_LITTLE_ENDIAN);

struct event {
    enum irtos_event_id id;
    uint64_t counts;
    const void *fields; /* a struct irtos_NAME */
    const char *text;   /* as the guest sent it, or NULL */
};

#define EVENT_FIELDS(event, name) ((const struct irtos_##name *)(event)->fields)

/* The size of an event's fields, without its text. */
size_t event_bytes(enum irtos_event_id id);

/* What did not arrive. */
struct losses {
    uint64_t damaged_bytes;
    uint64_t missing_packets;
    uint64_t dropped_events; /* by the kernel, when the line was full */
    const char *cause;       /* of the damage, or NULL if that is not known */
    const char *repair;      /* what was done to read a capture, or NULL */
};

struct packet {
    /* The whole packet follows, always in the latest version. */
    const struct irtos_packet_header *header;
    size_t bytes;     /* that the packet took in the input */
    unsigned version; /* that the packet had in the input */
    bool after_gap;   /* something of its stream was lost just before */
    bool new_run;     /* the guest has started again */
};

/* With its checksum. */
static inline size_t packet_bytes(const struct irtos_packet_header *header)
{
    return header->packet_size / 8;
}

/* Sets the sizes, and puts the checksum after the header and the events. */
void packet_seal(struct irtos_packet_header *header, size_t content_bytes);

/* In the latest version, an event is at most a quarter longer than it was. */
#define MAX_UPGRADED_BYTES (IRTOS_MAX_PACKET_BYTES / 4 * 5)

/* Gets each packet whose checksum and events are sound. */
typedef void packet_handler(void *data, const struct packet *packet);

struct decoder {
    packet_handler *handler;
    void *data;
    uint64_t packets;
    struct losses losses;
    unsigned newer_version; /* seen after a magic number, or 0 */
    struct {
        uint32_t next_number;
        uint32_t dropped;
        uint64_t end_counts;
    } streams[2];
    size_t held_bytes;
    uint8_t held[64 * 1024];
};

/* Free it with g_free(). */
struct decoder *decoder_new(packet_handler *handler, void *data);
void decoder_feed(struct decoder *decoder, const void *bytes, size_t length);

/* At the end of an input. Another may follow. */
void decoder_finish(struct decoder *decoder);

struct event_reader {
    const uint8_t *next;
    const uint8_t *end;
    uint64_t counts;
};

struct event_reader packet_events(const struct packet *packet);

/* False at the end, or at what is no event. */
bool event_read(struct event_reader *reader, struct event *event);

#endif
