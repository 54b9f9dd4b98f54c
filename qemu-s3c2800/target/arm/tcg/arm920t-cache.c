/*
 * ARM920T: the tags of a cache and of a TLB
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * Neither holds data.  Replacement takes no notice of hits, nor of whether the
 * victim is valid.  The chip's pseudo-random sequence is unknown.
 */

#include "qemu/osdep.h"
#include "arm920t-cache.h"

void arm920t_cache_reset(Arm920tCache *cache, uint32_t seed)
{
    *cache = (Arm920tCache){ .random = seed };
}

static void arm920t_cache_count(Arm920tCache *cache, uint32_t tag, int change)
{
    if (tag & ARM920T_TAG_VALID) {
        cache->bucket[arm920t_cache_bucket(tag)] += change;
    }
}

void arm920t_cache_set_tag(Arm920tCache *cache, int line, uint32_t tag)
{
    arm920t_cache_count(cache, cache->tag[line], -1);
    arm920t_cache_count(cache, tag, 1);
    cache->tag[line] = tag;
}

void arm920t_cache_recount(Arm920tCache *cache)
{
    memset(cache->bucket, 0, sizeof(cache->bucket));
    for (int line = 0; line < ARM920T_LINES; line++) {
        arm920t_cache_count(cache, cache->tag[line], 1);
    }
}

int arm920t_cache_find(const Arm920tCache *cache, uint32_t mva)
{
    uint32_t wanted = (mva & -ARM920T_LINE_BYTES) | ARM920T_TAG_VALID;
    int first = arm920t_cache_set(mva) * ARM920T_WAYS;

    if (!cache->bucket[arm920t_cache_bucket(mva)]) {
        return -1;
    }
    for (int line = first; line < first + ARM920T_WAYS; line++) {
        if ((cache->tag[line] & ~ARM920T_TAG_DIRTY_ANY) == wanted) {
            return line;
        }
    }
    return -1;
}

/* A linear congruential generator, of which only the high bits are good. */
static unsigned arm920t_cache_random(Arm920tCache *cache, unsigned range)
{
    cache->random = cache->random * 1664525 + 1013904223;
    return (uint64_t)cache->random * range >> 32;
}

int arm920t_cache_take_victim(Arm920tCache *cache, uint32_t mva,
                              bool round_robin)
{
    unsigned set = arm920t_cache_set(mva), way = cache->victim[set];
    unsigned first = cache->locked_ways;

    if (round_robin) {
        cache->victim[set] = way + 1 < ARM920T_WAYS ? way + 1 : first;
    } else {
        cache->victim[set] =
            first + arm920t_cache_random(cache, ARM920T_WAYS - first);
    }
    return set * ARM920T_WAYS + way;
}

Arm920tTlbEntry *arm920t_tlb_find(Arm920tTlb *tlb, uint32_t mva)
{
    Arm920tTlbEntry *entry = &tlb->entry[tlb->last_hit];

    if (mva - entry->virt < entry->bytes) {
        return entry;
    }
    for (int n = 0; n < ARM920T_TLB_ENTRIES; n++) {
        entry = &tlb->entry[n];
        if (mva - entry->virt < entry->bytes) {
            tlb->last_hit = n;
            return entry;
        }
    }
    return NULL;
}

Arm920tTlbEntry *arm920t_tlb_take_victim(Arm920tTlb *tlb)
{
    unsigned n = tlb->victim;

    tlb->victim = n + 1 < ARM920T_TLB_ENTRIES ? n + 1 : tlb->locked_entries;
    return &tlb->entry[n];
}
