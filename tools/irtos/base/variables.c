/* SPDX-License-Identifier: MIT */
/* The names of the static objects at an address, or of a type. */
#include <string.h>

#include "layout.h"
#include "sorted.h"
#include "types.h"

#define MAX_HOLDERS_IN_VARIABLE 256
#define MAX_HOLDERS 8192

/* Of members and elements in one variable, which unions multiply. */
#define MAX_VISITS 20000

/* Only the symbol of a C++ variable has its namespace or its class. */
static GString *variable_name(const struct symbols *symbols,
                              struct variable *variable)
{
    const char *symbol = symbols_variable_at(symbols, variable->address);
    const char *own = dwarf_diename(&variable->die);
    g_autofree char *name = names_from_symbol(
        symbol && (!own || names_is_mangled(symbol)) ? symbol
                                                           : own ?: "");

    return g_string_new(name);
}

static void append_member(GString *name, Dwarf_Die *member)
{
    if (dwarf_diename(member)) {
        g_string_append_printf(name, ".%s", dwarf_diename(member));
    }
}

struct search {
    bool (*matches)(struct object *object, const char *const *type_names);
    const char *const *type_names;
    GArray *holders;
    GString *name;
    unsigned limit, visits; /* for this variable */
};

static bool is_holder(struct object *pointer, const char *const *type_names)
{
    struct object target;

    return layout_is_pointer(pointer) &&
           (layout_is_named(pointer, type_names) ||
            (layout_target(pointer, &target) &&
             layout_is_named(&target, type_names)));
}

/* Of an array of arrays, only the innermost are. */
static bool is_array(struct object *array, const char *const *type_names)
{
    struct object element, inner;
    uint32_t count;

    return layout_element(array, &element, &count) &&
           !layout_element(&element, &inner, &count) &&
           layout_is_named(&element, type_names);
}

static void add_holders(struct search *search, struct object *object,
                        unsigned depth)
{
    size_t length = search->name->len;
    unsigned before = search->holders->len;
    struct object inner;
    uint32_t count;
    Dwarf_Die child;

    if (depth == LAYOUT_MAX_DEPTH || before >= search->limit ||
        ++search->visits > MAX_VISITS) {
        return;
    }
    if (search->matches(object, search->type_names)) {
        struct holder holder = { object->offset, layout_bytes(object),
                                 g_utf8_make_valid(search->name->str, -1) };

        g_array_append_val(search->holders, holder);
    } else if (layout_element(object, &inner, &count)) {
        /* The search ends at an element that adds nothing. */
        for (uint32_t i = 0; i < count && search->holders->len >= before + i;
             i++) {
            g_string_append_printf(search->name, "[%u]", i);
            add_holders(search, &inner, depth + 1);
            g_string_truncate(search->name, length);
            inner.offset += layout_bytes(&inner);
        }
    } else {
        FOR_EACH_CHILD(child, &object->type) {
            if (layout_member(object, &child, &inner)) {
                append_member(search->name, &child);
                add_holders(search, &inner, depth + 1);
                g_string_truncate(search->name, length);
            }
        }
    }
}

static void clear_holder(void *holder)
{
    g_free(((struct holder *)holder)->name);
}

static GArray *find_all(const struct symbols *symbols,
                        bool (*matches)(struct object *, const char *const *),
                        const char *const *type_names)
{
    const struct declarations *index = symbols_declarations(symbols);
    struct variable *all = (void *)index->variables->data;
    GArray *holders = g_array_new(FALSE, FALSE, sizeof(struct holder));
    struct object object;

    g_array_set_clear_func(holders, clear_holder);
    for (unsigned i = 0; i < index->variables->len; i++) {
        if ((!i || all[i].address != all[i - 1].address) &&
            layout_of(index, &all[i].die, all[i].address, &object)) {
            g_autoptr(GString) name = variable_name(symbols, &all[i]);
            struct search search = {
                matches,
                type_names,
                holders,
                name,
                MIN(holders->len + MAX_HOLDERS_IN_VARIABLE, MAX_HOLDERS),
                0,
            };

            add_holders(&search, &object, 0);
        }
    }
    return holders;
}

GArray *types_find_holders(const struct symbols *symbols,
                           const char *const *type_names)
{
    return find_all(symbols, is_holder, type_names);
}

GArray *types_find_arrays(const struct symbols *symbols,
                          const char *element_type)
{
    return find_all(symbols, is_array,
                    (const char *const[]){ element_type, NULL });
}

struct wanted {
    uint32_t address, bytes;
    GString *name;
    unsigned visits;
};

static bool holds(struct object *object, uint32_t address)
{
    return address - object->offset < layout_bytes(object);
}

/* Appends the way from `object` to the outermost part of it that is wanted. */
static bool find_part(struct wanted *wanted, struct object *object,
                      unsigned depth)
{
    size_t length = wanted->name->len;
    struct object inner;
    uint32_t count;
    Dwarf_Die child;

    if (depth == LAYOUT_MAX_DEPTH || ++wanted->visits > MAX_VISITS ||
        !holds(object, wanted->address)) {
        return false;
    }
    if (object->offset == wanted->address &&
        (!wanted->bytes || layout_bytes(object) == wanted->bytes)) {
        return true;
    }
    if (layout_element(object, &inner, &count)) {
        uint32_t bytes = layout_bytes(&inner);
        uint32_t i = (wanted->address - inner.offset) / MAX(bytes, 1);

        inner.offset += i * bytes;
        g_string_append_printf(wanted->name, "[%u]", i);
        return find_part(wanted, &inner, depth + 1);
    }
    FOR_EACH_CHILD(child, &object->type) {
        if (layout_member(object, &child, &inner)) {
            append_member(wanted->name, &child);
            if (find_part(wanted, &inner, depth + 1)) {
                return true;
            }
            g_string_truncate(wanted->name, length);
        }
    }
    return false;
}

char *types_name_at(const struct symbols *symbols, uint32_t address,
                    uint32_t bytes)
{
    const struct declarations *index = symbols_declarations(symbols);
    struct variable *variable = sorted_find(index->variables, address);
    struct object object;

    if (variable &&
        layout_of(index, &variable->die, variable->address, &object) &&
        holds(&object, address)) {
        g_autoptr(GString) name = variable_name(symbols, variable);
        struct wanted wanted = { address, bytes, name, 0 };

        return find_part(&wanted, &object, 0) ? g_utf8_make_valid(name->str, -1)
                                              : NULL;
    }

    const char *symbol = symbols_variable_at(symbols, address);

    return symbol ? names_from_symbol(symbol) : NULL;
}
