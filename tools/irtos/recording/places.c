/* SPDX-License-Identifier: MIT */
/* Places in the code, from a program's symbols or as a recording kept them. */
#include "places.h"

#include <stdlib.h>

#include "../base/base.h"
#include "ending.h"

/* It is only a cache, so even a constant usage gets one. */
static GHashTable *places_of(const struct usage *usage)
{
    if (!usage->places) {
        ((struct usage *)usage)->places =
            g_hash_table_new_full(NULL, NULL, NULL, g_free);
    }
    return usage->places;
}

const char *usage_place(const struct usage *usage, uint32_t address)
{
    void *key = GUINT_TO_POINTER(address);

    if (usage->symbols && !g_hash_table_contains(places_of(usage), key)) {
        g_hash_table_insert(usage->places, key,
                            symbols_place(usage->symbols, address));
    }
    return g_hash_table_lookup(places_of(usage), key);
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

static void save_text(GKeyFile *file, const char *group, const char *key,
                      const char *text)
{
    if (text) {
        g_key_file_set_string(file, group, key, text);
    }
}

char *places_save(const struct usage *usage)
{
    g_autoptr(GKeyFile) file = g_key_file_new();
    g_autoptr(GList) addresses =
        usage->places ? g_list_sort_with_data(
                            g_hash_table_get_keys(usage->places), by_key, NULL)
                      : NULL;

    save_text(file, "run", "time", time_kind_name(usage->time));
    save_text(file, "places", "masked", usage->masked_place);
    save_text(file, "places", "fault", usage->fault_place);
    save_text(file, "failure", "kind", usage->failure_kind);
    save_text(file, "failure", "text", usage->failure);
    save_text(file, "last", "context", usage->last_context);
    if (usage->backtrace) {
        g_key_file_set_integer_list(file, "last", "backtrace",
                                    (int *)usage->backtrace->data,
                                    usage->backtrace->len);
    }
    for (const GList *at = addresses; at; at = at->next) {
        g_autofree char *key =
            g_strdup_printf("%08x", GPOINTER_TO_UINT(at->data));

        save_text(file, "addresses", key,
                  g_hash_table_lookup(usage->places, at->data));
    }
    return g_key_file_to_data(file, NULL, NULL);
}

void places_load(struct usage *usage, const char *path)
{
    g_autoptr(GKeyFile) file = g_key_file_new();

    g_key_file_load_from_file(file, path, 0, NULL);

    g_autofree char *kind =
        g_key_file_get_string(file, "failure", "kind", NULL);
    g_autofree char *text =
        g_key_file_get_string(file, "failure", "text", NULL);
    g_autofree char *time = g_key_file_get_string(file, "run", "time", NULL);
    g_auto(GStrv) keys = g_key_file_get_keys(file, "addresses", NULL, NULL);
    gsize frames = 0;
    g_autofree int *backtrace =
        g_key_file_get_integer_list(file, "last", "backtrace", &frames, NULL);

    /* Version 1 knew no other. */
    usage->time = !time && usage->snapshot && usage->snapshot->version == 1
                      ? TIME_INSTRUCTIONS
                      : time_kind_named(time);
    usage->masked_place = g_key_file_get_string(file, "places", "masked", NULL);
    usage->fault_place = g_key_file_get_string(file, "places", "fault", NULL);
    usage->last_context = g_key_file_get_string(file, "last", "context", NULL);
    if (backtrace && frames) {
        usage->backtrace = g_array_append_vals(
            g_array_new(FALSE, FALSE, sizeof(uint32_t)), backtrace, frames);
    }
    for (char **key = keys; key && *key; key++) {
        g_hash_table_insert(
            places_of(usage), GUINT_TO_POINTER(strtoul(*key, NULL, 16)),
            g_key_file_get_string(file, "addresses", *key, NULL));
    }
    if (kind && text) {
        usage_fail(usage, kind, "%s", text);
    }
}
