/* SPDX-License-Identifier: MIT */
/*
 * The trace: a ring of packets. When it is full events are dropped and
 * counted, and each packet says where things stood as it began, so what is
 * left can still be read.
 */
#include "packet.h"

#define PACKETS 32

/* A packet that is not full goes out after this part of a second. */
#define FLUSHES_PER_SECOND 10

static mk_packet trace_buffer[PACKETS];

static struct {
    mk_packet *open;
    uint32_t sealed;    /* packets so far */
    uint32_t taken;     /* by the sender */
    uint32_t discarded; /* events */
    uint64_t last_counts;
    uint32_t task;
    uint32_t depth;
    uint8_t sources[32]; /* of the handlers under way */
    bool stopped;
} trace;

static void seal_open_packet(void)
{
    mk_packet_seal(trace.open, trace.sealed++, trace.last_counts);
    trace.open = NULL;
}

static bool open_packet(uint64_t counts)
{
    mk_packet *packet = &trace_buffer[trace.sealed % PACKETS];

    if (packet->sealed) {
        return false;
    }
    mk_packet_open(packet, IRTOS_STREAM_TRACE, counts,
                   trace.task ? trace.task : IRTOS_ID_IDLE);
    packet->header.events_discarded = trace.discarded;
    for (uint32_t level = 0; level < trace.depth; level++) {
        mk_packet_add(packet, counts, IRTOS_EVENT_irq_active,
                      &trace.sources[level], 1, NULL);
    }
    trace.open = packet;
    return true;
}

/* Whether an event's 16 bits of time would tell it from the last. */
static inline bool is_near(uint64_t counts)
{
    return counts - trace.last_counts <= UINT16_MAX;
}

MK_NOINLINE void mk_trace_at(uint64_t counts, unsigned id, const void *fields,
                             size_t bytes, const char *text)
{
    if (trace.open &&
        !(is_near(counts) &&
          mk_packet_add(trace.open, counts, id, fields, bytes, text))) {
        seal_open_packet();
    }
    if (!trace.open) {
        if (trace.stopped || !open_packet(counts)) {
            trace.discarded++;
            return;
        }
        mk_packet_add(trace.open, counts, id, fields, bytes, text);
    }
    trace.last_counts = counts;
}

/* The same, unrolled for the three events that most of a trace consists of. */
static MK_INLINE void trace_boundary(uint64_t counts, unsigned id,
                                     const void *fields, size_t bytes)
{
    mk_packet *packet = trace.open;
    const uint8_t *end =
        packet && is_near(counts)
            ? mk_packet_put_fields(packet, counts, id, fields, bytes)
            : NULL;

    if (MK_UNLIKELY(!end)) {
        mk_trace_at(counts, id, fields, bytes, NULL);
        return;
    }
    packet->bytes = end - packet->data;
    trace.last_counts = counts;
}

void mk_trace(unsigned id, const void *fields, size_t bytes, const char *text)
{
    uint32_t fiq_state = mk_port_irq_fiq_off();

    mk_trace_at(MK_ClockCounts(), id, fields, bytes, text);
    mk_port_irq_restore(fiq_state);
}

void mk_trace_enter(uint64_t counts, uint8_t source)
{
    trace_boundary(counts, IRTOS_EVENT_irq_enter, &source, sizeof source);
    trace.sources[trace.depth++] = source;
}

void mk_trace_exit(uint64_t counts)
{
    trace_boundary(counts, IRTOS_EVENT_irq_exit, NULL, 0);
    trace.depth--;
}

void mk_trace_switch(uint64_t counts, uint32_t task)
{
    struct irtos_task_switch fields = { task };

    trace_boundary(counts, IRTOS_EVENT_task_switch, &fields, sizeof fields);
    trace.task = task;
}

mk_packet *mk_trace_next_packet(void)
{
    mk_packet *packet = &trace_buffer[trace.taken % PACKETS];

    if (!packet->sealed) {
        return NULL;
    }
    trace.taken++;
    return packet;
}

/*
 * The hooks of a switch or an interrupt cannot start the sender, because the
 * port holds the interrupt mask in a register then. So if the sender is idle,
 * a full packet waits for the next tick.
 */
void mk_trace_tick(uint64_t counts)
{
    uint32_t fiq_state = mk_port_irq_fiq_off();

    if (trace.open && counts > trace.open->header.timestamp_begin +
                                   mk_clock.hz / FLUSHES_PER_SECOND) {
        seal_open_packet();
    }

    bool waiting = trace.sealed != trace.taken;

    mk_port_irq_restore(fiq_state);
    if (waiting) {
        mk_sender_start();
    }
}

MK_COLD void mk_trace_stop(uint64_t counts)
{
    /* The last event must not be the one that is dropped. */
    mk_sender_flush();
    mk_trace_at(counts, IRTOS_EVENT_usage_stop, NULL, 0, NULL);
    seal_open_packet();
    trace.stopped = true;
}

void MK_TraceMark(const char *text, uint32_t value)
{
    MK_TRACE_TEXT(mark, text ? text : "", value);
}
