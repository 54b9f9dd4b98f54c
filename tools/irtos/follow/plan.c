/* SPDX-License-Identifier: MIT */
/* What to watch in a kernel, from the program's debug information. */
#include "plan.h"

struct plan *plan_new(const struct symbols *symbols)
{
    struct plan *plan = g_new0(struct plan, 1);

    plan->symbols = symbols;
    plan->rules = g_array_new(FALSE, FALSE, sizeof(struct watch_rule));
    for (unsigned shape = 0; shape < WATCH_MAX_SHAPES; shape++) {
        plan->fields[shape] =
            g_array_new(FALSE, FALSE, sizeof(struct watch_field));
    }
    return plan;
}

void plan_free(struct plan *plan)
{
    for (unsigned shape = 0; shape < WATCH_MAX_SHAPES; shape++) {
        g_array_unref(plan->fields[shape]);
    }
    g_array_unref(plan->rules);
    g_clear_pointer(&plan->holders, g_array_unref);
    g_free(plan->missing);
    g_free(plan);
}

/* A NULL `type` is for variables. */
static bool find_any(const struct symbols *symbols, const char *type,
                     char **paths, struct field *field)
{
    for (; *paths; paths++) {
        if (type ? types_find_member(symbols, type, *paths, field)
                 : types_find_variable(symbols, *paths, field)) {
            return true;
        }
    }
    return false;
}

/* Unlike g_strsplit(), this makes one empty name of "". */
static char **split(const char *names)
{
    return *names ? g_strsplit(names, "|", -1)
                  : g_strdupv((char *[]){ (char[]){ "" }, NULL });
}

struct field plan_variable(struct plan *plan, const char *paths)
{
    g_auto(GStrv) names = split(paths + (*paths == '?'));
    struct field field;

    if (find_any(plan->symbols, NULL, names, &field)) {
        return field;
    }
    if (*paths != '?' && !plan->missing) {
        plan->missing = g_strdup(names[0]);
    }
    return (struct field){ 0 };
}

struct field plan_member(struct plan *plan, const char *type, const char *paths)
{
    g_auto(GStrv) types = split(type);
    g_auto(GStrv) names = split(paths + (*paths == '?'));
    struct field field;

    for (char **each = types; *each; each++) {
        if (find_any(plan->symbols, *each, names, &field)) {
            return field;
        }
    }
    if (*paths != '?' && !plan->missing) {
        plan->missing = g_strconcat(names[0], *names[0] ? " in " : "the type ",
                                    types[0], NULL);
    }
    return (struct field){ 0 };
}

struct field field_within(struct field outer, unsigned index,
                          struct field inner)
{
    inner.offset += outer.offset + index * outer.bytes;
    return outer.bytes ? inner : outer;
}

void plan_type(struct plan *plan, unsigned shape, const char *type)
{
    plan->block_bytes[shape] = plan_member(plan, type, "?").bytes;
}

static void add_rule(struct plan *plan, struct watch_rule rule)
{
    g_array_append_val(plan->rules, rule);
}

void plan_watch(struct plan *plan, struct field field, struct watch_field how)
{
    how.offset = field.offset;
    how.bytes = field.bytes * field.count;
    if (how.bytes) {
        add_rule(plan, (struct watch_rule){ RULE_FIELD, .field = how });
    }
    if (how.bytes && !(how.flags & WATCH_QUIET)) {
        g_array_append_val(plan->fields[how.shape], how);
    }
}

void plan_block(struct plan *plan, unsigned shape, uint32_t address)
{
    add_rule(plan,
             (struct watch_rule){ RULE_BLOCK, .block = { shape, address } });
}

static GArray *code_of(const struct plan *plan, const char *functions)
{
    g_auto(GStrv) names = split(functions);
    GArray *all = g_array_new(FALSE, FALSE, sizeof(struct code_range));

    for (char **name = names; *name; name++) {
        g_autoptr(GArray) code = types_code_of(plan->symbols, *name);

        g_array_append_vals(all, code->data, code->len);
    }
    return all;
}

bool plan_trap(struct plan *plan, unsigned number, const char *functions,
               struct watch_trap trap)
{
    g_autoptr(GArray) code = code_of(plan, functions);

    g_assert(number == plan->traps && number < WATCH_MAX_TRAPS);
    plan->traps++;
    add_rule(plan, (struct watch_rule){ RULE_TRAP, .trap = trap });
    for (unsigned i = 0; i < code->len; i++) {
        struct code_range range = g_array_index(code, struct code_range, i);

        add_rule(plan,
                 (struct watch_rule){
                     RULE_CODE, .code = { number, range.start, range.end } });
    }
    return code->len > 0;
}

void plan_scope(struct plan *plan, unsigned number, const char *functions)
{
    g_autoptr(GArray) code = code_of(plan, functions);

    for (unsigned i = 0; i < code->len; i++) {
        struct code_range range = g_array_index(code, struct code_range, i);

        add_rule(plan,
                 (struct watch_rule){
                     RULE_SCOPE, .scope = { number, range.start, range.end } });
    }
}

void plan_stacks(struct plan *plan, const char *element_type)
{
    g_autoptr(GArray) stacks = types_find_arrays(plan->symbols, element_type);

    plan->has_stacks = true;
    for (unsigned i = 0; i < stacks->len; i++) {
        struct holder stack = g_array_index(stacks, struct holder, i);

        add_rule(plan,
                 (struct watch_rule){
                     RULE_STACK, .stack = { stack.address, stack.bytes } });
    }
}

void plan_name(struct plan *plan, struct field name)
{
    plan->name = name;
    PLAN_WATCH(plan, SHAPE_TASK, name,
               .flags = name.is_array ? 0 : WATCH_REPEATS,
               .target = { name.is_array ? SHAPE_GLOBALS : SHAPE_TEXT, 0 });
}

void plan_object_name(struct plan *plan, unsigned shape, struct field name)
{
    plan->names[shape] = name;
    PLAN_WATCH(plan, shape, name, .flags = WATCH_REPEATS,
               .target = { SHAPE_TEXT, 0 });
}

void plan_holders(struct plan *plan, const char *types)
{
    g_auto(GStrv) names = split(types);

    plan->holders =
        types_find_holders(plan->symbols, (const char *const *)names);
    for (unsigned i = 0; i < plan->holders->len; i++) {
        uint32_t address =
            g_array_index(plan->holders, struct holder, i).address;

        if (address % sizeof address == 0) {
            PLAN_WATCH(plan, SHAPE_GLOBALS,
                       ((struct field){ address, sizeof address, .count = 1 }));
        }
    }
}
