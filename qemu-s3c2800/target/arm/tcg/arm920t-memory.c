/*
 * ARM920T: how long memory keeps the core waiting
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * The two TLBs and their table walks, the two caches and the write buffer.
 * They decide only how long an access takes; QEMU makes the access itself.
 * QEMU's own walk is of no use here, as it drops the C and B bits, and its TLB
 * is flushed for reasons that the guest cannot see.
 */

#include "qemu/osdep.h"
#include "qemu/bitops.h"
#include "qemu/units.h"
#include "arm920t-memory.h"

#define LINE      ARM920T_LINE_BYTES
#define HALF_LINE (LINE / 2)

#define WRITE_BACK (ARM920T_CACHEABLE | ARM920T_BUFFERABLE)

/* The instructions that the pipeline has fetched beyond a jump. */
#define PREFETCHED 2

static uint32_t modified_address(const Arm920tMemory *m, uint32_t va)
{
    return va < ARM920T_PROCESS_BYTES ? va + m->process_id : va;
}

void arm920t_memory_forget_routes(Arm920tMemory *m)
{
    m->last_key = 0;
    m->route_era += 1ull << 32;
    if (!m->route_era) {
        memset(m->routes, 0, sizeof(m->routes));
    }
}

static void forget_side(Arm920tMemory *m, Arm920tSide *side)
{
    if (side == &m->data) {
        arm920t_memory_forget_routes(m);
    }
    memset(side->known_reads, 0, sizeof(side->known_reads));
    memset(side->known_writes, 0, sizeof(side->known_writes));
}

static void forget_line(Arm920tSide *side, int line)
{
    unsigned slot = arm920t_known_slot(side->cache.tag[line]);

    side->known_reads[slot] = 0;
    side->known_writes[0][slot] = side->known_writes[1][slot] = 0;
}

void arm920t_memory_forget_hits(Arm920tMemory *m)
{
    forget_side(m, &m->code);
    forget_side(m, &m->data);
}

void arm920t_memory_reset(Arm920tMemory *m, uint32_t seed)
{
    memset(&m->code, 0, sizeof(m->code));
    memset(&m->data, 0, sizeof(m->data));
    memset(&m->buffer, 0, sizeof(m->buffer));
    arm920t_memory_forget_routes(m);
    m->open_row = 0;
    m->next_uncached_fetch = 0;
    arm920t_cache_reset(&m->code.cache, seed);
    arm920t_cache_reset(&m->data.cache, ~seed);
}

/* In core cycles. */
static Arm920tBusCost bus_cost(Arm920tMemory *m, uint32_t phys, unsigned bytes,
                               bool write)
{
    Arm920tBusCost cost = m->bus.cost(m->bus.opaque, phys, bytes, write);

    cost.clocks *= m->cycles_per_bus_clock;
    cost.row_change *= m->cycles_per_bus_clock;
    return cost;
}

static unsigned bus_cycles(Arm920tMemory *m, uint32_t phys, unsigned bytes,
                           bool write)
{
    Arm920tBusCost cost = bus_cost(m, phys, bytes, write);

    return arm920t_bus_access(&cost, phys, &m->open_row);
}

static void drain_buffer(Arm920tMemory *m)
{
    m->now = MAX(m->now, m->buffer.empty_at);
}

static void read_from_bus(Arm920tMemory *m, uint32_t phys, unsigned bytes)
{
    drain_buffer(m);
    m->now += bus_cycles(m, phys, bytes, false);
}

static void buffer_write(Arm920tMemory *m, uint32_t phys, unsigned bytes)
{
    m->now = arm920t_buffer_write(&m->buffer, m->now, DIV_ROUND_UP(bytes, 4),
                                  bus_cycles(m, phys, bytes, true));
}

static uint32_t read_descriptor(Arm920tMemory *m, uint32_t phys, bool timed)
{
    if (timed) {
        read_from_bus(m, phys, 4);
    }
    return m->bus.peek(m->bus.opaque, phys);
}

/* Return an entry that is not valid if there is no mapping. */
static Arm920tTlbEntry walk(Arm920tMemory *m, uint32_t mva, bool timed)
{
    enum { FAULT, COARSE, SECTION, FINE };
    static const uint32_t page_bytes[] = { 0, 64 * KiB, 4 * KiB, KiB };
    uint32_t desc = read_descriptor(m, (m->table_base & -(16 * KiB)) |
                                       mva >> 20 << 2, timed);
    uint32_t bytes = MiB, phys;
    unsigned type = desc & 3;

    if (type == COARSE) {
        desc = read_descriptor(m, (desc & -KiB) | extract32(mva, 12, 8) << 2,
                               timed);
    } else if (type == FINE) {
        desc = read_descriptor(m, (desc & -(4 * KiB)) |
                                  extract32(mva, 10, 10) << 2, timed);
    }
    if (type != SECTION) {
        bytes = page_bytes[desc & 3];
    }
    if (!bytes || (type == COARSE && bytes == KiB)) {
        return (Arm920tTlbEntry){ 0 };
    }
    phys = (desc & -bytes) | (mva & (bytes - 1));

    /* Subpages with different permissions take an entry each. */
    if (type != SECTION && bytes > KiB &&
        extract32(desc, 4, 8) != extract32(desc, 4, 2) * 0x55) {
        bytes /= 4;
    }
    return (Arm920tTlbEntry){
        .virt = mva & -bytes,
        .bytes = bytes,
        .mapping = (phys & -bytes) | (desc & WRITE_BACK),
    };
}

/* Where an access goes, and how. */
typedef struct Target {
    bool mapped;
    uint32_t mva;
    uint32_t phys;
    unsigned kind;      /* ARM920T_CACHEABLE and ARM920T_BUFFERABLE */
} Target;

/* Unless @timed, a miss costs nothing and leaves the TLB as it is. */
static Target translate(Arm920tMemory *m, Arm920tSide *side, uint32_t va,
                        bool timed)
{
    bool is_code = side == &m->code;
    Target t = { .mapped = true, .mva = modified_address(m, va) };

    if (m->control & ARM920T_CONTROL_MMU) {
        Arm920tTlbEntry walked, *entry = arm920t_tlb_find(&side->tlb, t.mva);

        if (!entry) {
            walked = walk(m, t.mva, timed);
            entry = &walked;
            if (timed && walked.bytes) {
                entry = arm920t_tlb_take_victim(&side->tlb);
                if (entry->bytes) {
                    forget_side(m, side);
                }
                *entry = walked;
                entry->preserved = side->tlb.preserve;
            }
        }
        t.mapped = entry->bytes;
        t.phys = (entry->mapping & ~WRITE_BACK) + (t.mva - entry->virt);
        t.kind = entry->mapping & WRITE_BACK;
    } else {
        t.phys = t.mva;
        t.kind = is_code ? ARM920T_CACHEABLE : 0;
    }
    if (!(m->control &
          (is_code ? ARM920T_CONTROL_ICACHE : ARM920T_CONTROL_DCACHE))) {
        t.kind &= ~ARM920T_CACHEABLE;
    }
    return t;
}

static void clean_line(Arm920tMemory *m, Arm920tSide *side, int line)
{
    unsigned dirty = side->cache.tag[line] & ARM920T_TAG_DIRTY_ANY;

    if (dirty) {
        forget_line(side, line);
        side->cache.tag[line] &= ~ARM920T_TAG_DIRTY_ANY;
        buffer_write(m, side->cache.phys[line] + ctz32(dirty) * HALF_LINE,
                     ctpop32(dirty) * HALF_LINE);
    }
}

static void invalidate_line(Arm920tSide *side, int line)
{
    forget_line(side, line);
    arm920t_cache_set_tag(&side->cache, line, 0);
}

/* The core waits for the whole line.  The victim is written out after it. */
static void read_through_cache(Arm920tMemory *m, Arm920tSide *side, uint32_t va,
                               const Target *t)
{
    if (arm920t_cache_find(&side->cache, t->mva) < 0) {
        int line = arm920t_cache_take_victim(
            &side->cache, t->mva, m->control & ARM920T_CONTROL_ROUND_ROBIN);

        read_from_bus(m, t->phys & -LINE, LINE);
        clean_line(m, side, line);
        invalidate_line(side, line);
        arm920t_cache_set_tag(&side->cache, line,
                              (t->mva & -LINE) | ARM920T_TAG_VALID);
        side->cache.phys[line] = t->phys & -LINE;
    }
    side->known_reads[arm920t_known_slot(va)] = arm920t_known_key(va);
}

bool arm920t_memory_fetch_is_cached(Arm920tMemory *m, uint32_t va)
{
    return translate(m, &m->code, va, false).kind & ARM920T_CACHEABLE;
}

bool arm920t_memory_fetch(Arm920tMemory *m, uint32_t va, unsigned bytes)
{
    uint64_t start = m->now;
    Target t = translate(m, &m->code, va, true);

    if (t.kind & ARM920T_CACHEABLE) {
        read_through_cache(m, &m->code, va, &t);
    } else if (t.mapped) {
        /* What was fetched beyond a jump is taken to be like its target. */
        int fetches = va == m->next_uncached_fetch ? 1 : 1 + PREFETCHED;

        while (fetches--) {
            read_from_bus(m, t.phys, bytes);
        }
        m->next_uncached_fetch = va + bytes;
    }
    m->stalls[CYCLE_STALL_FETCH] += m->now - start;
    return t.kind & ARM920T_CACHEABLE;
}

/* Return whether the cache keeps the store to itself. */
static bool write_to_cache(Arm920tMemory *m, uint32_t va, unsigned bytes,
                           const Target *t)
{
    int line = t->kind == WRITE_BACK
               ? arm920t_cache_find(&m->data.cache, t->mva) : -1;

    if (line < 0) {
        return false;
    }
    for (unsigned half = va % LINE / HALF_LINE;
         half <= (va + bytes - 1) % LINE / HALF_LINE; half++) {
        m->data.cache.tag[line] |= ARM920T_TAG_DIRTY(half);
        m->data.known_writes[half][arm920t_known_slot(va)] =
            arm920t_known_key(va);
    }
    return true;
}

/* The words of one instruction that go to the bus under one address. */
typedef struct Burst {
    uint32_t va;
    uint32_t phys;
    unsigned bytes;
    unsigned kind;      /* of the first word's page */
    bool buffered;
    uint64_t era;       /* of the routes, when that page was translated */
} Burst;

static void remember_route(Arm920tMemory *m, const Burst *burst,
                           Arm920tBusCost cost, bool write)
{
    /* Translating the next page may have driven this one out of the TLB. */
    if (burst->era == m->route_era &&
        burst->va % ARM920T_ROUTE_BYTES + burst->bytes <= ARM920T_ROUTE_BYTES) {
        m->last_key = 0; /* its route may be the one that is replaced */
        *arm920t_route(m, burst->va, burst->bytes, write) = (Arm920tRoute){
            .key = arm920t_route_key(m, burst->va, burst->bytes),
            .cost = cost,
            .phys_offset = burst->phys - burst->va,
            .buffered = burst->buffered,
            .write_back = burst->kind == WRITE_BACK,
        };
    }
}

static void end_burst(Arm920tMemory *m, const Burst *burst, bool write)
{
    Arm920tBusCost cost;
    unsigned cycles;

    if (!burst->bytes) {
        return;
    }
    cost = bus_cost(m, burst->phys, burst->bytes, write);
    cycles = arm920t_bus_access(&cost, burst->phys, &m->open_row);
    if (burst->buffered) {
        m->now = arm920t_buffer_write(&m->buffer, m->now,
                                      DIV_ROUND_UP(burst->bytes, 4), cycles);
    } else {
        drain_buffer(m);
        m->now += cycles;
    }

    if (burst->phys < m->bus.first_device) {
        remember_route(m, burst, cost, write);
        return;
    }
    m->stalls[CYCLE_STALL_DEVICE] += burst->buffered ? 0 : cycles;
    if (write) {
        /* The device may be the memory controller. */
        arm920t_memory_forget_routes(m);
    }
}

static void access_data(Arm920tMemory *m, uint32_t va, unsigned bytes,
                        bool write)
{
    uint64_t start = m->now, devices_before = m->stalls[CYCLE_STALL_DEVICE];
    Burst burst = { 0 };

    for (unsigned part; bytes; va += part, bytes -= part) {
        Target t = translate(m, &m->data, va, true);
        bool buffered = write && t.kind;

        if (!t.mapped) {
            break;
        }
        part = MIN(bytes, LINE - va % LINE);
        if (!write && (t.kind & ARM920T_CACHEABLE)) {
            read_through_cache(m, &m->data, va, &t);
        } else if (!write || !write_to_cache(m, va, part, &t)) {
            if (!burst.bytes || t.phys != burst.phys + burst.bytes ||
                buffered != burst.buffered) {
                end_burst(m, &burst, write);
                burst = (Burst){ va, t.phys, 0, t.kind, buffered,
                                 m->route_era };
            }
            burst.bytes += part;
        }
    }
    end_burst(m, &burst, write);
    m->stalls[CYCLE_STALL_DATA] +=
        m->now - start - (m->stalls[CYCLE_STALL_DEVICE] - devices_before);
}

void arm920t_memory_read(Arm920tMemory *m, uint32_t va, unsigned bytes)
{
    access_data(m, va, bytes, false);
}

void arm920t_memory_write(Arm920tMemory *m, uint32_t va, unsigned bytes)
{
    access_data(m, va, bytes, true);
}

/* In c7 and c8, CRm is 5 for the code's side, 6 for the data's, 7 for both. */
static bool names_side(Arm920tMemory *m, Arm920tSide *side, unsigned crm)
{
    return crm == 7 || crm == (side == &m->code ? 5 : 6);
}

static void invalidate_cache(Arm920tMemory *m, Arm920tSide *side,
                             bool by_address, uint32_t mva)
{
    int line = arm920t_cache_find(&side->cache, mva);

    if (!by_address) {
        memset(side->cache.tag, 0, sizeof(side->cache.tag));
        memset(side->cache.bucket, 0, sizeof(side->cache.bucket));
        forget_side(m, side);
    } else if (line >= 0) {
        invalidate_line(side, line);
    }
}

static void invalidate_tlb(Arm920tMemory *m, Arm920tSide *side, bool by_address,
                           uint32_t mva)
{
    for (int n = 0; n < ARM920T_TLB_ENTRIES; n++) {
        Arm920tTlbEntry *entry = &side->tlb.entry[n];

        if (by_address ? mva - entry->virt < entry->bytes : !entry->preserved) {
            entry->bytes = 0;
        }
    }
    forget_side(m, side);
}

static void clean_cache(Arm920tMemory *m, bool by_address, bool invalidate,
                        uint32_t value)
{
    int line = by_address ? arm920t_cache_find(&m->data.cache, value)
               : arm920t_cache_set(value) * ARM920T_WAYS + (value >> 26);

    if (line >= 0) {
        clean_line(m, &m->data, line);
        if (invalidate) {
            invalidate_line(&m->data, line);
        }
    }
}

static void cache_operation(Arm920tMemory *m, unsigned crm, unsigned opc2,
                            uint32_t value)
{
    if ((crm == 10 || crm == 0) && opc2 == 4) {
        drain_buffer(m); /* and waiting for an interrupt does so first */
    } else if ((crm == 10 || crm == 14) && (opc2 == 1 || opc2 == 2)) {
        clean_cache(m, opc2 == 1, crm == 14, value);
    } else if (crm == 13 && opc2 == 1) {
        Target t = translate(m, &m->code, value, true);

        if (t.kind & ARM920T_CACHEABLE) {
            read_through_cache(m, &m->code, value, &t);
        }
    } else if (opc2 <= 1) {
        if (names_side(m, &m->code, crm)) {
            invalidate_cache(m, &m->code, opc2, value);
        }
        if (names_side(m, &m->data, crm)) {
            invalidate_cache(m, &m->data, opc2, value);
        }
    }
}

static void lock_cache(Arm920tCache *cache, unsigned crm, uint32_t value)
{
    if (crm == 0) {
        cache->locked_ways = value >> 26;
        memset(cache->victim, value >> 26, sizeof(cache->victim));
    } else if (crm == 1) {
        cache->victim[arm920t_cache_set(value)] = value >> 26;
    }
}

static void lock_tlb(Arm920tTlb *tlb, uint32_t value)
{
    tlb->locked_entries = extract32(value, 26, 6);
    tlb->victim = extract32(value, 20, 6);
    tlb->preserve = value & 1;
}

void arm920t_memory_cp15(Arm920tMemory *m, unsigned crn, unsigned crm,
                         unsigned opc2, uint32_t value)
{
    enum { CONTROL = 1, CACHE = 7, TLB, CACHE_LOCK, TLB_LOCK, PROCESS = 13 };
    Arm920tSide *to_lock = opc2 ? &m->code : &m->data;
    uint64_t start = m->now;

    switch (crn) {
    case CONTROL:
    case PROCESS:
        arm920t_memory_forget_hits(m);
        break;
    case CACHE:
        cache_operation(m, crm, opc2, value);
        break;
    case TLB:
        if (names_side(m, &m->code, crm)) {
            invalidate_tlb(m, &m->code, opc2, value);
        }
        if (names_side(m, &m->data, crm)) {
            invalidate_tlb(m, &m->data, opc2, value);
        }
        break;
    case CACHE_LOCK:
        lock_cache(&to_lock->cache, crm, value);
        break;
    case TLB_LOCK:
        lock_tlb(&to_lock->tlb, value);
        break;
    default:
        break;
    }
    m->stalls[CYCLE_STALL_DATA] += m->now - start;
}
