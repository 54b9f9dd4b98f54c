/* SPDX-License-Identifier: MIT */
/* Variables and their types, from a guest's debug information. */
#ifndef TYPES_H
#define TYPES_H

#include "symbols.h"

/* A pointer to a structure, and where that structure keeps its name. */
struct named_pointer {
    uint32_t address;
    bool lacks_type; /* set also on failure, if that is the cause */
    bool has_name;
    bool name_is_pointer; /* or else an array */
    uint32_t name_offset;
};

/*
 * `path` is a variable, perhaps with members: "ch0.rlist.current". A plain
 * variable needs no debug information, but then has no name. The name is the
 * first text whose member has "name" in its own.
 */
bool types_find_pointer(const struct symbols *symbols, const char *path,
                        struct named_pointer *pointer, GError **error);

#endif
