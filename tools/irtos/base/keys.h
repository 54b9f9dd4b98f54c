/* SPDX-License-Identifier: MIT */
/* GLib's tables and trees, with a number such as an id as the key. */
#ifndef KEYS_H
#define KEYS_H

#include <glib.h>
#include <stdint.h>

#define KEY(number) GUINT_TO_POINTER(number)

/* A GCompareDataFunc. */
static inline int by_key(const void *left, const void *right, void *unused)
{
    return (left > right) - (left < right);
}

/* A key's value, which starts as `bytes` zeros. The table has g_free(). */
static inline void *entry_of(GHashTable *table, uint32_t key, size_t bytes)
{
    void *entry = g_hash_table_lookup(table, KEY(key));

    if (!entry) {
        entry = g_malloc0(bytes);
        g_hash_table_insert(table, KEY(key), entry);
    }
    return entry;
}

#endif
