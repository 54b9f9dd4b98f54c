/* SPDX-License-Identifier: MIT */
/* Captures in which a byte became two. */
#include "filter.h"

#include <string.h>

#define LINE_ENDS "its line ends had been turned into CR LF; that was undone"

struct pair {
    struct filter filter;
    const char *two;
    uint8_t one;
};

static size_t take(struct filter *filter, const uint8_t *bytes, size_t length,
                   bool last, GByteArray *out)
{
    const struct pair *pair = (void *)filter;
    size_t used = 0;

    for (const uint8_t *at;
         used < length &&
         (at = memmem(bytes + used, length - used, pair->two, 2));
         used = at + 2 - bytes) {
        g_byte_array_append(out, bytes + used, at - bytes - used);
        filter_put(out, pair->one);
    }

    size_t end = last || used == length ? length : length - 1;

    g_byte_array_append(out, bytes + used, end - used);
    return end;
}

void filters_for_pairs(GPtrArray *filters)
{
    static const struct pair pairs[] = {
        { { sizeof(struct pair), LINE_ENDS, take }, "\r\n", '\n' },
        { { sizeof(struct pair), LINE_ENDS, take }, "\r\n", '\r' },
        { { sizeof(struct pair),
            "each byte 255 had been doubled, as by Telnet; that was undone",
            take },
          "\xff\xff",
          0xFF },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(pairs); i++) {
        g_ptr_array_add(filters, g_memdup2(&pairs[i], sizeof pairs[i]));
    }
}
