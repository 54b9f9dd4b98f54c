/* SPDX-License-Identifier: MIT */
/* From an address in a guest's code to a line of its source. */
#ifndef LINES_H
#define LINES_H

#include "discarded.h"

struct lines;

/* `debug_line` may be NULL. The units and `zero` must last. */
struct lines *lines_read(GArray *units, const Elf_Data *debug_line,
                         const struct code_at_zero *zero);

/*
 * The file, or NULL. An inlined function's code is put at the line that called
 * it.
 */
const char *lines_find(struct lines *lines, uint32_t address, int *number);

/* The file of the function that starts at an address, or NULL. */
const char *lines_file_of_function(const struct lines *lines, uint32_t address);

#endif
