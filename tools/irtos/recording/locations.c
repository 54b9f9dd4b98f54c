/* SPDX-License-Identifier: MIT */
/* Source locations, from a program's symbols or as a recording kept them. */
#include "locations.h"

#include "notes.h"

const char *usage_location(const struct usage *usage, uint32_t address)
{
    if (usage->symbols &&
        !(usage->locations &&
          g_hash_table_contains(usage->locations, KEY(address)))) {
        g_autofree char *text = symbols_location(usage->symbols, address);

        /* `locations` is only a cache, so even a constant usage may grow it. */
        notes_keep_location((struct usage *)usage, address, text);
    }
    return usage->locations
               ? g_hash_table_lookup(usage->locations, KEY(address))
               : NULL;
}

void usage_find_locations(struct usage *usage)
{
    if (usage->snapshot && usage->snapshot->head.masked_counts &&
        !usage->masked_location) {
        usage->masked_location = g_strdup(usage_location(
            usage, masked_call(usage->snapshot->head.masked_address)));
    }
    if (usage->fault_cause && !usage->fault_location) {
        usage->fault_location =
            g_strdup(usage_location(usage, usage->fault.address));
    }
}

void usage_use_symbols(struct usage *usage, const char *path)
{
    g_autoptr(GError) error = NULL;

    usage->symbols = path ? symbols_open(path, &error) : NULL;
    fail_on(error);
}
