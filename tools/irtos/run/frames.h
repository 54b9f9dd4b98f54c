/* SPDX-License-Identifier: MIT */
/* How to unwind a guest's stack, from its debug information. */
#ifndef FRAMES_H
#define FRAMES_H

#include "../kernels/kernels.h"

/* Of struct frame_row, by rising address. Empty without debug information. */
GArray *frames_read(const struct firmware *firmware);

/* usage_use_symbols(), and also tells the application's code from the rest. */
void frames_use_program(struct usage *usage, const char *path);

/* The backtrace's innermost address in the application, or else its first. */
uint32_t frames_own_address(const GArray *frames, const GArray *backtrace);

#endif
