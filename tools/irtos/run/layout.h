/* SPDX-License-Identifier: MIT */
/* What a program's file puts in the board's memory. */
#ifndef LAYOUT_H
#define LAYOUT_H

#include "../boards/boards.h"

#define ERASED 0xFF /* each byte of erased flash */

struct segment {
    uint32_t address;
    size_t bytes;
    const uint8_t *data; /* kept for good */
};

struct layout {
    GArray *segments;
    uint32_t entry; /* 0 if the file does not say */
};

/* One vector could be chance, but hardly two. */
static inline bool begins_with_vectors(const uint8_t *data, size_t bytes)
{
    return board->processor->has_vectors(data, bytes, 2);
}

#endif
