/* SPDX-License-Identifier: MIT */
/* Variables and their types, from a guest's debug information. */
#ifndef TYPES_H
#define TYPES_H

#include "ranges.h"
#include "symbols.h"

/*
 * An object or a member. `bytes` is of one element if it is an array, whose
 * `count` is then its length, or 0 if it has none, and otherwise 1.
 * `is_pointer`, `is_signed` and `is_float` are of the element too.
 */
struct field {
    uint32_t offset, bytes, count;
    bool is_pointer, is_signed, is_float, is_array;
};

/*
 * `path` is a variable with members and indices, "_kernel.cpus[0].current", and
 * `offset` is its address. A plain variable needs no debug information.
 */
bool types_find_variable(const struct symbols *symbols, const char *path,
                         struct field *field);

/* Fails with the reason why types_find_variable() has. */
bool types_explain(const struct symbols *symbols, const char *path,
                   GError **error);

/*
 * `type` is a struct's tag or a typedef's name, or "*" and a variable's path
 * for what that points to. `member` is a path such as "items[1].next", which
 * may pass through members without a name; "" is the whole type. A bit field is
 * found only if it is made of whole bytes.
 */
bool types_find_member(const struct symbols *symbols, const char *type,
                       const char *member, struct field *field);

bool types_find_enumerator(const struct symbols *symbols, const char *name,
                           int64_t *value);

/*
 * Of struct code_range, by rising address: the function's own code, its clones
 * such as NAME.part.0, and every place where it was inlined. Never NULL.
 */
GArray *types_code_of(const struct symbols *symbols, const char *function);

struct holder {
    uint32_t address, bytes;
    char *name; /* such as "app.queues[2]"; freed with the array */
};

/*
 * Of struct holder: the static pointers, up to 256 in one variable, whose type
 * or whose target's type has one of the names, as a tag or a typedef.
 */
GArray *types_find_holders(const struct symbols *symbols,
                           const char *const *type_names);

/* Likewise, the static arrays whose elements have a type. */
GArray *types_find_arrays(const struct symbols *symbols,
                          const char *element_type);

/*
 * The outermost static variable, element or member that starts at an address,
 * such as "radio.lock", or NULL. It has `bytes` bytes, unless that is 0 or the
 * variable has only a symbol. The caller frees it.
 */
char *types_name_at(const struct symbols *symbols, uint32_t address,
                    uint32_t bytes);

/* A pointer to a structure, and where that structure keeps its name. */
struct named_pointer {
    uint32_t address;
    bool lacks_type; /* set also on failure, if that is the cause */
    bool has_name;
    bool name_is_pointer; /* or else an array */
    uint32_t name_offset;
};

/*
 * `path` is as for types_find_variable(). The name is the first text whose
 * member has "name" in its own.
 */
bool types_find_pointer(const struct symbols *symbols, const char *path,
                        struct named_pointer *pointer, GError **error);

#endif
