/* SPDX-License-Identifier: MIT */
/* Sets of addresses, as arrays of ranges. */
#ifndef RANGES_H
#define RANGES_H

#include "sorted.h"

struct code_range {
    uint32_t start, end;
};

static inline void ranges_add(GArray *ranges, uint32_t start, uint32_t end)
{
    struct code_range range = { start, end };

    g_array_append_val(ranges, range);
}

/* Sorts the ranges, and joins those that touch. */
static inline void ranges_merge(GArray *ranges)
{
    struct code_range *all = (void *)ranges->data;
    unsigned kept = 0;

    g_array_sort(ranges, sorted_by_address);
    for (unsigned i = 0; i < ranges->len; i++) {
        if (kept && all[i].start <= all[kept - 1].end) {
            all[kept - 1].end = MAX(all[kept - 1].end, all[i].end);
        } else if (all[i].start < all[i].end) {
            all[kept++] = all[i];
        }
    }
    g_array_set_size(ranges, kept);
}

#endif
