/*
 * ARM920T: the bus, and the write buffer in front of it
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * Nearly every store that misses comes here, so these are inline.
 */

#ifndef TARGET_ARM_ARM920T_BUS_H
#define TARGET_ARM_ARM920T_BUS_H

#define ARM920T_BUFFER_ADDRESSES 4
#define ARM920T_BUFFER_WORDS     16

/* How long an access or a burst takes. */
typedef struct Arm920tBusCost {
    uint32_t clocks;
    uint32_t row_change;    /* more, unless its row is the one that is open */
    uint32_t row_mask;      /* of the address, or 0 if there are no rows */
} Arm920tBusCost;

/* What the chip around the core supplies. */
typedef struct Arm920tBus {
    /*
     * In bus clocks.  In memory it is the same throughout an aligned KiB, until
     * a device is written or a clock changes.
     */
    Arm920tBusCost (*cost)(void *opaque, uint32_t phys, unsigned bytes,
                           bool write);
    /* Read a word of a translation table, at no cost and with no effect. */
    uint32_t (*peek)(void *opaque, uint32_t phys);
    void *opaque;
    uint32_t first_device;  /* memory lies below */
} Arm920tBus;

/* Return the length of an access, which leaves its row open. */
static inline unsigned arm920t_bus_access(const Arm920tBusCost *cost,
                                          uint32_t phys, uint32_t *open_row)
{
    uint32_t row = phys & cost->row_mask;

    if (likely(row == *open_row) || !cost->row_mask) {
        return cost->clocks;
    }
    *open_row = row;
    return cost->clocks + cost->row_change;
}

/* A ring of the last bursts. */
typedef struct Arm920tWriteBuffer {
    uint64_t done[ARM920T_BUFFER_ADDRESSES];    /* the cycle when each ends */
    uint8_t words[ARM920T_BUFFER_ADDRESSES];
    uint64_t empty_at;      /* the newest burst's @done */
    uint32_t all_words;     /* the sum of @words */
    uint32_t oldest;
} Arm920tWriteBuffer;

/* Put a burst in the oldest one's place, once the burst @must_go has ended. */
static inline uint64_t arm920t_buffer_append(Arm920tWriteBuffer *b,
                                             uint64_t now, unsigned must_go,
                                             unsigned cycles)
{
    unsigned slot = b->oldest;

    /* With a branch, the host need not wait for @now to know the result. */
    if (likely(now < b->done[must_go])) {
        now = b->done[must_go];
        b->empty_at += cycles;
    } else {
        b->empty_at = MAX(now, b->empty_at) + cycles;
    }
    b->done[slot] = b->empty_at;
    b->oldest = (slot + 1) % ARM920T_BUFFER_ADDRESSES;
    return now;
}

/* Return when the core goes on: once there is room for address and words. */
static inline uint64_t arm920t_buffer_write(Arm920tWriteBuffer *b, uint64_t now,
                                            unsigned words, unsigned cycles)
{
    unsigned must_go = b->oldest, held;

    b->all_words += words - b->words[must_go];
    b->words[must_go] = words;
    for (held = b->all_words; held > ARM920T_BUFFER_WORDS;
         held -= b->words[must_go]) {
        must_go = (must_go + 1) % ARM920T_BUFFER_ADDRESSES;
    }
    return arm920t_buffer_append(b, now, must_go, cycles);
}

/* Whether one word can replace the oldest burst, with no counting of words. */
static inline bool arm920t_buffer_swaps_a_word(const Arm920tWriteBuffer *b)
{
    return b->words[b->oldest] == 1 && b->all_words <= ARM920T_BUFFER_WORDS;
}

/* Put the oldest burst first, as in a snapshot, and work out the rest. */
static inline void arm920t_buffer_normalize(Arm920tWriteBuffer *b)
{
    Arm920tWriteBuffer sorted = { };

    for (int n = 0; n < ARM920T_BUFFER_ADDRESSES; n++) {
        int slot = (b->oldest + n) % ARM920T_BUFFER_ADDRESSES;

        sorted.done[n] = sorted.empty_at = b->done[slot];
        sorted.words[n] = b->words[slot];
        sorted.all_words += b->words[slot];
    }
    *b = sorted;
}

#endif
