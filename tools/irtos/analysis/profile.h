/* SPDX-License-Identifier: MIT */
/* Where the time went, by context, function and call stack. */
#ifndef PROFILE_H
#define PROFILE_H

#include "usage.h"

/* A function within one context. */
struct hot_spot {
    const char *context;
    const char *function;
    uint64_t own;
    uint64_t with_calls;
    uint64_t stalls[OBSERVER_STALLS]; /* a part of `own` */
};

/* A call stack, and the time that was spent at its top. */
struct sample {
    GArray *frames; /* of unsigned frame numbers, outermost first */
    uint64_t weight;
};

/* The call stacks of all the contexts of one name. */
struct lane {
    char *name;
    GArray *samples; /* of struct sample */
    uint64_t time;
    GHashTable *spots; /* by frame number */
};

struct profile {
    GHashTable *frame_of; /* from an address to its frame number + 1 */
    GPtrArray *frames;    /* names */
    GPtrArray *lanes;
    GPtrArray *spots;
};

/* `functions` is from symbols_functions(). */
struct profile profile_build(const struct observation *observation,
                             const GArray *functions);

#endif
