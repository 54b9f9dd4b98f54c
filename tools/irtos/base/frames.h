/* SPDX-License-Identifier: MIT */
/* How to unwind a guest's stack, from its debug information. */
#ifndef FRAMES_H
#define FRAMES_H

#include "symbols.h"

/* A stretch of code in which the frame stays the same. */
struct frame_row {
    uint32_t start, end;
    uint32_t base; /* the register that the frame's top is `size` above */
    int32_t size;

    /*
     * Where lr, r7 and r11 are saved, from the top. 0 if they are still in
     * their registers, and 1 if they are lost.
     */
    int32_t saved[3];
    uint32_t
        is_own; /* the application's, and not the kernel's or a library's */
};

/* Of struct frame_row, by rising address. Empty without debug information. */
GArray *frames_read(const struct symbols *symbols);

#endif
