/*
 * ARM920T: the tags of a cache and of a TLB
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef TARGET_ARM_ARM920T_CACHE_H
#define TARGET_ARM_ARM920T_CACHE_H

#define ARM920T_LINE_BYTES  32
#define ARM920T_SETS        8
#define ARM920T_WAYS        64
#define ARM920T_LINES       (ARM920T_SETS * ARM920T_WAYS)
#define ARM920T_TLB_ENTRIES 64

/* A tag is a line's modified virtual address with these. */
#define ARM920T_TAG_VALID       4
#define ARM920T_TAG_DIRTY(half) (1 << (half))
#define ARM920T_TAG_DIRTY_ANY   3

#define ARM920T_CACHE_BUCKETS 8192

/* Lines are numbered set * ARM920T_WAYS + way. */
typedef struct Arm920tCache {
    uint32_t tag[ARM920T_LINES];
    uint32_t phys[ARM920T_LINES];
    uint8_t victim[ARM920T_SETS];   /* the way that each set fills next */
    uint8_t locked_ways;
    uint32_t random;

    /* The valid lines, counted by address.  Most misses need no search. */
    uint8_t bucket[ARM920T_CACHE_BUCKETS];
} Arm920tCache;

/* A mapping is its physical address with these, as in a descriptor. */
#define ARM920T_BUFFERABLE 4
#define ARM920T_CACHEABLE  8

typedef struct Arm920tTlbEntry {
    uint32_t virt;
    uint32_t bytes;     /* 0 if the entry is not valid */
    uint32_t mapping;
    bool preserved;     /* only an invalidation by its address removes it */
} Arm920tTlbEntry;

typedef struct Arm920tTlb {
    Arm920tTlbEntry entry[ARM920T_TLB_ENTRIES];
    uint8_t victim;
    uint8_t locked_entries;
    bool preserve;
    uint8_t last_hit;   /* only speeds up the search */
} Arm920tTlb;

static inline unsigned arm920t_cache_set(uint32_t mva)
{
    return mva / ARM920T_LINE_BYTES % ARM920T_SETS;
}

/* The same for a virtual address as for its modified one. */
static inline unsigned arm920t_cache_bucket(uint32_t mva)
{
    return mva / ARM920T_LINE_BYTES % ARM920T_CACHE_BUCKETS;
}

void arm920t_cache_reset(Arm920tCache *cache, uint32_t seed);

/* A @tag of 0 invalidates the line.  Only dirty bits may be set directly. */
void arm920t_cache_set_tag(Arm920tCache *cache, int line, uint32_t tag);

/* Fill in @bucket from @tag. */
void arm920t_cache_recount(Arm920tCache *cache);

/* Return the line that holds @mva, or -1. */
int arm920t_cache_find(const Arm920tCache *cache, uint32_t mva);

/* Return the line that @mva is to replace, and choose the set's next victim. */
int arm920t_cache_take_victim(Arm920tCache *cache, uint32_t mva,
                              bool round_robin);

Arm920tTlbEntry *arm920t_tlb_find(Arm920tTlb *tlb, uint32_t mva);
Arm920tTlbEntry *arm920t_tlb_take_victim(Arm920tTlb *tlb);

#endif
