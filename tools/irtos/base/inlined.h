/* SPDX-License-Identifier: MIT */
/* The calls that a compiler has inlined. */
#ifndef INLINED_H
#define INLINED_H

#include "declarations.h"

/* A line of a function, which may have been inlined in the next frame's. */
struct source_frame {
    Dwarf_Die function; /* or the inlined call; zeros if that is not known */
    const char *path;
    int line;
};

#define INLINED_MAX_FRAMES 64

/*
 * frames[0] has the function that holds an address, and the address's line by
 * the line table. Makes `frames` the inlined calls there, from the innermost,
 * and then that function. Returns how many frames that is.
 */
unsigned inlined_expand(const GArray *units, uint32_t address,
                        struct source_frame *frames);

/*
 * Whether a call is of a few instructions that their author meant to be
 * inlined. Like a macro's, such a function's own line says less than its
 * caller's.
 */
bool inlined_is_like_macro(const GArray *units, Dwarf_Die *call);

/* Appends a struct source_code for each range of every other inlined call. */
void inlined_list(const GArray *units, const struct declarations *index,
                  GArray *list);

#endif
