/*
 * ARM920T: how long memory keeps the core waiting
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef TARGET_ARM_ARM920T_MEMORY_H
#define TARGET_ARM_ARM920T_MEMORY_H

#include "arm920t-cache.h"

#define ARM920T_BUFFER_ADDRESSES 4
#define ARM920T_BUFFER_WORDS     16

#define ARM920T_CONTROL_MMU         (1u << 0)
#define ARM920T_CONTROL_DCACHE      (1u << 2)
#define ARM920T_CONTROL_ICACHE      (1u << 12)
#define ARM920T_CONTROL_ROUND_ROBIN (1u << 14)
#define ARM920T_CONTROL_NOT_FASTBUS (1u << 30)
#define ARM920T_CONTROL_ASYNC       (1u << 31)

/* Below this, the process ID is added to an address. */
#define ARM920T_PROCESS_BYTES 0x02000000

/* What the chip around the core supplies. */
typedef struct Arm920tBus {
    /* Make one access or burst, and return its length in bus clocks. */
    unsigned (*access)(void *opaque, uint32_t phys, unsigned bytes, bool write);
    /* Read a word of a translation table, at no cost and with no effect. */
    uint32_t (*peek)(void *opaque, uint32_t phys);
    void *opaque;
    uint32_t first_device;  /* for the statistics; memory lies below */
} Arm920tBus;

typedef enum Arm920tStall {
    ARM920T_STALL_INTERLOCK,
    ARM920T_STALL_FETCH,
    ARM920T_STALL_DATA,
    ARM920T_STALL_DEVICE,
    ARM920T_NUM_STALLS
} Arm920tStall;

/*
 * A hit changes nothing, so it need not reach the model.  These tables hold the
 * last bytes of lines that are known to hit in both the TLB and the cache, by
 * virtual address.  Forgetting one is always safe.
 */
#define ARM920T_KNOWN_LINES 1024
typedef uint32_t Arm920tKnownHits[ARM920T_KNOWN_LINES];

static inline unsigned arm920t_known_slot(uint32_t va)
{
    return va / ARM920T_LINE_BYTES % ARM920T_KNOWN_LINES;
}

static inline uint32_t arm920t_known_key(uint32_t va)
{
    return va | (ARM920T_LINE_BYTES - 1);
}

/* The instruction side or the data side. */
typedef struct Arm920tSide {
    Arm920tKnownHits known_reads;
    Arm920tKnownHits known_writes[2];   /* that half is dirty already */
    Arm920tCache cache;
    Arm920tTlb tlb;
} Arm920tSide;

typedef struct Arm920tMemory {
    Arm920tSide code;
    Arm920tSide data;

    /* The write buffer's last bursts, oldest first, and when each ends. */
    uint64_t buffer_done[ARM920T_BUFFER_ADDRESSES];
    uint8_t buffer_words[ARM920T_BUFFER_ADDRESSES];

    uint32_t next_uncached_fetch;
    uint64_t stalls[ARM920T_NUM_STALLS];

    /* The caller sets these before each call, and reads @now after it. */
    uint64_t now;           /* in core cycles */
    uint32_t control;
    uint32_t table_base;
    uint32_t process_id;
    unsigned cycles_per_bus_clock;
    Arm920tBus bus;
} Arm920tMemory;

void arm920t_memory_reset(Arm920tMemory *m, uint32_t seed);
void arm920t_memory_forget_hits(Arm920tMemory *m);

/* Whether a fetch would go through the cache.  This changes nothing. */
bool arm920t_memory_fetch_is_cached(Arm920tMemory *m, uint32_t va);

/* Return whether it went through the cache. */
bool arm920t_memory_fetch(Arm920tMemory *m, uint32_t va, unsigned bytes);

/* All that one instruction reads or writes, from an aligned address. */
void arm920t_memory_read(Arm920tMemory *m, uint32_t va, unsigned bytes);
void arm920t_memory_write(Arm920tMemory *m, uint32_t va, unsigned bytes);

/* An MCR to CP15, before it takes effect. */
void arm920t_memory_cp15(Arm920tMemory *m, unsigned crn, unsigned crm,
                         unsigned opc2, uint32_t value);

#endif
