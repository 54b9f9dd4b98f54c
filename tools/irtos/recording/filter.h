/* SPDX-License-Identifier: MIT */
/* Each filter undoes one change that a terminal program makes to a capture. */
#ifndef FILTER_H
#define FILTER_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* The start of a larger structure that owns nothing, so a copy is a filter. */
struct filter {
    size_t bytes; /* of that structure */
    const char *repair;

    /*
     * Returns how many bytes the filter has used. The rest come again, with
     * what follows. The filter must use all if they are the `last`.
     */
    size_t (*take)(struct filter *filter, const uint8_t *bytes, size_t length,
                   bool last, GByteArray *out);
};

static inline void filter_put(GByteArray *out, uint8_t byte)
{
    g_byte_array_append(out, &byte, 1);
}

/* Each of these adds the filters that may suit a sample, for g_free(). */
void filters_for_unicode(const GByteArray *sample, GPtrArray *filters);
void filters_for_stamps(const GByteArray *sample, GPtrArray *filters);
void filters_for_pairs(GPtrArray *filters);
void filters_for_dumps(GPtrArray *filters);

#endif
