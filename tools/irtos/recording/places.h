/* SPDX-License-Identifier: MIT */
/* Places in the code, from a program's symbols or as a recording kept them. */
#ifndef PLACES_H
#define PLACES_H

#include "snapshot.h"

/* "function (file:line)", or as much of that as is known, or NULL. */
const char *usage_place(const struct usage *usage, uint32_t address);

/* The same, or else the address. Free it. */
char *usage_place_text(const struct usage *usage, uint32_t address);

/* The address in the call or instruction that began a span with IRQ off. */
static inline uint32_t masked_call(uint32_t address)
{
    return (address & ~1U) - 2;
}

/*
 * Fills in the places of the longest span and of the fault, if it lacks them.
 */
void usage_find_places(struct usage *usage);

/*
 * Takes the places from a program, unless `path` is NULL. Fails if it is none.
 */
void usage_use_symbols(struct usage *usage, const char *path);

#endif
