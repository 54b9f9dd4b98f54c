/* SPDX-License-Identifier: MIT */
/* An index of what a program's DWARF declares, made in one pass over it. */
#include "declarations.h"

#include "sorted.h"

/* Of namespaces, blocks and inlined calls. */
#define MAX_SCOPES 200

struct reader {
    struct declarations *index;
    const struct code_at_zero *zero;
};

enum scope {
    SCOPE_GLOBAL,
    SCOPE_LINKED_CODE,
    SCOPE_OTHER_CODE, /* discarded, or the pattern for inlined calls */
};

static void add_named(GHashTable *table, Dwarf_Die *die)
{
    const char *name = dwarf_diename(die);
    GArray *dies = name ? g_hash_table_lookup(table, name) : NULL;

    if (name && !dies) {
        dies = g_array_new(FALSE, FALSE, sizeof *die);
        g_hash_table_insert(table, (char *)name, dies);
    }
    if (dies) {
        g_array_append_val(dies, *die);
    }
}

/* clang merges variables, and gives each as an address plus an offset. */
static bool fixed_address(Dwarf_Die *variable, uint32_t *address)
{
    Dwarf_Attribute location, indexed;
    Dwarf_Block block;
    Dwarf_Op *ops;
    size_t count;

    if (!dwarf_attr(variable, DW_AT_location, &location) ||
        dwarf_formblock(&location, &block) || !block.length ||
        (*block.data != DW_OP_addr && *block.data != DW_OP_addrx &&
         *block.data != DW_OP_GNU_addr_index) ||
        dwarf_getlocation(&location, &ops, &count) || count > 2 ||
        (count == 2 && ops[1].atom != DW_OP_plus_uconst)) {
        return false;
    }

    Dwarf_Addr base = ops->number;

    if (ops->atom != DW_OP_addr &&
        (dwarf_getlocation_attr(&location, ops, &indexed) ||
         dwarf_formaddr(&indexed, &base))) {
        return false;
    }
    *address = base + (count == 2 ? ops[1].number : 0);
    return !discarded_is_tombstone(base);
}

static void add_variable(struct declarations *index, Dwarf_Die *die,
                         enum scope scope)
{
    struct variable variable = { .die = *die };

    if (fixed_address(die, &variable.address)) {
        g_array_append_val(index->variables, variable);
    }
    if (scope == SCOPE_GLOBAL) {
        add_named(index->globals, die);
    }
}

static void add_type(struct declarations *index, Dwarf_Die *type)
{
    Dwarf_Die child;

    if (dwarf_hasattr(type, DW_AT_declaration)) {
        return;
    }
    add_named(index->types, type);
    if (dwarf_tag(type) == DW_TAG_enumeration_type) {
        FOR_EACH_CHILD(child, type) {
            add_named(index->enumerators, &child);
        }
    }
}

static void add_scope(const struct reader *reader, Dwarf_Die *parent,
                      enum scope scope, unsigned depth)
{
    Dwarf_Die die;

    if (depth == MAX_SCOPES) {
        return;
    }
    FOR_EACH_CHILD(die, parent) {
        enum scope inner = scope;

        switch (dwarf_tag(&die)) {
        case DW_TAG_variable:
            add_variable(reader->index, &die, scope);
            break;
        case DW_TAG_class_type:
        case DW_TAG_enumeration_type:
        case DW_TAG_structure_type:
        case DW_TAG_typedef:
        case DW_TAG_union_type:
            add_type(reader->index, &die);
            break;
        case DW_TAG_subprogram:
            inner = discarded_is_linked(reader->zero, &die) ? SCOPE_LINKED_CODE
                                                            : SCOPE_OTHER_CODE;
            G_GNUC_FALLTHROUGH;
        case DW_TAG_inlined_subroutine:
            if (inner == SCOPE_LINKED_CODE) {
                add_named(reader->index->code, &die);
            }
            G_GNUC_FALLTHROUGH;
        case DW_TAG_lexical_block:
        case DW_TAG_namespace:
            add_scope(reader, &die, inner, depth + 1);
            break;
        default:
            break;
        }
    }
}

struct declarations *declarations_read(GArray *units,
                                       const struct code_at_zero *zero)
{
    struct reader reader = { g_new(struct declarations, 1), zero };

    *reader.index = (struct declarations){
        .variables = g_array_new(FALSE, FALSE, sizeof(struct variable)),
        .globals = g_hash_table_new(g_str_hash, g_str_equal),
        .types = g_hash_table_new(g_str_hash, g_str_equal),
        .enumerators = g_hash_table_new(g_str_hash, g_str_equal),
        .code = g_hash_table_new(g_str_hash, g_str_equal),
    };
    for (unsigned i = 0; units && i < units->len; i++) {
        add_scope(&reader, &g_array_index(units, struct unit, i).tree,
                  SCOPE_GLOBAL, 0);
    }
    g_array_sort(reader.index->variables, sorted_by_address);
    return reader.index;
}

const GArray *declarations_named(GHashTable *table, const char *name)
{
    static const GArray none;

    return (name ? g_hash_table_lookup(table, name) : NULL) ?: &none;
}
