/* SPDX-License-Identifier: MIT */
/* Captures that were taken for text in a code page, and saved as Unicode. */
#include "filter.h"

#include <irtos/format.h>
#include <string.h>

#define BYTE_ORDER_MARK 0xFEFF

/* The code pages here have no character past this one. */
#define CHARACTERS 0x2600

static const struct encoding {
    const char *name;
    unsigned unit_bytes;
    bool is_big_endian;
} encodings[] = {
    { "UTF-32LE", 4, false },
    { "UTF-16LE", 2, false },
    { "UTF-16BE", 2, true },
    { "UTF-8", 1, false },
};

/* Of Windows, and of its console. The first also serves for Latin-1. */
static const char *const code_pages[] = { "CP1252", "CP1250", "CP1251", "CP437",
                                          "CP850",  "CP852",  "CP866" };

struct unicode {
    struct filter filter;
    const struct encoding *encoding;
    uint8_t byte_of[CHARACTERS];
};

static gunichar character_at(const struct encoding *encoding,
                             const uint8_t **at, const uint8_t *end)
{
    const uint8_t *start = *at;
    gunichar c = 0;

    if (encoding->unit_bytes == 1 && *start >= 0x80) {
        c = g_utf8_get_char_validated((const char *)start, end - start);
        *at += c >= (gunichar)-2 ? 1 : g_utf8_skip[*start];
        return c;
    }
    for (unsigned i = 0; i < encoding->unit_bytes && *at < end; i++, ++*at) {
        c = encoding->is_big_endian ? c << 8 | **at
                                    : c | (gunichar)start[i] << 8 * i;
    }
    return c;
}

static size_t take(struct filter *filter, const uint8_t *bytes, size_t length,
                   bool last, GByteArray *out)
{
    const struct unicode *unicode = (void *)filter;
    const uint8_t *at = bytes, *end = bytes + length;

    while (end - at >= (last ? 1 : 4)) {
        gunichar c = character_at(unicode->encoding, &at, end);

        if (c != BYTE_ORDER_MARK) {
            filter_put(out, c < CHARACTERS ? unicode->byte_of[c] : '?');
        }
    }
    return at - bytes;
}

static struct unicode *unicode_new(const struct encoding *encoding,
                                   const char *code_page)
{
    struct unicode *unicode = g_new(struct unicode, 1);

    unicode->filter = (struct filter){
        sizeof *unicode,
        encoding->unit_bytes == 1   ? "it had been saved as UTF-8 text"
        : encoding->unit_bytes == 2 ? "it had been saved as UTF-16 text"
                                    : "it had been saved as UTF-32 text",
        take,
    };
    unicode->encoding = encoding;

    /* Windows gives a byte that the page lacks the character of its number. */
    for (unsigned c = 0; c < CHARACTERS; c++) {
        unicode->byte_of[c] = c <= UINT8_MAX ? c : '?';
    }
    for (unsigned byte = 0x80; byte <= UINT8_MAX; byte++) {
        g_autofree char *text = g_convert(&(char){ (char)byte }, 1, "UTF-8",
                                          code_page, NULL, NULL, NULL);

        if (text && g_utf8_get_char(text) < CHARACTERS) {
            unicode->byte_of[g_utf8_get_char(text)] = byte;
        }
    }
    return unicode;
}

/*
 * Whether the sample has some text, at a whole number of units from its start.
 */
static bool has_text(const GByteArray *sample, size_t length,
                     const struct encoding *encoding, const void *text,
                     size_t text_bytes, const char *from)
{
    gsize bytes = 0;
    g_autofree char *wanted =
        g_convert(text, text_bytes, encoding->name, from, NULL, &bytes, NULL);
    const uint8_t *at =
        wanted ? memmem(sample->data, MIN(length, sample->len), wanted, bytes)
               : NULL;

    return at && (at - sample->data) % encoding->unit_bytes == 0;
}

void filters_for_unicode(const GByteArray *sample, GPtrArray *filters)
{
    const uint32_t magic = IRTOS_PACKET_MAGIC;
    unsigned before = filters->len;

    for (size_t i = 0; filters->len == before && i < G_N_ELEMENTS(encodings);
         i++) {
        const struct encoding *encoding = &encodings[i];

        for (size_t page = 0; page < G_N_ELEMENTS(code_pages); page++) {
            if (has_text(sample, sample->len, encoding, &magic, sizeof magic,
                         code_pages[page])) {
                g_ptr_array_add(filters,
                                unicode_new(encoding, code_pages[page]));
            }
        }

        /*
         * The text may be a dump, or have lost the bytes of the magic number.
         */
        if (filters->len == before &&
            has_text(sample, encoding->unit_bytes, encoding, "\xef\xbb\xbf", 3,
                     "UTF-8")) {
            g_ptr_array_add(filters, unicode_new(encoding, code_pages[0]));
        }
    }
}
