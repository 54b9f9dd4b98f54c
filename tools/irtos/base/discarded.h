/* SPDX-License-Identifier: MIT */
/* The debug information of code that the linker has discarded. */
#ifndef DISCARDED_H
#define DISCARDED_H

#include "sequences.h"

/* What is really at address 0, by the symbol table. */
struct code_at_zero {
    GHashTable *names; /* a set, which is empty if there is no code */
    uint32_t bytes;    /* of the function, or 0 if that is not known */
};

/* Whether a subprogram or a label at address 0 is the code that is there. */
bool discarded_is_kept(const struct code_at_zero *zero, Dwarf_Die *die);

/* What linkers give as the address of something that they have discarded. */
static inline bool discarded_is_tombstone(uint32_t address)
{
    return address <= 1 || address >= UINT32_MAX - 1;
}

/* Whether a subprogram has code in the program. */
bool discarded_is_linked(const struct code_at_zero *zero, Dwarf_Die *function);

/*
 * The functions below move discarded code's entries out of the address space,
 * in the memory that libdw has yet to read. `sequences` is by rising address,
 * and loses those entries too.
 */
void discarded_drop_lines(const struct code_at_zero *zero, GArray *sequences);
void discarded_drop_frames(const struct code_at_zero *zero, Elf *elf,
                           Elf_Data *debug_frame);

/* As symbols_copy_without_zero(), whatever is at 0. */
GBytes *discarded_clear_zero(Elf *elf);

#endif
