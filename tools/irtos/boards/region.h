/* SPDX-License-Identifier: MIT */
/* A range of addresses. */
#ifndef REGION_H
#define REGION_H

#include <stdbool.h>
#include <stdint.h>

#define KIB (1 << 10)
#define MIB (1 << 20)

struct region {
    uint32_t start, bytes;
};

static inline uint64_t region_end(struct region region)
{
    return (uint64_t)region.start + region.bytes;
}

static inline bool region_has(struct region region, uint32_t address)
{
    return address - region.start < region.bytes;
}

#endif
