/* SPDX-License-Identifier: MIT */
/*
 * The debug information of code that the linker has discarded.
 *
 * --gc-sections leaves that information in the file, with 0 as the code's
 * address. In a program that is linked for flash it then covers real code. At
 * most one line sequence and one frame entry at 0 are true.
 */
#include "discarded.h"

#include <string.h>

static void move_away(uint8_t *address_field)
{
    memset(address_field, 0xFF, sizeof(uint32_t));
}

bool discarded_is_kept(const struct code_at_zero *zero, Dwarf_Die *die)
{
    static const unsigned names[] = { DW_AT_linkage_name,
                                      DW_AT_MIPS_linkage_name, DW_AT_name };

    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        Dwarf_Attribute attribute;
        const char *name =
            dwarf_formstring(dwarf_attr_integrate(die, names[i], &attribute));

        if (name) {
            return g_hash_table_contains(zero->names, name);
        }
    }
    return false;
}

bool discarded_is_linked(const struct code_at_zero *zero, Dwarf_Die *function)
{
    Dwarf_Addr base, start, end;

    return dwarf_ranges(function, 0, &base, &start, &end) > 0 &&
           (!discarded_is_tombstone(start) ||
            (start <= 1 && discarded_is_kept(zero, function)));
}

enum claim {
    NO_CLAIM,
    MAY_HAVE_IT, /* as an assembler need not describe its labels */
    NAMES_IT
};

/* clang puts a function inside its namespace. */
static enum claim claim_in(const struct code_at_zero *zero, Dwarf_Die *scope,
                           enum claim claim)
{
    Dwarf_Die child;
    Dwarf_Addr start;

    FOR_EACH_CHILD(child, scope) {
        if (dwarf_tag(&child) == DW_TAG_namespace) {
            claim = claim_in(zero, &child, claim);
        } else if (!dwarf_lowpc(&child, &start) && start <= 1) {
            claim = discarded_is_kept(zero, &child)          ? NAMES_IT
                    : dwarf_tag(&child) == DW_TAG_subprogram ? NO_CLAIM
                                                             : claim;
        }
        if (claim == NAMES_IT) {
            break;
        }
    }
    return claim;
}

static enum claim claim_to_zero(const struct code_at_zero *zero,
                                struct unit *unit)
{
    return claim_in(zero, &unit->tree,
                    dwarf_srclang(&unit->tree) == DW_LANG_Mips_Assembler
                        ? MAY_HAVE_IT
                        : NO_CLAIM);
}

/*
 * Of the first `count` sequences, the true one, or NULL. The true sequence ends
 * before the next begins.
 */
static const struct sequence *choose(const struct code_at_zero *zero,
                                     const GArray *sequences, unsigned count)
{
    const struct sequence *all = (void *)sequences->data, *best = NULL;
    uint32_t room = count < sequences->len ? all[count].start : UINT32_MAX;
    enum claim claim = NO_CLAIM;
    uint64_t best_rank = 0;

    for (unsigned i = 0; i < count; i++) {
        if (!i || all[i].unit != all[i - 1].unit) {
            claim = claim_to_zero(zero, all[i].unit);
        }

        uint64_t rank = (uint64_t)claim << 33 |
                        (uint64_t)(all[i].bytes == zero->bytes) << 32 |
                        all[i].bytes;

        if (claim && all[i].bytes <= room && rank > best_rank) {
            best = &all[i];
            best_rank = rank;
        }
    }
    return best;
}

void discarded_drop_lines(const struct code_at_zero *zero, GArray *sequences)
{
    struct sequence *all = (void *)sequences->data;
    unsigned count = 0;

    while (count < sequences->len && !all[count].start) {
        count++;
    }

    const struct sequence *kept =
        g_hash_table_size(zero->names) ? choose(zero, sequences, count) : NULL;

    for (unsigned i = 0; i < count; i++) {
        if (&all[i] != kept) {
            move_away(all[i].start_field);
        }
    }
    if (kept) {
        all[--count] = *kept;
    }
    g_array_remove_range(sequences, 0, count);
}

void discarded_drop_frames(const struct code_at_zero *zero, Elf *elf,
                           Elf_Data *debug_frame)
{
    const unsigned char *ident = (void *)elf_getident(elf, NULL);
    Dwarf_CFI_Entry entry;
    uint32_t range[2]; /* the start and the length */

    for (Dwarf_Off at = 0;
         !dwarf_next_cfi(ident, debug_frame, false, at, &at, &entry);) {
        if (!dwarf_cfi_cie_p(&entry) &&
            entry.fde.start + sizeof range <= entry.fde.end) {
            memcpy(range, entry.fde.start, sizeof range);
            if (!range[0] && range[1] != zero->bytes) {
                move_away((uint8_t *)entry.fde.start);
            }
        }
    }
}

GBytes *discarded_clear_zero(Elf *elf)
{
    const Elf32_Ehdr *file = elf32_getehdr(elf);
    char *copy = NULL;
    size_t bytes = 0;

    for (Elf_Scn *scn = NULL; (scn = elf_nextscn(elf, scn));) {
        const Elf32_Shdr *header = elf32_getshdr(scn);
        size_t at = file->e_shoff + elf_ndxscn(scn) * sizeof *header;

        if (!header || header->sh_addr || !(header->sh_flags & SHF_ALLOC)) {
            continue;
        }
        if (!copy) {
            const char *raw = elf_rawfile(elf, &bytes);

            copy = raw ? g_memdup2(raw, bytes) : NULL;
        }
        if (copy && at + sizeof *header <= bytes) {
            Elf32_Shdr moved = *header;
            uint32_t cut = MIN(moved.sh_size, sizeof(uint32_t));

            moved.sh_addr += sizeof(uint32_t);
            moved.sh_offset += cut;
            moved.sh_size -= cut;
            memcpy(copy + at, &moved, sizeof moved);
        }
    }
    return copy ? g_bytes_new_take(copy, bytes) : NULL;
}
