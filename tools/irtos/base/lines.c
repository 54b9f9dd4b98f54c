/* SPDX-License-Identifier: MIT */
/*
 * From an address in a guest's code to a line of its source.
 *
 * The line tables say which unit has an address. libdw would ask
 * .debug_aranges, which clang does not write.
 */
#include "lines.h"

#include "message.h"
#include "paths.h"
#include "sorted.h"

struct body {
    uint32_t start, bytes;
    Dwarf_Die function;
};

struct lines {
    const struct code_at_zero *zero;
    const GArray *units;
    GArray *sequences;
    bool has_warned;
    GHashTable *bodies; /* a GArray for each unit that has been asked for */
};

struct lines *lines_read(GArray *units, const Elf_Data *debug_line,
                         const struct code_at_zero *zero)
{
    struct lines *lines = g_new(struct lines, 1);

    *lines = (struct lines){
        .zero = zero,
        .units = units,
        .sequences = g_array_new(FALSE, FALSE, sizeof(struct sequence)),
        .bodies = g_hash_table_new(NULL, NULL),
    };
    for (unsigned i = 0; debug_line && i < units->len; i++) {
        struct unit *unit = &g_array_index(units, struct unit, i);

        if (dwarf_tag(&unit->top) != DW_TAG_type_unit) {
            sequences_read(debug_line, unit, lines->sequences);
        }
    }
    g_array_sort(lines->sequences, sorted_by_address);
    discarded_drop_lines(zero, lines->sequences);
    return lines;
}

/* A namespace, a class or another function may hold a function. */
static void add_bodies(const struct lines *lines, Dwarf_Die *parent,
                       GArray *bodies)
{
    Dwarf_Die child;
    Dwarf_Addr base, start, end;

    FOR_EACH_CHILD(child, parent) {
        for (ptrdiff_t at = 0;
             dwarf_tag(&child) == DW_TAG_subprogram &&
             (at = dwarf_ranges(&child, at, &base, &start, &end)) > 0;) {
            if (start > 1 || discarded_is_kept(lines->zero, &child)) {
                struct body body = { start, end - start, child };

                g_array_append_val(bodies, body);
            }
        }
        add_bodies(lines, &child, bodies);
    }
}

static GArray *bodies_of(struct lines *lines, struct unit *unit)
{
    GArray *bodies = g_hash_table_lookup(lines->bodies, unit);

    if (!bodies) {
        bodies = g_array_new(FALSE, FALSE, sizeof(struct body));
        add_bodies(lines, &unit->tree, bodies);
        g_array_sort(bodies, sorted_by_address);
        g_hash_table_insert(lines->bodies, unit, bodies);
    }
    return bodies;
}

static struct body *body_at(struct lines *lines, struct unit *unit,
                            uint32_t address)
{
    struct body *body = sorted_find(bodies_of(lines, unit), address);

    return body && address - body->start < body->bytes ? body : NULL;
}

static struct unit *unit_at(struct lines *lines, uint32_t address)
{
    const struct sequence *sequence = sorted_find(lines->sequences, address);

    if (!sequence || address - sequence->start >= sequence->bytes) {
        return NULL;
    }

    /*
     * IAR's may run on over what was linked next. The unit's range cannot
     * decide alone, since strict DWARF 2 gives it only one of its sections.
     */
    struct unit *unit = sequence->unit;
    Dwarf_Addr end;

    return !dwarf_highpc(&unit->top, &end) && address >= end &&
                   bodies_of(lines, unit)->len && !body_at(lines, unit, address)
               ? NULL
               : unit;
}

/* Strict DWARF 2 has no line for a call, and only one range of its code. */
static bool has_call_without_line(Dwarf_Die *scope)
{
    Dwarf_Die child;

    FOR_EACH_CHILD(child, scope) {
        if (dwarf_tag(&child) == DW_TAG_inlined_subroutine
                ? !dwarf_hasattr(&child, DW_AT_call_line)
                : dwarf_tag(&child) == DW_TAG_lexical_block &&
                      has_call_without_line(&child)) {
            return true;
        }
    }
    return false;
}

/* Any line in such a function may be that of an inlined one. */
static bool hides_calls(struct lines *lines, struct body *body)
{
    Dwarf_Half version = 0;

    if (!dwarf_cu_die(body->function.cu, &(Dwarf_Die){ 0 }, &version, NULL,
                      NULL, NULL, NULL, NULL) ||
        version != 2 || !has_call_without_line(&body->function)) {
        return false;
    }
    if (!lines->has_warned) {
        warn("the debug information does not say where inlined code was "
             "called, so a function that has some gets no lines; build without "
             "-gstrict-dwarf, or with -gdwarf-3 or later");
    }
    return lines->has_warned = true;
}

/* The index of the first row at an address that ends no sequence. */
static size_t first_row(Dwarf_Lines *rows, size_t count, uint32_t address)
{
    size_t low = 0, high = count;

    while (low < high) {
        size_t middle = (low + high) / 2;
        Dwarf_Line *row = dwarf_onesrcline(rows, middle);
        Dwarf_Addr start = 0;
        bool is_end = false;

        dwarf_lineaddr(row, &start);
        dwarf_lineendsequence(row, &is_end);
        if (start < address || (start == address && is_end)) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

/*
 * The function before may leave a row at its end, which is no statement, and
 * which libdw sorts among the first rows of the next.
 */
static Dwarf_Line *row_at(struct unit *unit, uint32_t address)
{
    Dwarf_Line *found = dwarf_getsrc_die(&unit->top, address), *row;
    Dwarf_Addr start, at;
    Dwarf_Lines *rows;
    size_t count;
    bool is;

    if (dwarf_lineaddr(found, &start) ||
        dwarf_getsrclines(&unit->top, &rows, &count)) {
        return found;
    }

    size_t i = first_row(rows, count, start);

    if (!i || dwarf_lineaddr(dwarf_onesrcline(rows, i - 1), &at) ||
        at != start) {
        return found;
    }
    for (; (row = dwarf_onesrcline(rows, i)) && !dwarf_lineaddr(row, &at) &&
           at == start;
         i++) {
        found = !dwarf_linebeginstatement(row, &is) && is ? row : found;
    }
    return found;
}

unsigned lines_find(struct lines *lines, uint32_t address,
                    struct source_frame *frames)
{
    struct unit *unit = unit_at(lines, address);
    Dwarf_Line *row = unit ? row_at(unit, address) : NULL;

    if (!row) {
        return 0;
    }
    *frames = (struct source_frame){
        .path = paths_resolve(&unit->top, dwarf_linesrc(row, NULL, NULL)),
    };
    if (!frames->path || dwarf_lineno(row, &frames->line)) {
        return 0;
    }

    struct body *body = body_at(lines, unit, address);

    if (!body) {
        return 1;
    }
    if (hides_calls(lines, body)) {
        frames->line = 0;
        return 1;
    }
    frames->function = body->function;
    return inlined_expand(lines->units, address, frames);
}

/* Its first row may be an inlined function's, where there is no prologue. */
const char *lines_file_of_function(struct lines *lines, uint32_t address)
{
    struct unit *unit = unit_at(lines, address);
    struct body *body = unit ? body_at(lines, unit, address) : NULL;
    Dwarf_Attribute file;
    const char *path =
        body ? paths_of_attribute(lines->units,
                                  dwarf_attr_integrate(&body->function,
                                                       DW_AT_decl_file, &file))
             : NULL;

    return path || !unit
               ? path
               : paths_resolve(&unit->top, dwarf_linesrc(row_at(unit, address),
                                                         NULL, NULL));
}
