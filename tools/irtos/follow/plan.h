/* SPDX-License-Identifier: MIT */
/*
 * What to watch in a kernel, from the program's debug information.
 * observer/watch-rules.h explains blocks, shapes, fields and traps.
 */
#ifndef PLAN_H
#define PLAN_H

#include <observer/watch-rules.h>

#include "../observe/observe.h"

struct plan {
    const struct symbols *symbols;
    GArray *rules;                    /* of struct watch_rule */
    GArray *fields[WATCH_MAX_SHAPES]; /* those of the rules that are copied */
    char *missing;  /* the first thing that was needed and not found */
    unsigned traps; /* how many there are so far */

    struct field name;                      /* of a task; see plan_name() */
    struct field names[WATCH_MAX_SHAPES];   /* see plan_object_name() */
    GArray *holders;                        /* see plan_holders() */
    uint32_t block_bytes[WATCH_MAX_SHAPES]; /* see plan_type() */
    bool has_stacks;                        /* see plan_stacks() */
};

struct plan *plan_new(const struct symbols *symbols);
void plan_free(struct plan *plan);

/*
 * As types_find_variable() and types_find_member(). Versions of a kernel differ
 * in their names, so `type` and `paths` may be several with '|' between. What
 * is not found has 0 bytes, and is ignored by the calls below and read as 0. It
 * also makes the whole layout unknown, unless `paths` begins with '?'.
 */
struct field plan_variable(struct plan *plan, const char *paths);
struct field plan_member(struct plan *plan, const char *type,
                         const char *paths);

/* A member of a member, or of a variable, or of element `index` of either. */
struct field field_within(struct field outer, unsigned index,
                          struct field inner);

/* The type of a shape's blocks, which tells a variable from its first member.
 */
void plan_type(struct plan *plan, unsigned shape, const char *type);

/* Watches a field. What follows sets members of a struct watch_field. */
#define PLAN_WATCH(plan, of_shape, field, ...) \
    plan_watch(plan, field,                    \
               (struct watch_field){ .shape = of_shape, __VA_ARGS__ })
void plan_watch(struct plan *plan, struct field field, struct watch_field how);

/* Adopts a block from the start. */
void plan_block(struct plan *plan, unsigned shape, uint32_t address);

/*
 * Adds the next trap, which must have that `number`. It is set in the code of
 * `functions`, which have '|' between, and wherever they were inlined. Returns
 * false if the program has none of them.
 */
bool plan_trap(struct plan *plan, unsigned number, const char *functions,
               struct watch_trap trap);

/* Gives a scope to the code of `functions`, as plan_trap() finds it. */
void plan_scope(struct plan *plan, unsigned number, const char *functions);

/*
 * For tasks that have only a WATCH_STACK_POINTER: each static array of this
 * type is a stack. A task's view then needs none.
 */
void plan_stacks(struct plan *plan, const char *element_type);

/* The member of a task that has its name: characters, or a pointer to them. */
void plan_name(struct plan *plan, struct field name);

/*
 * The member of an object that points at its name. The kernel must store to it
 * only as it creates an object.
 */
void plan_object_name(struct plan *plan, unsigned shape, struct field name);

/*
 * Variables of these types, with '|' between, hold handles. One gives its name
 * to a task or an object that has no other.
 */
void plan_holders(struct plan *plan, const char *types);

#endif
