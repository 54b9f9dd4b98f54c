/* SPDX-License-Identifier: MIT */
/* The compilation units of a program's DWARF, whether split or not. */
#ifndef UNITS_H
#define UNITS_H

#include <dwarf.h>
#include <elfutils/libdw.h>
#include <glib.h>
#include <stdbool.h>

#define FOR_EACH_CHILD(child, parent)                     \
    for (int done = dwarf_child(parent, &(child)); !done; \
         done = dwarf_siblingof(&(child), &(child)))

struct unit {
    Dwarf_Die top;           /* has the line table */
    Dwarf_Die tree;          /* has the declarations: `top`, or its .dwo's */
    const char *missing_dwo; /* the file that should have them, or NULL */
};

/* Of struct unit. `dwarf` may be NULL. */
GArray *units_read(Dwarf *dwarf);

/* The first .dwo file that is missing or is of another build, or NULL. */
const char *units_missing_dwo(const GArray *units);

#endif
