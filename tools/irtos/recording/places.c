/* SPDX-License-Identifier: MIT */
/* Places in the code, from a program's symbols or as a recording kept them. */
#include "places.h"

#include "../base/base.h"
#include "notes.h"

const char *usage_place(const struct usage *usage, uint32_t address)
{
    if (usage->symbols &&
        !(usage->places &&
          g_hash_table_contains(usage->places, KEY(address)))) {
        g_autofree char *text = symbols_place(usage->symbols, address);

        /* It is only a cache, so even a constant usage gets one. */
        notes_keep_place((struct usage *)usage, address, text);
    }
    return usage->places ? g_hash_table_lookup(usage->places, KEY(address))
                         : NULL;
}

char *usage_place_text(const struct usage *usage, uint32_t address)
{
    const char *place = usage_place(usage, address);

    return place ? g_strdup(place) : g_strdup_printf("0x%08x", address);
}

void usage_find_places(struct usage *usage)
{
    if (usage->snapshot && usage->snapshot->head.masked_counts &&
        !usage->masked_place) {
        usage->masked_place = g_strdup(usage_place(
            usage, masked_call(usage->snapshot->head.masked_address)));
    }
    if (usage->fault_cause && !usage->fault_place) {
        usage->fault_place = g_strdup(usage_place(usage, usage->fault.address));
    }
}

void usage_use_symbols(struct usage *usage, const char *path)
{
    g_autoptr(GError) error = NULL;

    usage->symbols = path ? symbols_open(path, &error) : NULL;
    fail_on(error);
}
