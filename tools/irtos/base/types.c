/* SPDX-License-Identifier: MIT */
/* Variables and their types, through libdw. */
#include "types.h"

#include <string.h>

#include "input.h"
#include "units.h"

static bool follow(Dwarf_Die *die, unsigned name, Dwarf_Die *target)
{
    Dwarf_Attribute attribute;

    return dwarf_formref_die(dwarf_attr_integrate(die, name, &attribute),
                             target);
}

/* Without typedefs and qualifiers. `type` may be `die`. */
static bool type_of(Dwarf_Die *die, Dwarf_Die *type)
{
    if (!follow(die, DW_AT_type, type) || dwarf_peel_type(type, type)) {
        return false;
    }

    /* -fdebug-types-section leaves a stub, which leads to a type unit. */
    follow(type, DW_AT_signature, type);
    return true;
}

/* The definition, in whichever unit has it. */
static bool find_global(GArray *units, int tag, const char *name,
                        Dwarf_Die *found)
{
    Dwarf_Die child;

    for (unsigned i = 0; units && name && i < units->len; i++) {
        FOR_EACH_CHILD(child, &g_array_index(units, struct unit, i).tree) {
            if (dwarf_tag(&child) == tag &&
                !g_strcmp0(dwarf_diename(&child), name) &&
                !dwarf_hasattr(&child, DW_AT_declaration)) {
                *found = child;
                return true;
            }
        }
    }
    return false;
}

/* DWARF 2 has an expression where later versions have a number. */
static bool add_offset(Dwarf_Die *member, uint32_t *offset)
{
    Dwarf_Attribute attribute;
    Dwarf_Op *ops;
    size_t count;

    /* A union's members have none. */
    if (!dwarf_attr(member, DW_AT_data_member_location, &attribute)) {
        return true;
    }

    Dwarf_Word number;

    if (dwarf_formudata(&attribute, &number)) {
        if (dwarf_getlocation(&attribute, &ops, &count) || count != 1 ||
            ops->atom != DW_OP_plus_uconst) {
            return false;
        }
        number = ops->number;
    }
    *offset += number;
    return true;
}

static bool is_text_for_a_name(Dwarf_Die *member)
{
    Dwarf_Die type;

    return strcasestr(dwarf_diename(member), "name") &&
           type_of(member, &type) && type_of(&type, &type) &&
           dwarf_bytesize(&type) == 1;
}

/* Of members without a name, and base classes. A damaged file has circles. */
#define MAX_NESTING 8

/*
 * Makes `type` that of its member, and adds the member's offset. A NULL `name`
 * stands for the text that names a task.
 */
static bool enter_member(Dwarf_Die *type, const char *name, uint32_t *offset,
                         unsigned depth)
{
    Dwarf_Die member, inner;

    FOR_EACH_CHILD(member, type) {
        const char *own = dwarf_diename(&member);
        uint32_t sum = *offset;

        if ((dwarf_tag(&member) != DW_TAG_member &&
             dwarf_tag(&member) != DW_TAG_inheritance) ||
            dwarf_hasattr(&member, DW_AT_declaration) ||
            !type_of(&member, &inner) || !add_offset(&member, &sum)) {
            continue;
        }
        if (!own ? depth < MAX_NESTING &&
                       enter_member(&inner, name, &sum, depth + 1)
            : name ? g_str_equal(own, name)
                   : is_text_for_a_name(&member)) {
            *type = inner;
            *offset = sum;
            return true;
        }
    }
    return false;
}

static void find_name(GArray *units, Dwarf_Die *block,
                      struct named_pointer *pointer)
{
    if (dwarf_hasattr(block, DW_AT_declaration)) {
        find_global(units, dwarf_tag(block), dwarf_diename(block), block);
    }
    pointer->has_name = enter_member(block, NULL, &pointer->name_offset, 0);
    pointer->name_is_pointer = dwarf_tag(block) == DW_TAG_pointer_type;
}

bool types_find_pointer(const struct symbols *symbols, const char *path,
                        struct named_pointer *pointer, GError **error)
{
    g_auto(GStrv) names = g_strsplit(path, ".", -1);
    GArray *units = symbols_units(symbols);
    Dwarf_Die die;

    *pointer = (struct named_pointer){ 0 };
    if (!names[0] ||
        !symbols_find(symbols, names[0], &pointer->address, NULL)) {
        return input_error(error, "the program has no variable '%s'%s", path,
                           symbols_functions(symbols)->len
                               ? ""
                               : ", and no symbols at all; give the ELF file "
                                 "that the linker wrote with --elf");
    }
    if (!find_global(units, DW_TAG_variable, names[0], &die) ||
        !type_of(&die, &die)) {
        const char *dwo = units_missing_dwo(units);

        pointer->lacks_type = true;
        return !names[1] ||
               input_error(error, "to find %s, %s%s", path,
                           dwo ? "put back the .dwo files, such as "
                               : "build the program with -g, and do not strip "
                                 "it",
                           dwo ?: "");
    }
    for (char **name = names + 1; *name; name++) {
        if (!enter_member(&die, *name, &pointer->address, 0)) {
            return input_error(error, "%s has no member '%s'", name[-1], *name);
        }
    }
    if (dwarf_tag(&die) != DW_TAG_pointer_type) {
        return input_error(error, "%s is not a pointer", path);
    }
    if (type_of(&die, &die)) {
        find_name(units, &die, pointer);
    }
    return true;
}
