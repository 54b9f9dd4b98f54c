/* SPDX-License-Identifier: MIT */
/* Variables and their types, through libdw. */
#include "types.h"

#include <dwarf.h>
#include <elfutils/libdw.h>
#include <string.h>

#include "input.h"

#define FOR_EACH_CHILD(child, parent)                     \
    for (int done = dwarf_child(parent, &(child)); !done; \
         done = dwarf_siblingof(&(child), &(child)))

/* Without typedefs and qualifiers. `type` may be `die`. */
static bool type_of(Dwarf_Die *die, Dwarf_Die *type)
{
    Dwarf_Attribute attribute;

    return dwarf_formref_die(dwarf_attr_integrate(die, DW_AT_type, &attribute),
                             type) &&
           !dwarf_peel_type(type, type);
}

static bool find_child(Dwarf_Die *parent, int tag, const char *name,
                       Dwarf_Die *found)
{
    Dwarf_Die child;

    FOR_EACH_CHILD(child, parent) {
        if (dwarf_tag(&child) == tag &&
            !g_strcmp0(dwarf_diename(&child), name) &&
            !dwarf_hasattr(&child, DW_AT_declaration)) {
            *found = child;
            return true;
        }
    }
    return false;
}

/* The definition, in whichever unit has it. */
static bool find_global(Dwarf *dwarf, int tag, const char *name,
                        Dwarf_Die *found)
{
    Dwarf_CU *unit = NULL;
    Dwarf_Die top;

    while (dwarf && name &&
           !dwarf_get_units(dwarf, unit, &unit, NULL, NULL, &top, NULL)) {
        if (find_child(&top, tag, name, found)) {
            return true;
        }
    }
    return false;
}

static uint32_t offset_of(Dwarf_Die *member)
{
    Dwarf_Attribute attribute;
    Dwarf_Word offset = 0;

    dwarf_formudata(dwarf_attr(member, DW_AT_data_member_location, &attribute),
                    &offset);
    return offset;
}

static void find_name(Dwarf *dwarf, Dwarf_Die *block,
                      struct named_pointer *pointer)
{
    Dwarf_Die member, type, element;

    if (dwarf_hasattr(block, DW_AT_declaration)) {
        find_global(dwarf, DW_TAG_structure_type, dwarf_diename(block), block);
    }
    FOR_EACH_CHILD(member, block) {
        const char *name = dwarf_diename(&member);

        if (name && strcasestr(name, "name") && type_of(&member, &type) &&
            type_of(&type, &element) && dwarf_bytesize(&element) == 1) {
            pointer->has_name = true;
            pointer->name_is_pointer = dwarf_tag(&type) == DW_TAG_pointer_type;
            pointer->name_offset = offset_of(&member);
            return;
        }
    }
}

bool types_find_pointer(const struct symbols *symbols, const char *path,
                        struct named_pointer *pointer, GError **error)
{
    g_auto(GStrv) names = g_strsplit(path, ".", -1);
    Dwarf *dwarf = symbols_dwarf(symbols);
    Dwarf_Die die;

    *pointer = (struct named_pointer){ 0 };
    if (!names[0] ||
        !symbols_find(symbols, names[0], &pointer->address, NULL)) {
        return input_error(error, "the program has no variable '%s'", path);
    }
    if (!find_global(dwarf, DW_TAG_variable, names[0], &die) ||
        !type_of(&die, &die)) {
        return !names[1] ||
               input_error(error, "to find %s, build the program with -g",
                           path);
    }
    for (char **name = names + 1; *name; name++) {
        if (!find_child(&die, DW_TAG_member, *name, &die)) {
            return input_error(error, "%s has no member '%s'", name[-1], *name);
        }
        pointer->address += offset_of(&die);
        type_of(&die, &die);
    }
    if (dwarf_tag(&die) != DW_TAG_pointer_type) {
        return input_error(error, "%s is not a pointer", path);
    }
    if (type_of(&die, &die)) {
        find_name(dwarf, &die, pointer);
    }
    return true;
}
