/* SPDX-License-Identifier: MIT */
/*
 * Up to version 3 a source was one byte, the ids that are no sources began at
 * 31, and object_name also stood for object_known.
 */
#include "upgrade.h"

#include <string.h>

#define OLD_ID_SPURIOUS 31
#define ID_SHIFT (IRTOS_ID_SPURIOUS - OLD_ID_SPURIOUS)

#define MAX_FIELDS 13

#define FIELD(type, name) { sizeof(irtos_##type), IS_ID_##type },
#define IS_ID_u8 false
#define IS_ID_u16 false
#define IS_ID_u32 false
#define IS_ID_u64 false
#define IS_ID_i32 false
#define IS_ID_ctx true
#define FIELDS(id, name) \
    [id] = { IRTOS_FIELDS_##name(FIELD, IRTOS_C_TEXT){ 0 } },

/* Each event's, up to one of no bytes. */
static const struct field {
    uint8_t bytes;
    bool is_id;
} fields[256][MAX_FIELDS + 1] = { IRTOS_REPORT_EVENTS(FIELDS)
                                      IRTOS_TRACE_EVENTS(FIELDS) };

/* UINT32_MAX is main(). */
uint32_t id_upgrade(uint32_t id, unsigned version)
{
    return version < FORMAT_OF_WIDE_IDS && id >= OLD_ID_SPURIOUS
               ? MIN((uint64_t)id + ID_SHIFT, UINT32_MAX)
               : id;
}

uint32_t id_downgrade(uint32_t id, unsigned version)
{
    return version < FORMAT_OF_WIDE_IDS && id >= IRTOS_ID_SPURIOUS
               ? id - ID_SHIFT
               : id;
}

int event_id_field(enum irtos_event_id id)
{
    for (int number = 0; fields[id][number].bytes; number++) {
        if (fields[id][number].is_id) {
            return number;
        }
    }
    return -1;
}

static void upgrade_fields(enum irtos_event_id id, uint8_t *at,
                           unsigned version)
{
    struct irtos_snapshot *head = (void *)at;

    /* Only a monitor sends a snapshot before the last, and it has a window. */
    if (id == IRTOS_EVENT_snapshot && !head->window &&
        !(head->options & IRTOS_OPTION_OBSERVED)) {
        head->options |= IRTOS_OPTION_LAST;
    }
    for (const struct field *field = fields[id]; field->bytes;
         at += field++->bytes) {
        if (field->is_id) {
            uint32_t context;

            memcpy(&context, at, sizeof context);
            context = id_upgrade(context, version);
            memcpy(at, &context, sizeof context);
        }
    }
}

/*
 * The kernel repeats a name just before an event of that object, at its time.
 */
static bool is_repeated(const struct event *name, struct event_reader rest)
{
    uint32_t object = EVENT_FIELDS(name, object_name)->object;
    struct event next;

    if (!event_read(&rest, &next) || next.counts != name->counts) {
        return false;
    }
    switch (next.id) {
    case IRTOS_EVENT_task_block:
        return EVENT_FIELDS(&next, task_block)->object == object;
    case IRTOS_EVENT_mutex_owner:
        return EVENT_FIELDS(&next, mutex_owner)->object == object;
    case IRTOS_EVENT_queue_depth:
    case IRTOS_EVENT_queue_refusal:
        return EVENT_FIELDS(&next, queue_refusal)->object == object;
    default:
        return false;
    }
}

bool packet_upgrade(const struct irtos_packet_header *old,
                    uint8_t to[MAX_UPGRADED_BYTES])
{
    const size_t head_bytes = sizeof(struct irtos_event_header);
    struct irtos_packet_header *header = (void *)to;
    struct event_reader reader =
        packet_events(&(struct packet){ .header = old });
    uint8_t *at = to + sizeof *header;

    for (struct event event; reader.next != reader.end;) {
        const uint8_t *from = reader.next;

        if ((*from == IRTOS_EVENT_irq_enter ||
             *from == IRTOS_EVENT_irq_active) &&
            from + head_bytes < reader.end) {
            uint16_t source = id_upgrade(from[head_bytes], old->version);

            at = mempcpy(mempcpy(at, from, head_bytes), &source, sizeof source);
            reader.next += head_bytes + 1;
        } else if (event_read(&reader, &event)) {
            memcpy(at, from, reader.next - from);
            upgrade_fields(event.id, at + head_bytes, old->version);
            if (event.id == IRTOS_EVENT_object_name &&
                is_repeated(&event, reader)) {
                *at = IRTOS_EVENT_object_known;
            }
            at += reader.next - from;
        } else {
            return false;
        }
    }
    *header = *old;
    header->version = IRTOS_FORMAT_VERSION;
    header->task = id_upgrade(old->task, old->version);
    packet_seal(header, at - to);
    return true;
}
