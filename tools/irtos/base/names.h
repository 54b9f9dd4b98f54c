/* SPDX-License-Identifier: MIT */
/* From a symbol to the name that its source has. */
#ifndef NAMES_H
#define NAMES_H

#include <stdbool.h>

/* Whether it is a C++ compiler's. */
static inline bool names_is_mangled(const char *symbol)
{
    return symbol[0] == '_' && symbol[1] == 'Z';
}

/*
 * In UTF-8, demangled, and without parameters or a compiler's suffix such as
 * ".lto_priv.0". The caller frees it.
 */
char *names_from_symbol(const char *symbol);

#endif
