/* SPDX-License-Identifier: MIT */
/* The paths of source files, as compilers on any system have written them. */
#ifndef PATHS_H
#define PATHS_H

#include "units.h"

/*
 * A file of the line table of the unit whose top DIE is `top`: absolute, with
 * '/' for '\' and without "..". Equal paths have one address, and last. NULL
 * gives NULL.
 */
const char *paths_resolve(Dwarf_Die *top, const char *file);

/* The same for an attribute such as DW_AT_decl_file, which may be NULL. */
const char *paths_of_attribute(const GArray *units, Dwarf_Attribute *file);

#endif
