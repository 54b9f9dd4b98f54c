/* SPDX-License-Identifier: MIT */
/* Packets of the recording format, and the sender that puts them on the line.
 */
#ifndef MK_PACKET_H
#define MK_PACKET_H

#include "../usage/usage.h"

/* Code that only a trace makes worth its speed. */
#if MK_TRACE
#define MK_TRACED
#else
#define MK_TRACED MK_COMPACT
#endif

#define MK_PACKET_BYTES 512

typedef struct {
    union {
        struct irtos_packet_header header __attribute__((aligned(4)));
        uint8_t data[MK_PACKET_BYTES];
    };
    uint32_t bytes;       /* so far, without the CRC */
    volatile bool sealed; /* it belongs to the sender until it is sent */
} mk_packet;

void mk_packet_open(mk_packet *packet, enum irtos_stream stream,
                    uint64_t counts, uint32_t task);

/* An event's fields with a word for each that is a byte: easier to fill in. */
typedef uint32_t mk_wide_u8, mk_wide_u32, mk_wide_ctx;
typedef int32_t mk_wide_i32;
typedef uint64_t mk_wide_u64 __attribute__((aligned(4)));

#define MK_WIDE_FIELD(type, name) mk_wide_##type name;
#define MK_WIDE_STRUCT(id, name)                         \
    struct mk_wide_##name {                              \
        IRTOS_FIELDS_##name(MK_WIDE_FIELD, IRTOS_C_TEXT) \
    };

IRTOS_KERNEL_REPORT_EVENTS(MK_WIDE_STRUCT)

/*
 * Adds an event, with `text` after its fields unless that is NULL. False if it
 * does not fit. The caller sees to it that the time does.
 */
bool mk_packet_add(mk_packet *packet, uint32_t counts, unsigned id,
                   const void *fields, size_t bytes, const char *text);

/* Completes the header, and hands the packet to the sender. */
void mk_packet_seal(mk_packet *packet, uint32_t number, uint64_t counts);

/* The sender. IRQ may be on. */

/* Where the sender gets sealed packets. Reports go first. */
extern mk_packet mk_report_packet;

/* The sender calls this when a report packet has gone. */
MK_WEAK void mk_monitor_packet_sent(void);

/* Attaches the sender's handler, named "report", unless it is attached. */
void mk_sender_attach(void);

/* Has the handler send what is sealed. */
void mk_sender_start(void);

/* Does a little of the handler's work in the idle task, or else sleeps. */
void mk_sender_idle(void);

/* Sends all that there is by polling. Interrupts are off. */
void mk_sender_flush(void);

/* From the trace's ring to packets, a step at a time. IRQ is off. */

/* Takes one event, or seals a packet. False if there is nothing to do. */
MK_WEAK bool mk_encode_step(void);

/* The next packet for the sender, or NULL. */
MK_WEAK mk_packet *mk_encode_next_packet(void);

/* Whether the idle task has had too little time for this. */
bool mk_encode_is_behind(uint32_t counts);

/*
 * Has the ring's events wait, or go out. Those that have been overwritten while
 * they waited are not counted as lost. The oldest is from about `counts`, and
 * of these `kinds`.
 */
void mk_encode_hold(void);
void mk_encode_release(uint64_t counts, unsigned kinds);

/* The ring's oldest record that has not gone out, and whether all have. */
uint32_t mk_encode_oldest(void);
bool mk_encode_is_done(void);

/* Records that are no event of the format. */
#define MK_RECORD_TEXT 58    /* characters for the next event */
#define MK_RECORD_RUNNING 59 /* a task_switch that did not just happen */

#endif
