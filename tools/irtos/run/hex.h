/* SPDX-License-Identifier: MIT */
/* Intel HEX and Motorola S-records. */
#ifndef HEX_H
#define HEX_H

#include "segments.h"

/* Whether a file is text with a line that begins as a record does. */
bool hex_is_one(const char *path);

/*
 * Appends the segments by rising address, or fails. Gaps within a segment
 * are as erased flash is.
 */
void hex_read(const char *path, struct contents *contents);

#endif
