/* SPDX-License-Identifier: MIT */
/* What a program's file puts in the board's memory. */
#ifndef LAYOUT_H
#define LAYOUT_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#define FLASH_END 0x01000000
#define RAM_ADDRESS 0x08000000
#define RAM_END 0x10000000

struct segment {
    uint32_t address;
    size_t bytes;
    const uint8_t *data; /* kept for good */
};

struct layout {
    GArray *segments;
    uint32_t entry; /* 0 if the file does not say */
};

/* A branch, or a load into the PC. */
static inline bool is_vector(const uint8_t *word)
{
    return word[3] == 0xEA || (word[3] == 0xE5 && word[1] >> 4 == 0xF);
}

static inline bool begins_with_vectors(const uint8_t *data, size_t bytes)
{
    return bytes >= 8 && is_vector(data) && is_vector(data + 4);
}

#endif
