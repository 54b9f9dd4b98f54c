/* SPDX-License-Identifier: MIT */
/* From the observer's call trees to hot spots and call stacks. */
#include "profile.h"

static unsigned frame_number(struct profile *profile, const GArray *functions,
                             uint32_t address)
{
    void *key = GUINT_TO_POINTER(address);

    if (!g_hash_table_contains(profile->frame_of, key)) {
        const char *name = "(no symbol)";

        for (unsigned i = 0; i < functions->len; i++) {
            if (g_array_index(functions, struct function, i).address ==
                address) {
                name = g_array_index(functions, struct function, i).name;
            }
        }

        /* A clone of a C function, such as NAME.part.0, has its own row. */
        g_ptr_array_add(profile->frames, names_is_mangled(name)
                                             ? names_from_symbol(name)
                                             : g_utf8_make_valid(name, -1));
        g_hash_table_insert(profile->frame_of, key,
                            GUINT_TO_POINTER(profile->frames->len));
    }
    return GPOINTER_TO_UINT(g_hash_table_lookup(profile->frame_of, key)) - 1;
}

static struct lane *lane_of(struct profile *profile,
                            const struct observed_context *context)
{
    g_autofree char *name =
        context->name           ? g_strdup(context->name)
        : context->row          ? g_strdup(context->row->label)
        : context->is_interrupt ? g_strdup_printf("interrupt %u", context->key)
        : context->key ? g_strdup_printf("task at 0x%08x", context->key)
                       : g_strdup("main");

    for (unsigned i = 0; i < profile->lanes->len; i++) {
        if (g_str_equal(((struct lane *)profile->lanes->pdata[i])->name,
                        name)) {
            return profile->lanes->pdata[i];
        }
    }

    struct lane *lane = g_new(struct lane, 1);

    *lane = (struct lane){ g_steal_pointer(&name),
                           g_array_new(FALSE, FALSE, sizeof(struct sample)), 0,
                           g_hash_table_new(NULL, NULL) };
    g_ptr_array_add(profile->lanes, lane);
    return lane;
}

static struct hot_spot *spot_of(struct profile *profile, struct lane *lane,
                                unsigned frame)
{
    struct hot_spot *spot =
        g_hash_table_lookup(lane->spots, GUINT_TO_POINTER(frame));

    if (!spot) {
        spot = g_new0(struct hot_spot, 1);
        spot->context = lane->name;
        spot->function = profile->frames->pdata[frame];
        g_hash_table_insert(lane->spots, GUINT_TO_POINTER(frame), spot);
        g_ptr_array_add(profile->spots, spot);
    }
    return spot;
}

static void add_sample(struct profile *profile, struct lane *lane,
                       GArray *stack, const struct observed_call *call)
{
    uint64_t weight = call->time;
    struct sample sample = { g_array_copy(stack), weight };
    const unsigned *frames = (const unsigned *)stack->data;
    unsigned count = stack->len;

    for (unsigned i = 0; i < count; i++) {
        bool recursive = false;

        for (unsigned outer = 0; outer < i; outer++) {
            recursive |= frames[outer] == frames[i];
        }
        spot_of(profile, lane, frames[i])->with_calls += recursive ? 0 : weight;
    }

    struct hot_spot *top = spot_of(profile, lane, frames[count - 1]);

    top->own += weight;
    for (unsigned i = 0; i < OBSERVER_STALLS; i++) {
        top->stalls[i] += call->stalls[i];
    }
    g_array_append_val(lane->samples, sample);
    lane->time += weight;
}

static void add_context(struct profile *profile, const GArray *functions,
                        const struct observed_context *context)
{
    g_autoptr(GArray) stack = g_array_new(FALSE, TRUE, sizeof(unsigned));

    for (unsigned i = 0; i < context->calls->len; i++) {
        const struct observed_call *call =
            &g_array_index(context->calls, struct observed_call, i);
        unsigned frame = frame_number(profile, functions, call->function);

        g_array_set_size(stack, call->depth);
        g_array_append_val(stack, frame);
        if (call->time) {
            add_sample(profile, lane_of(profile, context), stack, call);
        }
    }
}

struct profile profile_build(const struct observation *observation,
                             const GArray *functions)
{
    struct profile profile = { g_hash_table_new(NULL, NULL), g_ptr_array_new(),
                               g_ptr_array_new(), g_ptr_array_new() };

    for (unsigned i = 0; i < observation->contexts->len; i++) {
        add_context(
            &profile, functions,
            &g_array_index(observation->contexts, struct observed_context, i));
    }
    return profile;
}
