/* SPDX-License-Identifier: MIT */
/*
 * The ring in which a tracing kernel keeps its latest events. Writing one never
 * waits and takes no branch: the oldest is overwritten, and the reader sees by
 * `head` how many it has lost. All interrupts are masked while it changes.
 */
#ifndef MK_RING_H
#define MK_RING_H

#include "events.h"

#define MK_RING_RECORDS (1 << MK_TRACE_BITS)

struct mk_record {
    struct mk_record_words words;
    uint32_t counts; /* the clock's low word */
};

struct mk_ring {
    uint32_t head; /* records so far; the one at this place is not valid */

    /* By id: 1, or 0 for an event that is left for the next to overwrite. */
    uint8_t steps[60];
    struct mk_record records[MK_RING_RECORDS];
};

extern struct mk_ring mk_ring;

/*
 * The record of a mark, a value or a span begins with the address of its text,
 * or with 0 if the text was copied to the records before. The value follows. A
 * span that begins has bit 0 of the last word set.
 *
 * Texts in this range may take a port's fast path. The range is the image's
 * constants, but empty while a mark must first say which task is running.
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

#endif
