/* SPDX-License-Identifier: MIT */
/* Source locations, from a program's symbols or as a recording kept them. */
#ifndef LOCATIONS_H
#define LOCATIONS_H

#include "../boards/boards.h"
#include "snapshot.h"

/* "function (file:line)", or as much of that as is known, or NULL. */
const char *usage_location(const struct usage *usage, uint32_t address);

/* The address in the call or instruction that began a span with IRQ off. */
static inline uint32_t masked_call(uint32_t address)
{
    return board->processor->instruction_before(address);
}

/* Fills in `masked_location` and `fault_location`, if they are NULL. */
void usage_find_locations(struct usage *usage);

/* Takes locations from the program at `path`, unless that is NULL, or fails. */
void usage_use_symbols(struct usage *usage, const char *path);

#endif
