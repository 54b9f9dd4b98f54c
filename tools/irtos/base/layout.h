/* SPDX-License-Identifier: MIT */
/* Where the members and elements of an object are, by its DWARF type. */
#ifndef LAYOUT_H
#define LAYOUT_H

#include "declarations.h"

/* Of typedefs, members and arrays. A damaged file has circles. */
#define LAYOUT_MAX_DEPTH 16

struct object {
    const struct declarations *index;
    uint32_t offset;    /* or its address */
    Dwarf_Die declared; /* the type as it was written */
    Dwarf_Die type;     /* complete, without typedefs and qualifiers */
    unsigned dimension; /* how many of an array's have been indexed */
    uint32_t bit_field_bytes;
};

/* Each function that returns false leaves its result in any state. */

/* An object of a type, or of the type of a variable or a member. */
bool layout_of_type(const struct declarations *index, Dwarf_Die *type,
                    uint32_t offset, struct object *object);
bool layout_of(const struct declarations *index, Dwarf_Die *die,
               uint32_t offset, struct object *object);

/* 0 if that is not known. */
uint32_t layout_bytes(struct object *object);

bool layout_is_pointer(struct object *object);
bool layout_is_signed(struct object *object);
bool layout_is_float(struct object *object);

/* What a pointer points to, at offset 0. False for void. */
bool layout_target(struct object *pointer, struct object *target);

/* Element 0, if `array` is one. A `count` of 0 is not known. */
bool layout_element(struct object *array, struct object *element,
                    uint32_t *count);

/*
 * `child` is any child of the type of `parent`. True for a data member or a
 * base class, but not for a bit field that shares a byte.
 */
bool layout_member(struct object *parent, Dwarf_Die *child,
                   struct object *member);

/* Whether the type, or a typedef on the way to it, has one of the names. */
bool layout_is_named(struct object *object, const char *const *names);

#endif
