/* SPDX-License-Identifier: MIT */
/*
 * The ring in which a tracing kernel keeps its latest events. Writing one never
 * waits and takes no branch: the oldest is overwritten, and the reader sees by
 * `head` how many it has lost. IRQ and FIQ are off while it changes.
 */
#ifndef MK_RING_H
#define MK_RING_H

#include "../common/events.h"

#define MK_RING_RECORDS (1 << MK_TRACE_BITS)

/* The ids that the port's assembly writes. */
#define MK_RING_IRQ_ENTER 16
#define MK_RING_IRQ_EXIT 17
#define MK_RING_TASK_SWITCH 19
#define MK_RING_TASK_BLOCK 20
#define MK_RING_TASK_WAKE 21
#define MK_RING_MARK 28
#define MK_RING_QUEUE_DEPTH 32
#define MK_RING_VALUE 38
#define MK_RING_SPAN 39
#define MK_RING_REASON_SUSPEND 1

#define MK_RING_STEPS 4
#define MK_RING_HEADER_BYTES 64

#ifndef __ASSEMBLER__

struct mk_record {
    struct mk_record_words words;
    uint32_t counts; /* the clock's low word */
};

struct mk_ring {
    uint32_t head; /* records so far; the one at this place is not valid */

    /* By id: 1, or 0 for an event that is left for the next to overwrite. */
    uint8_t steps[MK_RING_HEADER_BYTES - MK_RING_STEPS];
    struct mk_record records[MK_RING_RECORDS];
};

extern struct mk_ring mk_ring;

/*
 * The record of a mark, a value or a span begins with the address of its text,
 * or with 0 if the text was copied to the records before. The value follows. A
 * span that begins has bit 0 of the last word set.
 *
 * Texts in this range take the fast path. It is the image's constants, but
 * empty while a mark must first say which task is running.
 */
extern struct mk_ring_texts {
    const char *start;
    size_t bytes;
} mk_ring_texts;

/* From the linker script. */
extern const char mk_constants_start[], mk_constants_end[];

static MK_INLINE unsigned mk_record_id(struct mk_record_words words)
{
    return words.last >> 24;
}

static MK_INLINE void mk_ring_put(uint32_t counts, struct mk_record_words words)
{
    uint32_t head = mk_ring.head;

    mk_ring.head = head + mk_ring.steps[mk_record_id(words)];
    mk_ring.records[head % MK_RING_RECORDS] =
        (struct mk_record){ words, counts };
}

#else
/* clang-format off */

/*
 * Takes the next record for the event \id, and leaves its address in \slot.
 * \ring holds &mk_ring, and is changed.
 */
.macro ring_take id, ring, slot, scratch
    ldrb    \scratch, [\ring, #MK_RING_STEPS + \id]
    ldr     \slot, [\ring], #MK_RING_HEADER_BYTES
    add     \scratch, \slot, \scratch
    str     \scratch, [\ring, #-MK_RING_HEADER_BYTES]
    mov     \slot, \slot, lsl #32 - MK_TRACE_BITS
    add     \slot, \ring, \slot, lsr #28 - MK_TRACE_BITS
.endm

/* clang-format on */
#endif
#endif
