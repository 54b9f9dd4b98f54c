/* SPDX-License-Identifier: MIT */
/*
 * From the trace's ring to packets. Each packet says where things stood as it
 * began, so what is left after a loss can still be read.
 */
#include "packet.h"

#if MK_TRACE

#define PACKETS 2

/* A packet that is not full goes out after this part of a second. */
#define FLUSHES_PER_SECOND 8

/* What one record can become: a name, the sender's time, and two events. */
#define STEP_ROOM_BYTES (2 * (IRTOS_MAX_TEXT_BYTES + 12) + IRTOS_CRC_BYTES)

#define NAMED_BITS 1024
#define HASH_FACTOR 0x077CB531U
#define MAX_DEPTH 32

#define NO_FIELD(type, name)
#define HAS_TEXT(name) .text = true,
#define LAYOUT(id, name)                           \
    [id] = { .bytes = sizeof(struct irtos_##name), \
             IRTOS_FIELDS_##name(NO_FIELD, HAS_TEXT) },

static const struct {
    uint8_t bytes;
    bool text;
} layouts[] = { IRTOS_KERNEL_TRACE_EVENTS(LAYOUT) };

static mk_packet trace_packets[PACKETS];

static struct {
    uint32_t tail; /* the next record */
    bool held;
    bool adrift;  /* records were lost, and who runs is not known yet */
    bool skipped; /* the next packet does not follow on from the last */
    uint32_t discarded;
    uint64_t counts; /* of the last record */

    mk_packet *open;
    uint32_t sealed;        /* packets so far */
    uint32_t taken;         /* by the sender */
    uint64_t packet_counts; /* of the last event in a packet */
    uint32_t busy_counts;   /* when there last was nothing to do */

    uint32_t kinds;
    uint32_t task;
    uint32_t depth;
    uint16_t sources[MAX_DEPTH]; /* of the handlers under way */

    /*
     * The sender's own runs would fill the trace. So its entry waits to see
     * what follows, and plain runs are added up into one before the next event.
     */
    bool in_sender;
    uint64_t sender_counts;
    uint32_t stolen_64ths;

    size_t text_bytes;
    char text[IRTOS_MAX_TEXT_BYTES + MK_RECORD_FIELD_BYTES];

    /* By a hash: the objects whose names went out in this round. */
    uint32_t round;
    uint32_t named[NAMED_BITS / 32];
} encoder;

static void seal_open_packet(void)
{
    mk_packet_seal(encoder.open, encoder.sealed++, encoder.packet_counts);
    encoder.open = NULL;
}

static void emit_at(uint64_t counts, unsigned id, const void *fields,
                    const char *text)
{
    if (counts > encoder.packet_counts) {
        encoder.packet_counts = counts;
    }
    mk_packet_add(encoder.open, encoder.packet_counts, id, fields,
                  layouts[id].bytes, text);
}

static void emit(unsigned id, const void *fields, const char *text)
{
    emit_at(encoder.counts, id, fields, text);
}

static void open_packet(uint64_t counts)
{
    encoder.open = &trace_packets[encoder.sealed % PACKETS];
    encoder.packet_counts = counts;
    mk_packet_open(encoder.open, IRTOS_STREAM_TRACE, counts,
                   encoder.task ?: IRTOS_ID_IDLE);
    encoder.open->header.events_discarded = encoder.discarded;
    if (encoder.skipped) {
        emit_at(counts, IRTOS_EVENT_trace_gap, NULL, NULL);
        encoder.skipped = false;
    }
    if (encoder.kinds != MK_TRACE_ALL) {
        emit_at(counts, IRTOS_EVENT_trace_kinds,
                &(struct irtos_trace_kinds){ encoder.kinds, counts >> 32 },
                NULL);
    }
    for (uint32_t level = 0; level < encoder.depth; level++) {
        emit_at(counts, IRTOS_EVENT_irq_active, &encoder.sources[level], NULL);
    }
}

/* Sees that a packet is open for events at `counts`. False if none is yet. */
static bool make_room(uint64_t counts)
{
    if (encoder.open &&
        (encoder.open->bytes > MK_PACKET_BYTES - STEP_ROOM_BYTES ||
         (int64_t)(counts - encoder.packet_counts) > UINT16_MAX)) {
        seal_open_packet();
    }
    if (!encoder.open && !trace_packets[encoder.sealed % PACKETS].sealed) {
        open_packet(counts > encoder.packet_counts ? counts
                                                   : encoder.packet_counts);
    }
    return encoder.open;
}

static void enter(uint64_t counts, uint16_t source)
{
    emit_at(counts, IRTOS_EVENT_irq_enter, &source, NULL);
    encoder.sources[encoder.depth++ % MAX_DEPTH] = source;
}

static void leave(uint64_t counts)
{
    emit_at(counts, IRTOS_EVENT_irq_exit, NULL, NULL);
    encoder.depth--;
}

/* Tells of the sender's runs before `counts`, or of the one under way. */
static bool tell_of_sender(uint64_t counts)
{
    uint64_t end = encoder.in_sender ? encoder.sender_counts : counts;
    uint64_t start = end - (encoder.stolen_64ths + 32) / 64;

    if (!make_room(start)) {
        return false;
    }
    enter(start, MK_BOARD_REPORT_SOURCE);
    if (encoder.stolen_64ths) {
        leave(end - mk_cpu.overhead_counts);
        encoder.stolen_64ths = 0;
    } else {
        encoder.in_sender = false;
    }
    return true;
}

static void name_object(uint32_t address)
{
    const MK_OBJECT *object = (const MK_OBJECT *)address;
    uint32_t bit = (address + encoder.round) * HASH_FACTOR % 8191 % NAMED_BITS;

    /* The object may have been deleted since its event. */
    if (address && !(encoder.named[bit / 32] >> bit % 32 & 1) &&
        object->type >> 12 == MK_TYPE(SLEEP) >> 12 &&
        mk_board_is_memory((uintptr_t)object->name)) {
        encoder.named[bit / 32] |= 1U << bit % 32;
        emit(IRTOS_EVENT_object_known, &address, object->name);
    }
}

static void change_kinds(const struct mk_record *record)
{
    encoder.round++;
    __builtin_memset(encoder.named, 0, sizeof encoder.named);
    if (encoder.kinds != record->words.first) {
        encoder.kinds = record->words.first;
        encoder.depth = 0;
        emit(IRTOS_EVENT_trace_kinds, &record->words, NULL);
    }
}

static void run_task(uint32_t task)
{
    if (task != encoder.task) {
        encoder.task = task;
        emit(IRTOS_EVENT_task_switch, &task, NULL);
    }
}

static void encode(const struct mk_record *record)
{
    unsigned id = mk_record_id(record->words);
    uint32_t first = record->words.first;
    const void *fields = &record->words;
    const char *text = NULL;

    switch (id) {
    case IRTOS_EVENT_irq_enter:
        enter(encoder.counts, first);
        return;
    case IRTOS_EVENT_irq_exit:
        if (encoder.depth) {
            leave(encoder.counts);
        }
        if (first >= IRTOS_ID_IDLE && encoder.kinds & MK_TRACE_SWITCHES) {
            run_task(first);
        }
        return;
    case IRTOS_EVENT_task_switch:
    case MK_RECORD_RUNNING:
        run_task(first);
        return;
    case IRTOS_EVENT_trace_kinds:
        change_kinds(record);
        return;
    case IRTOS_EVENT_task_block:
        name_object(record->words.second >> 8 | record->words.last << 24);
        break;
    case IRTOS_EVENT_mutex_owner:
        name_object(record->words.second);
        break;
    case IRTOS_EVENT_queue_depth:
    case IRTOS_EVENT_queue_refusal:
        name_object(first);
        break;
    case IRTOS_EVENT_mark:
    case IRTOS_EVENT_value:
    case IRTOS_EVENT_span:
        text = (const char *)first;
        fields = id == IRTOS_EVENT_span ? &record->words.last
                                        : &record->words.second;
        break;
    default:
        break;
    }
    if (layouts[id].text) {
        encoder.text[encoder.text_bytes] = '\0';
        text = text ?: encoder.text;
        encoder.text_bytes = 0;
    }
    emit(id, fields, text);
}

/* After a loss, the trace goes on at a record that says which task runs. */
static void drift(const struct mk_record *record)
{
    unsigned id = mk_record_id(record->words);
    bool has_task = id == IRTOS_EVENT_task_switch || id == MK_RECORD_RUNNING ||
                    id == IRTOS_EVENT_irq_exit;

    if (has_task && record->words.first >= IRTOS_ID_IDLE) {
        encoder.task = record->words.first;
    }
    encoder.adrift =
        !(has_task && record->words.first >= IRTOS_ID_IDLE) &&
        (encoder.kinds & (MK_TRACE_SWITCHES | MK_TRACE_INTERRUPTS) ||
         id == MK_RECORD_TEXT);
}

static void skip_to(uint32_t tail, uint64_t counts)
{
    if (encoder.open) {
        seal_open_packet();
    }
    encoder.tail = tail;
    encoder.counts = counts;
    encoder.adrift = true;
    encoder.depth = 0;
    encoder.in_sender = false;
    encoder.stolen_64ths = 0;
    encoder.text_bytes = 0;
}

/* False if it must wait for the sender. */
static bool take(const struct mk_record *record)
{
    unsigned id = mk_record_id(record->words);
    uint64_t counts =
        id == IRTOS_EVENT_trace_kinds
            ? (uint64_t)record->words.second << 32 | record->counts
            : encoder.counts + (int32_t)(record->counts - encoder.counts);

    if (encoder.adrift && id != IRTOS_EVENT_trace_kinds &&
        id != IRTOS_EVENT_usage_stop) {
        drift(record);
    } else if (id == MK_RECORD_TEXT) {
        __builtin_memcpy(encoder.text + encoder.text_bytes, &record->words,
                         MK_RECORD_FIELD_BYTES);
        encoder.text_bytes += MK_RECORD_FIELD_BYTES;
    } else if (id == IRTOS_EVENT_irq_enter &&
               record->words.first == MK_BOARD_REPORT_SOURCE &&
               encoder.stolen_64ths < UINT16_MAX * 32) {
        encoder.in_sender = true;
        encoder.sender_counts = counts;
    } else if (id == IRTOS_EVENT_irq_exit && encoder.in_sender &&
               (encoder.depth || record->words.first == encoder.task) &&
               counts - encoder.sender_counts < UINT16_MAX / 4) {
        encoder.in_sender = false;
        encoder.stolen_64ths +=
            (uint32_t)(counts - encoder.sender_counts) * 64 +
            mk_account.overhead_64ths;
    } else if (encoder.stolen_64ths || encoder.in_sender) {
        return tell_of_sender(counts);
    } else if (make_room(counts)) {
        encoder.counts = counts;
        encode(record);
    } else {
        return false;
    }
    encoder.counts = counts;
    encoder.tail++;
    return true;
}

bool mk_encode_step(void)
{
    uint32_t mask_state = mk_port_mask_all();
    uint32_t backlog = encoder.held ? 0 : mk_ring.head - encoder.tail;
    struct mk_record record = mk_ring.records[encoder.tail % MK_RING_RECORDS];
    uint64_t counts = mk_cpu.zero_counts;

    mk_port_irq_restore(mask_state);
    if (backlog >= MK_RING_RECORDS) {
        encoder.discarded += backlog - MK_RING_RECORDS / 2;
        skip_to(encoder.tail + backlog - MK_RING_RECORDS / 2, counts);
        return true;
    }
    if (backlog) {
        return take(&record);
    }
    if (!encoder.open) {
        encoder.busy_counts = counts;
    } else if (encoder.held || !encoder.kinds ||
               counts > encoder.open->header.timestamp_begin +
                            mk_clock.hz / FLUSHES_PER_SECOND) {
        seal_open_packet();
        return true;
    }
    return false;
}

mk_packet *mk_encode_next_packet(void)
{
    if (encoder.taken == encoder.sealed) {
        return NULL;
    }
    encoder.busy_counts = mk_cpu.zero_counts;
    return &trace_packets[encoder.taken++ % PACKETS];
}

bool mk_encode_is_behind(uint32_t counts)
{
    if (encoder.held && !encoder.open && encoder.taken == encoder.sealed) {
        return false;
    }
    return mk_ring.head - encoder.tail > MK_RING_RECORDS / 4 ||
           counts - encoder.busy_counts > 2 * mk_clock.hz / FLUSHES_PER_SECOND;
}

void mk_encode_hold(void)
{
    encoder.held = true;
}

uint32_t mk_encode_oldest(void)
{
    /* A few more may come before these are read. */
    const uint32_t most = MK_RING_RECORDS - 4;

    return mk_ring.head - encoder.tail > most ? mk_ring.head - most
                                              : encoder.tail;
}

void mk_encode_release(uint64_t counts, unsigned kinds)
{
    uint32_t oldest = mk_encode_oldest();

    encoder.held = false;
    if (oldest != encoder.tail) {
        skip_to(oldest, counts);
        encoder.kinds = kinds;
        encoder.skipped = true;
    }
}

bool mk_encode_is_done(void)
{
    return encoder.tail == mk_ring.head;
}

#endif
