/* SPDX-License-Identifier: MIT */
/* The compilation units of a program's DWARF, whether split or not. */
#include "units.h"

/* Before DWARF 5 the attribute was an extension. */
static const char *dwo_name(Dwarf_Die *top)
{
    Dwarf_Attribute name;

    return dwarf_formstring(dwarf_attr(top, DW_AT_dwo_name, &name)
                                ?: dwarf_attr(top, DW_AT_GNU_dwo_name, &name));
}

GArray *units_read(Dwarf *dwarf)
{
    GArray *units = g_array_new(FALSE, FALSE, sizeof(struct unit));
    Dwarf_CU *at = NULL;
    struct unit unit;
    uint8_t kind;

    while (dwarf && !dwarf_get_units(dwarf, at, &at, NULL, &kind, &unit.top,
                                     &unit.tree)) {
        bool is_split = kind == DW_UT_skeleton && unit.tree.addr;

        if (unit.top.addr) {
            unit.tree = is_split ? unit.tree : unit.top;
            unit.missing_dwo = is_split ? NULL : dwo_name(&unit.top);
            g_array_append_val(units, unit);
        }
    }
    return units;
}

const char *units_missing_dwo(const GArray *units)
{
    for (unsigned i = 0; i < units->len; i++) {
        if (g_array_index(units, struct unit, i).missing_dwo) {
            return g_array_index(units, struct unit, i).missing_dwo;
        }
    }
    return NULL;
}
