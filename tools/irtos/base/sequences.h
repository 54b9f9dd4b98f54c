/* SPDX-License-Identifier: MIT */
/* The runs of addresses that a line table describes. */
#ifndef SEQUENCES_H
#define SEQUENCES_H

#include "units.h"

struct sequence {
    uint32_t start, bytes;
    uint8_t *start_field; /* where .debug_line has `start` */
    struct unit *unit;
};

/* Appends each struct sequence of the unit's table in .debug_line. */
void sequences_read(const Elf_Data *debug_line, struct unit *unit,
                    GArray *sequences);

#endif
