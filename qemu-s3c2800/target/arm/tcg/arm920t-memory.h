/*
 * ARM920T: how long memory keeps the core waiting
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef TARGET_ARM_ARM920T_MEMORY_H
#define TARGET_ARM_ARM920T_MEMORY_H

#include "arm920t-bus.h"
#include "arm920t-cache.h"
#include "system/icount-cycles.h"

#define ARM920T_CONTROL_MMU         (1u << 0)
#define ARM920T_CONTROL_DCACHE      (1u << 2)
#define ARM920T_CONTROL_ICACHE      (1u << 12)
#define ARM920T_CONTROL_ROUND_ROBIN (1u << 14)
#define ARM920T_CONTROL_NOT_FASTBUS (1u << 30)
#define ARM920T_CONTROL_ASYNC       (1u << 31)

/* Below this, the process ID is added to an address. */
#define ARM920T_PROCESS_BYTES 0x02000000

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

/*
 * How an access of one size went to memory, past the cache.  The next such
 * access to that KiB, the smallest page, needs neither the TLB nor the chip's
 * decoding.  Forgetting a route is always safe.
 */
typedef struct Arm920tRoute {
    uint64_t key;
    Arm920tBusCost cost;    /* in core cycles */
    uint32_t phys_offset;
    bool buffered;
    bool write_back;        /* so it serves only lines that are not cached */
} QEMU_ALIGNED(32) Arm920tRoute;

#define ARM920T_ROUTE_BYTES 1024
#define ARM920T_ROUTE_BITS  9

typedef struct Arm920tMemory {
    Arm920tSide code;
    Arm920tSide data;

    Arm920tRoute routes[2][1 << ARM920T_ROUTE_BITS];    /* reads, writes */
    uint64_t route_era;     /* in the high word of each key that still holds */

    /* The route of the last write, and the low word of its key, or 0. */
    const Arm920tRoute *last_route;
    uint32_t last_key;

    Arm920tWriteBuffer buffer;
    uint32_t open_row;
    uint32_t next_uncached_fetch;
    uint64_t stalls[CYCLE_NUM_STALLS];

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
void arm920t_memory_forget_routes(Arm920tMemory *m);

/* Whether a fetch would go through the cache.  This changes nothing. */
bool arm920t_memory_fetch_is_cached(Arm920tMemory *m, uint32_t va);

/* Return whether it went through the cache. */
bool arm920t_memory_fetch(Arm920tMemory *m, uint32_t va, unsigned bytes);

/* All that one instruction reads or writes, from an aligned address. */
void arm920t_memory_read(Arm920tMemory *m, uint32_t va, unsigned bytes);
void arm920t_memory_write(Arm920tMemory *m, uint32_t va, unsigned bytes);

static inline Arm920tRoute *arm920t_route(Arm920tMemory *m, uint32_t va,
                                          unsigned bytes, bool write)
{
    /* Hashed, as buffers are often a power of two apart. */
    uint32_t hash = (va / ARM920T_ROUTE_BYTES + bytes * 4099) * 0x9e3779b1;

    return &m->routes[write][hash >> (32 - ARM920T_ROUTE_BITS)];
}

/* An access that ends in the next KiB gets a key that its slot never has. */
static inline uint64_t arm920t_route_key(const Arm920tMemory *m, uint32_t va,
                                         unsigned bytes)
{
    return m->route_era | ((va + bytes - 1) & -ARM920T_ROUTE_BYTES) | bytes;
}

/* Whether a write goes the way of the last, as most in a loop do. */
static inline bool arm920t_route_repeats(const Arm920tMemory *m, uint32_t va,
                                         unsigned bytes)
{
    return ((va & -ARM920T_ROUTE_BYTES) | bytes) == m->last_key &&
           (bytes <= 4 ||
            va % ARM920T_ROUTE_BYTES + bytes <= ARM920T_ROUTE_BYTES);
}

static inline const Arm920tRoute *
arm920t_find_route(Arm920tMemory *m, uint32_t va, unsigned bytes, bool write)
{
    const Arm920tRoute *route = arm920t_route(m, va, bytes, write);

    if (unlikely(route->key != arm920t_route_key(m, va, bytes))) {
        return NULL;
    }
    if (write) {
        m->last_route = route;
        m->last_key = route->key;
    }
    return route;
}

/*
 * The fast path of arm920t_memory_read() and arm920t_memory_write(), which
 * needs nothing set in @m.  Return false, with nothing done, if the access
 * is not that simple.  Otherwise move *@now on by the core's wait.
 */
static inline QEMU_ALWAYS_INLINE bool
arm920t_follow_route(Arm920tMemory *m, const Arm920tRoute *route, uint64_t *now,
                     uint32_t va, unsigned bytes, bool write)
{
    unsigned cycles;
    uint64_t end;

    if (write && unlikely(route->write_back)) {
        const uint8_t *bucket = m->data.cache.bucket;

        /* The 16 words of an STM touch three lines at most. */
        if (bucket[arm920t_cache_bucket(va)] ||
            (bytes > 4 && (bucket[arm920t_cache_bucket(va + bytes / 2)] ||
                           bucket[arm920t_cache_bucket(va + bytes - 1)]))) {
            return false;
        }
    }
    if (write && bytes <= 4 && likely(route->buffered) &&
        unlikely(!arm920t_buffer_swaps_a_word(&m->buffer))) {
        return false;
    }
    cycles = arm920t_bus_access(&route->cost, va + route->phys_offset,
                                &m->open_row);
    if (!write || unlikely(!route->buffered)) {
        end = MAX(*now, m->buffer.empty_at) + cycles;
    } else if (bytes > 4) {
        end = arm920t_buffer_write(&m->buffer, *now, bytes / 4, cycles);
    } else {
        end = arm920t_buffer_append(&m->buffer, *now, m->buffer.oldest, cycles);
    }
    m->stalls[CYCLE_STALL_DATA] += end - *now;
    *now = end;
    return true;
}

/* An MCR to CP15, before it takes effect. */
void arm920t_memory_cp15(Arm920tMemory *m, unsigned crn, unsigned crm,
                         unsigned opc2, uint32_t value);

#endif
