/* SPDX-License-Identifier: MIT */
/* Variables, members, constants and functions, by their names in the source. */
#include "types.h"

#include <string.h>

#include "input.h"
#include "layout.h"
#include "sorted.h"

static bool is_text_for_a_name(const char *name, struct object *member)
{
    struct object letter;
    uint32_t count;

    return strcasestr(name, "name") &&
           (layout_target(member, &letter) ||
            layout_element(member, &letter, &count)) &&
           layout_bytes(&letter) == 1;
}

/*
 * Makes `object` its member, which may be in a base class or in a member
 * without a name. A NULL `name` stands for the text that names a task.
 */
static bool enter_member(struct object *object, const char *name,
                         unsigned depth)
{
    struct object member;
    Dwarf_Die child;

    FOR_EACH_CHILD(child, &object->type) {
        const char *own = dwarf_diename(&child);

        if ((own && name && !g_str_equal(own, name)) ||
            !layout_member(object, &child, &member)) {
            continue;
        }
        if (own ? name || is_text_for_a_name(own, &member)
                : depth < LAYOUT_MAX_DEPTH / 2 &&
                      enter_member(&member, name, depth + 1)) {
            *object = member;
            return true;
        }
    }
    return false;
}

static bool enter_element(struct object *object, uint64_t index)
{
    uint32_t count;

    if (!layout_element(object, object, &count) ||
        index >= (count ?: UINT32_MAX)) {
        return false;
    }
    object->offset += index * layout_bytes(object);
    return true;
}

static size_t name_length(const char *path)
{
    return strcspn(path, ".[");
}

/*
 * Follows steps such as ".cpus[0].current", whose first dot may be left out.
 * Returns the step that failed, or NULL.
 */
static const char *enter_path(struct object *object, const char *steps)
{
    for (char *end; *steps; steps = end) {
        if (*steps == '[') {
            uint64_t index = g_ascii_strtoull(steps + 1, &end, 10);

            if (!g_ascii_isdigit(steps[1]) || *end++ != ']' ||
                !enter_element(object, index)) {
                return steps;
            }
        } else {
            const char *start = steps + (*steps == '.');
            g_autofree char *name = g_strndup(start, name_length(start));

            end = (char *)start + strlen(name);
            if (!enter_member(object, name, 0)) {
                return steps;
            }
        }
    }
    return NULL;
}

static void describe(struct object *object, struct field *field)
{
    struct object element;

    field->offset = object->offset;
    field->is_array = layout_element(object, &element, &field->count);
    if (!field->is_array) {
        element = *object;
        field->count = 1;
    }
    field->bytes = layout_bytes(&element);
    field->is_pointer = layout_is_pointer(&element);
    field->is_signed = layout_is_signed(&element);
    field->is_float = layout_is_float(&element);
}

/* The variable that a path begins with. */
struct root {
    uint32_t address, bytes; /* from its symbol */
    const char *steps;       /* the rest of the path */
    bool has_type;
    struct object object;
};

/*
 * Static variables share names, so the address decides. A library without debug
 * information may still have its variable declared in another unit.
 */
static bool find_type(const struct declarations *index, const char *name,
                      uint32_t address, struct object *object)
{
    struct variable *first = (void *)index->variables->data;
    struct variable *at = sorted_find(index->variables, address);

    for (; at && at->address == address; at = at > first ? at - 1 : NULL) {
        if (!g_strcmp0(dwarf_diename(&at->die), name)) {
            return layout_of(index, &at->die, address, object);
        }
    }
    FOR_EACH_NAMED(die, index->globals, name)
    {
        if (layout_of(index, die, address, object)) {
            return true;
        }
    }
    return false;
}

static bool find_root(const struct symbols *symbols, const char *path,
                      struct root *root)
{
    g_autofree char *name = g_strndup(path, name_length(path));

    if (!symbols_find(symbols, name, &root->address, &root->bytes)) {
        return false;
    }
    root->steps = path + strlen(name);

    /* DWARF has a C++ variable's name without its scopes. */
    const char *colon = strrchr(name, ':');

    root->has_type =
        find_type(symbols_declarations(symbols), colon ? colon + 1 : name,
                  root->address, &root->object);
    return true;
}

bool types_find_variable(const struct symbols *symbols, const char *path,
                         struct field *field)
{
    struct root root;

    if (!find_root(symbols, path, &root)) {
        return false;
    }
    if (!root.has_type) {
        *field = (struct field){ .offset = root.address,
                                 .bytes = root.bytes,
                                 .count = 1 };
        return !*root.steps;
    }
    if (enter_path(&root.object, root.steps)) {
        return false;
    }
    describe(&root.object, field);
    if (*root.steps || !root.bytes) {
        return true;
    }
    if (field->is_array && !field->count && field->bytes) {
        field->count = root.bytes / field->bytes;
    } else if (!field->bytes || root.bytes < field->bytes) {
        /* clang keeps a variable that has only two values in one byte. */
        field->bytes = root.bytes;
    }
    return true;
}

static bool describe_member(struct object *object, const char *member,
                            struct field *field)
{
    if (dwarf_hasattr(&object->type, DW_AT_declaration) ||
        enter_path(object, member)) {
        return false;
    }
    describe(object, field);
    return true;
}

bool types_find_member(const struct symbols *symbols, const char *type,
                       const char *member, struct field *field)
{
    const struct declarations *index = symbols_declarations(symbols);
    struct object object;
    struct root root;

    if (*type == '*') {
        return find_root(symbols, type + 1, &root) && root.has_type &&
               !enter_path(&root.object, root.steps) &&
               layout_target(&root.object, &object) &&
               describe_member(&object, member, field);
    }

    /* An application may have a type of its own with a kernel's name. */
    FOR_EACH_NAMED(die, index->types, type)
    {
        if (layout_of_type(index, die, 0, &object) &&
            describe_member(&object, member, field)) {
            return true;
        }
    }
    return false;
}

bool types_find_enumerator(const struct symbols *symbols, const char *name,
                           int64_t *value)
{
    FOR_EACH_NAMED(die, symbols_declarations(symbols)->enumerators, name)
    {
        Dwarf_Attribute constant;

        /* A negative value is DW_FORM_sdata, which this extends. */
        if (!dwarf_formudata(dwarf_attr(die, DW_AT_const_value, &constant),
                             (Dwarf_Word *)value)) {
            return true;
        }
    }
    return false;
}

GArray *types_code_of(const struct symbols *symbols, const char *function)
{
    GArray *ranges = g_array_new(FALSE, FALSE, sizeof(struct code_range));
    const GArray *functions = symbols_functions(symbols);
    size_t length = strlen(function);
    uint32_t own = UINT32_MAX; /* symbols_functions() may have an alias */
    Dwarf_Addr base, start, end;

    symbols_find(symbols, function, &own, NULL);
    for (unsigned i = 0; i < functions->len; i++) {
        const struct function *at =
            &g_array_index(functions, struct function, i);

        if (at->address == code_address(own) ||
            (!strncmp(at->name, function, length) &&
             (!at->name[length] || at->name[length] == '.'))) {
            ranges_add(ranges, at->address,
                       at->bytes || i + 1 == functions->len
                           ? at->address + at->bytes
                           : at[1].address);
        }
    }
    FOR_EACH_NAMED(die, symbols_declarations(symbols)->code, function)
    {
        for (ptrdiff_t at = 0;
             (at = dwarf_ranges(die, at, &base, &start, &end)) > 0;) {
            ranges_add(ranges, code_address(start), code_address(end));
        }
    }
    ranges_merge(ranges);
    return ranges;
}

static bool has_bit_field(struct object *object, const char *name,
                          unsigned depth)
{
    struct object member;
    Dwarf_Die child;

    FOR_EACH_CHILD(child, &object->type) {
        const char *own = dwarf_diename(&child);

        if (own ? g_str_equal(own, name) &&
                      dwarf_hasattr(&child, DW_AT_bit_size)
                : depth < LAYOUT_MAX_DEPTH / 2 &&
                      layout_member(object, &child, &member) &&
                      has_bit_field(&member, name, depth + 1)) {
            return true;
        }
    }
    return false;
}

static bool explain_step(struct object *object, const char *path,
                         const char *step, GError **error)
{
    g_autofree char *name = g_strndup(step + 1, name_length(step + 1));
    int before = (int)(step - path);

    if (*step == '[') {
        return input_error(error, "%.*s has no element [%s", before, path,
                           name);
    }
    if (has_bit_field(object, name, 0)) {
        return input_error(error,
                           "%.*s.%s is a bit field, which has no address",
                           before, path, name);
    }
    return input_error(error, "%.*s has no member '%s'", before, path, name);
}

bool types_explain(const struct symbols *symbols, const char *path,
                   GError **error)
{
    g_autofree char *name = g_strndup(path, name_length(path));
    struct root root;

    if (!find_root(symbols, path, &root)) {
        const char *scoped = symbols_with_scope(symbols, name);

        return input_error(error, "the program has no variable '%s'%s%s", name,
                           scoped ? "; it has "
                           : symbols_functions(symbols)->len
                               ? ""
                               : ", and no symbols at all; give the ELF file "
                                 "that the linker wrote with --elf",
                           scoped ?: "");
    }
    if (!root.has_type) {
        const char *dwo = units_missing_dwo(symbols_units(symbols));

        return input_error(
            error, "to find %s, %s%s", path,
            dwo ? "put back the .dwo files, such as "
                : "build the program with -g, and do not strip it",
            dwo ?: "");
    }

    const char *failed = enter_path(&root.object, root.steps);

    return !failed || explain_step(&root.object, path, failed, error);
}

bool types_find_pointer(const struct symbols *symbols, const char *path,
                        struct named_pointer *pointer, GError **error)
{
    struct object block;
    struct root root;

    *pointer = (struct named_pointer){ 0 };
    if (!find_root(symbols, path, &root)) {
        return types_explain(symbols, path, error);
    }
    pointer->address = root.address;
    if (!root.has_type) {
        pointer->lacks_type = true;
        return !*root.steps || types_explain(symbols, path, error);
    }
    if (enter_path(&root.object, root.steps)) {
        return types_explain(symbols, path, error);
    }
    if (!layout_is_pointer(&root.object)) {
        return input_error(error, "%s is not a pointer", path);
    }
    pointer->address = root.object.offset;
    if (layout_target(&root.object, &block) && enter_member(&block, NULL, 0)) {
        pointer->has_name = true;
        pointer->name_is_pointer = layout_is_pointer(&block);
        pointer->name_offset = block.offset;
    }
    return true;
}
