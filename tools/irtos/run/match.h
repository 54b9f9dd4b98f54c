/* SPDX-License-Identifier: MIT */
/* Whether an image has the code of an ELF file. */
#ifndef MATCH_H
#define MATCH_H

#include <libelf.h>

#include "segments.h"

/*
 * The code may be anywhere in `segments`. `shift` becomes the code's address,
 * less its load address, and is left alone if the ELF file has no code.
 */
bool match_code(Elf *elf, const GArray *segments, uint32_t *shift);

#endif
