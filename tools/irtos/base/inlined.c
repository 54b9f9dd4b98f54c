/* SPDX-License-Identifier: MIT */
/* The calls that a compiler has inlined. */
#include "inlined.h"

#include <string.h>

#include "paths.h"
#include "symbols.h"

#define MAX_MACRO_BYTES 48
#define INSTRUCTION_BYTES 4

static Dwarf_Word number_of(Dwarf_Die *die, unsigned name)
{
    Dwarf_Attribute attribute;
    Dwarf_Word number;

    return dwarf_formudata(dwarf_attr_integrate(die, name, &attribute), &number)
               ? 0
               : number;
}

static const char *path_of(const GArray *units, Dwarf_Die *die, unsigned name)
{
    Dwarf_Attribute file;

    return paths_of_attribute(units, dwarf_attr_integrate(die, name, &file));
}

static uint32_t code_bytes(Dwarf_Die *call)
{
    Dwarf_Addr base, start, end;
    uint32_t bytes = 0;

    for (ptrdiff_t at = 0;
         (at = dwarf_ranges(call, at, &base, &start, &end)) > 0;) {
        bytes += end - start;
    }
    return bytes;
}

/*
 * armcc gives a call one range, from its first instruction to its last, though
 * its caller's and other calls' lie between. The line gives those away: it is
 * of the function that begins last before it. This is that beginning, or 0.
 */
static Dwarf_Word claim_to(const GArray *units, Dwarf_Die *function,
                           const struct source_frame *row)
{
    Dwarf_Word first = number_of(function, DW_AT_decl_line);

    return first <= (Dwarf_Word)row->line &&
                   path_of(units, function, DW_AT_decl_file) == row->path
               ? first
               : 0;
}

struct search {
    const GArray *units;
    uint32_t address;
    const struct source_frame *row;
    Dwarf_Die call;
};

/* Sets `call` to the outermost inlined call in `scope` that has the address. */
static void find_call(struct search *search, Dwarf_Die *scope)
{
    Dwarf_Die child;

    FOR_EACH_CHILD(child, scope) {
        if (dwarf_tag(&child) == DW_TAG_lexical_block) {
            find_call(search, &child);
        } else if (dwarf_tag(&child) == DW_TAG_inlined_subroutine &&
                   dwarf_haspc(&child, search->address) > 0 &&
                   (!search->call.addr ||
                    claim_to(search->units, &child, search->row) >
                        claim_to(search->units, &search->call, search->row))) {
            search->call = child;
        }
    }
}

unsigned inlined_expand(const GArray *units, uint32_t address,
                        struct source_frame *frames)
{
    const struct source_frame row = frames[0];
    Dwarf_Die chain[INLINED_MAX_FRAMES] = { row.function };
    unsigned count = 1;

    for (; count < INLINED_MAX_FRAMES; count++) {
        struct search search = { units, address, &row, { 0 } };

        find_call(&search, &chain[count - 1]);
        if (!search.call.addr) {
            break;
        }
        chain[count] = search.call;
    }
    while (count > 1 && claim_to(units, &chain[count - 2], &row) >
                            claim_to(units, &chain[count - 1], &row)) {
        count--;
    }

    unsigned used = 1;

    frames[0].function = chain[count - 1];
    for (unsigned i = count - 1; i; i--) {
        int line = number_of(&chain[i], DW_AT_call_line);
        const char *path = path_of(units, &chain[i], DW_AT_call_file);

        /* IAR does not say where a call is, so the callee's line must do. */
        if (line && path) {
            frames[used++] = (struct source_frame){ chain[i - 1], path, line };
        } else {
            frames[used - 1].function = chain[i - 1];
        }
    }
    return used;
}

static bool is_header(const char *path)
{
    const char *dot = path ? strrchr(path, '.') : NULL;

    return dot && g_ascii_tolower(dot[1]) == 'h' && !strchr(dot, '/');
}

static bool is_clangs(Dwarf_Die *die)
{
    Dwarf_Attribute producer;
    Dwarf_Die top;

    return dwarf_diecu(die, &top, NULL, NULL) &&
           strstr(dwarf_formstring(dwarf_attr(&top, DW_AT_producer, &producer))
                      ?: "",
                  "clang");
}

bool inlined_is_like_macro(const GArray *units, Dwarf_Die *call)
{
    uint32_t bytes = code_bytes(call);
    Dwarf_Word keyword = number_of(call, DW_AT_inline);

    /* Neither clang nor GCC with -flto records the keyword. */
    return dwarf_tag(call) == DW_TAG_inlined_subroutine &&
           bytes <= MAX_MACRO_BYTES &&
           (keyword >= DW_INL_declared_not_inlined ||
            is_header(path_of(units, call, DW_AT_decl_file)) ||
            (bytes <= INSTRUCTION_BYTES && (!keyword || is_clangs(call))));
}

static void list_call(const GArray *units, const char *name, Dwarf_Die *call,
                      GArray *list)
{
    struct source_code code = {
        .function = name,
        .path = path_of(units, call, DW_AT_decl_file),
    };
    Dwarf_Addr base, start, end;

    for (ptrdiff_t at = 0;
         code.path && (at = dwarf_ranges(call, at, &base, &start, &end)) > 0;) {
        code.start = code_address(start);
        code.end = code_address(end);
        g_array_append_val(list, code);
    }
}

void inlined_list(const GArray *units, const struct declarations *index,
                  GArray *list)
{
    GHashTableIter names;
    void *name;

    g_hash_table_iter_init(&names, index->code);
    while (g_hash_table_iter_next(&names, &name, NULL)) {
        FOR_EACH_NAMED(die, index->code, name)
        {
            if (dwarf_tag(die) == DW_TAG_inlined_subroutine &&
                !inlined_is_like_macro(units, die)) {
                list_call(units, name, die, list);
            }
        }
    }
}
