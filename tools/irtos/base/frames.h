/* SPDX-License-Identifier: MIT */
/* How to unwind a guest's stack, from its debug information. */
#ifndef FRAMES_H
#define FRAMES_H

#include <observer/protocol.h>

#include "symbols.h"

/* Of struct frame_row, by rising address. Empty without debug information. */
GArray *frames_read(const struct symbols *symbols);

#endif
