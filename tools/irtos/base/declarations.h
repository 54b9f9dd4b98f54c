/* SPDX-License-Identifier: MIT */
/* An index of what a program's DWARF declares, made in one pass over it. */
#ifndef DECLARATIONS_H
#define DECLARATIONS_H

#include "discarded.h"

struct variable {
    uint32_t address;
    Dwarf_Die die;
};

struct declarations {
    GArray *variables;       /* with a fixed address, by rising address */
    GHashTable *globals;     /* by name, also those that are only declared */
    GHashTable *types;       /* by tag or typedef; none is a mere declaration */
    GHashTable *enumerators; /* by name */
    GHashTable *code;        /* linked functions and inlined calls, by name */
};

/* `units` may be NULL. */
struct declarations *declarations_read(GArray *units,
                                       const struct code_at_zero *zero);

/* Of Dwarf_Die: what one of the tables has under a name. Never NULL. */
const GArray *declarations_named(GHashTable *table, const char *name);

#define FOR_EACH_NAMED(die, table, name)                              \
    for (const GArray *all_ = declarations_named(table, name); all_;  \
         all_ = NULL)                                                 \
        for (Dwarf_Die *die = (void *)all_->data,                     \
                       *end_ = all_->len ? (die) + all_->len : (die); \
             (die) != end_; (die)++)

#endif
