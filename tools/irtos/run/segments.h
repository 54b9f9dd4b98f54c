/* SPDX-License-Identifier: MIT */
/* What a program's file puts in the board's memory. */
#ifndef SEGMENTS_H
#define SEGMENTS_H

#include "../boards/boards.h"
#include "qemu.h"

#define MAX_IMAGE_BYTES (128 * MIB) /* no board has a larger memory */
#define ERASED 0xFF                 /* each byte of erased flash */

struct segment {
    uint32_t address;
    size_t bytes;
    const uint8_t *data; /* kept for good */
};

struct contents {
    GArray *segments;
    uint32_t entry; /* 0 if the file does not say */
};

/* A whole file, or fails. */
void segments_add_file(GArray *segments, const char *path, uint32_t address);

/* What a programmer would write to the chip. Segments may overlap. */
void segments_add_elf(GArray *segments, Elf *elf);

/* The same bytes by rising address, with no overlap: the later segment wins. */
GArray *segments_flatten(const GArray *segments);

/* The segment that has an address, or NULL. */
const struct segment *segments_find(const GArray *segments, uint32_t address);

/* Returns the path, for QEMU, of an ELF file with just those segments. */
char *segments_share(struct qemu *qemu, const struct segment *segments,
                     unsigned count, uint32_t entry);

/* So many bytes of erased flash. */
struct segment segments_erased(struct region region);

static inline GArray *segments_new(void)
{
    return g_array_new(FALSE, FALSE, sizeof(struct segment));
}

#define FOR_EACH_SEGMENT(variable, segments)                               \
    for (struct segment *variable = (struct segment *)(segments)->data;    \
         variable &&                                                       \
         variable != (struct segment *)(segments)->data + (segments)->len; \
         (variable)++)

#endif
