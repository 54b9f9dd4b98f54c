/* SPDX-License-Identifier: MIT */
/* A copy of the words and texts that the observer watches. */
#include "mirror.h"

#include <irtos/format.h>

void mirror_init(struct mirror *mirror)
{
    mirror->words = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    mirror->texts = g_hash_table_new_full(NULL, NULL, NULL, g_free);
}

void mirror_clear(struct mirror *mirror)
{
    g_hash_table_unref(mirror->words);
    g_hash_table_unref(mirror->texts);
}

struct mirror_word *mirror_word(struct mirror *mirror, uint32_t address)
{
    return entry_of(mirror->words, address & ~3U, sizeof(struct mirror_word));
}

int32_t mirror_read(const struct mirror *mirror, uint32_t block,
                    struct field field)
{
    uint32_t address = block + field.offset;
    unsigned bits = 8 * MIN(field.bytes, sizeof(uint32_t));
    const struct mirror_word *word =
        bits ? g_hash_table_lookup(mirror->words, KEY(address & ~3U)) : NULL;

    if (!word) {
        return 0;
    }

    uint32_t at_top = word->value >> 8 * (address % 4) << (32 - bits);

    return field.is_signed ? (int32_t)at_top >> (32 - bits)
                           : (int32_t)(at_top >> (32 - bits));
}

void mirror_set_text(struct mirror *mirror, uint32_t address, const char *text)
{
    g_hash_table_insert(mirror->texts, KEY(address), g_strdup(text));
}

char *mirror_read_text(const struct mirror *mirror, uint32_t block,
                       struct field field)
{
    char array[IRTOS_MAX_TEXT_BYTES + 1] = "";
    const char *text = array;

    if (!field.is_array) {
        text = g_hash_table_lookup(
            mirror->texts, KEY((uint32_t)mirror_read(mirror, block, field)));
    }
    for (unsigned i = 0;
         field.is_array && i < MIN(field.count, IRTOS_MAX_TEXT_BYTES); i++) {
        array[i] = (char)mirror_read(mirror, block + i, field);
    }
    return g_utf8_make_valid(text ?: "", -1);
}
