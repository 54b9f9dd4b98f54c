/* SPDX-License-Identifier: MIT */
/* From an address in a guest's code to a line of its source. */
#ifndef LINES_H
#define LINES_H

#include "inlined.h"

struct lines;

/* `debug_line` may be NULL. The units and `zero` must last. */
struct lines *lines_read(GArray *units, const Elf_Data *debug_line,
                         const struct code_at_zero *zero);

/* As inlined_expand(), into INLINED_MAX_FRAMES frames. 0 if there is no line.
 */
unsigned lines_find(struct lines *lines, uint32_t address,
                    struct source_frame *frames);

/* The path of the function that starts at an address, or NULL. */
const char *lines_file_of_function(struct lines *lines, uint32_t address);

#endif
