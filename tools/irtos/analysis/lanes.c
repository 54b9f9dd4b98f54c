/* SPDX-License-Identifier: MIT */
/*
 * The lanes of a timeline. Tasks that end take turns, so restarts need only one
 * lane.
 */
#include "lanes.h"

#include "../base/base.h"

struct namesakes {
    unsigned count;
    GQueue free; /* of lanes */
};

struct lanes {
    const struct snapshot *last;
    GHashTable *labels;
    GHashTable *lane_of; /* for each live task that the last snapshot lacks */
    GHashTable *by_name, *by_lane; /* of struct namesakes */
};

static void free_namesakes(void *namesakes)
{
    g_queue_clear(&((struct namesakes *)namesakes)->free);
    g_free(namesakes);
}

struct lanes *lanes_new(const struct snapshot *last)
{
    struct lanes *lanes = g_new(struct lanes, 1);

    *lanes = (struct lanes){
        last,
        g_hash_table_new(NULL, NULL),
        g_hash_table_new(NULL, NULL),
        g_hash_table_new_full(NULL, NULL, NULL, free_namesakes),
        g_hash_table_new(NULL, NULL),
    };
    if (last) {
        FOR_EACH_CONTEXT(context, last) {
            g_hash_table_insert(lanes->labels, KEY(context->totals.context),
                                (void *)g_intern_string(context->label));
        }
    }
    return lanes;
}

GHashTable *lanes_finish(struct lanes *lanes)
{
    GHashTable *labels = lanes->labels;

    g_hash_table_unref(lanes->lane_of);
    g_hash_table_unref(lanes->by_name);
    g_hash_table_unref(lanes->by_lane);
    g_free(lanes);
    return labels;
}

static void add_lane(struct lanes *lanes, struct namesakes *namesakes,
                     uint32_t id, const char *name)
{
    g_autoptr(GString) label = g_string_new(name);
    bool is_alive = false;

    for (unsigned i = 0; lanes->last && i < lanes->last->contexts->len; i++) {
        is_alive |= g_str_equal(
            g_array_index(lanes->last->contexts, struct context, i).name, name);
    }
    g_string_append(label, is_alive ? " (ended)" : "");
    if (++namesakes->count > 1) {
        g_string_append_printf(label, " #%u", namesakes->count);
    }
    g_hash_table_insert(lanes->labels, KEY(id),
                        (void *)g_intern_string(label->str));
    g_queue_push_tail(&namesakes->free, KEY(id));
}

/* `name` is interned. A context that the last snapshot has is named there. */
void lanes_begin_instance(struct lanes *lanes, uint32_t id, const char *name)
{
    struct namesakes *namesakes = g_hash_table_lookup(lanes->by_name, name);

    if (g_hash_table_contains(lanes->labels, KEY(id)) ||
        g_hash_table_contains(lanes->lane_of, KEY(id))) {
        return;
    }
    if (!namesakes) {
        namesakes = g_new0(struct namesakes, 1);
        g_hash_table_insert(lanes->by_name, (void *)name, namesakes);
    }
    if (!namesakes->free.length) {
        add_lane(lanes, namesakes, id, name);
    }

    void *lane = g_queue_pop_head(&namesakes->free);

    g_hash_table_insert(lanes->lane_of, KEY(id), lane);
    g_hash_table_insert(lanes->by_lane, lane, namesakes);
}

void lanes_end_instance(struct lanes *lanes, uint32_t id)
{
    void *lane = g_hash_table_lookup(lanes->lane_of, KEY(id));

    if (lane) {
        struct namesakes *namesakes = g_hash_table_lookup(lanes->by_lane, lane);

        g_queue_push_head(&namesakes->free, lane);
        g_hash_table_remove(lanes->lane_of, KEY(id));
    }
}

uint32_t lanes_id(const struct lanes *lanes, uint32_t context)
{
    return GPOINTER_TO_UINT(g_hash_table_lookup(lanes->lane_of, KEY(context)))
               ?: context;
}

const char *lanes_label(const struct lanes *lanes, uint32_t lane)
{
    return g_hash_table_lookup(lanes->labels, KEY(lane));
}
