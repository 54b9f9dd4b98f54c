/* SPDX-License-Identifier: MIT */
/* Text that is shown to people. */
#include "text.h"

#include <math.h>
#include <string.h>

/* Characters that set the direction of text can reorder a whole line. */
static bool is_control(gunichar c)
{
    return g_unichar_iscntrl(c) || (c >= 0x2028 && c <= 0x202E) ||
           (c >= 0x2066 && c <= 0x2069);
}

size_t text_append_safe(GString *to, const char *text, size_t length,
                        const char *keep, bool more)
{
    for (const char *end = text + length; text < end;) {
        gunichar c = *text ? g_utf8_get_char_validated(text, end - text) : 0;

        if (c == (gunichar)-2 && more && end - text < 4) {
            return end - text;
        }
        if (c >= (gunichar)-2 ||
            (is_control(c) && !(c && c < 0x80 && strchr(keep, (int)c)))) {
            g_string_append_printf(to, "\\x%02x", (guchar)*text++);
        } else {
            g_string_append_unichar(to, c);
            text = g_utf8_next_char(text);
        }
    }
    return 0;
}

char *text_safe(const char *text)
{
    GString *safe = g_string_new(NULL);

    text_append_safe(safe, text, strlen(text), "", false);
    return g_string_free(safe, FALSE);
}

static size_t char_width(const char *at)
{
    gunichar c = g_utf8_get_char(at);

    return g_unichar_iszerowidth(c) ? 0 : 1 + g_unichar_iswide(c);
}

size_t text_width(const char *text)
{
    size_t columns = 0;

    for (; *text; text = g_utf8_next_char(text)) {
        columns += char_width(text);
    }
    return columns;
}

size_t text_fit(const char *text, size_t columns)
{
    const char *at = text;

    for (; *at && char_width(at) <= columns; at = g_utf8_next_char(at)) {
        columns -= char_width(at);
    }
    return at - text;
}

unsigned text_distance(const char *one, const char *other)
{
    size_t length = strlen(other);
    unsigned *row = g_new(unsigned, length + 1);

    for (size_t i = 0; i <= length; i++) {
        row[i] = i;
    }
    for (; *one; one++) {
        unsigned diagonal = row[0]++;

        for (size_t i = 1; i <= length; i++) {
            unsigned changed = diagonal + (*one != other[i - 1]);

            diagonal = row[i];
            row[i] = MIN(changed, MIN(row[i], row[i - 1]) + 1);
        }
    }

    unsigned distance = row[length];

    g_free(row);
    return distance;
}

char *text_size(uint64_t bytes)
{
    return bytes < 1 << 10   ? g_strdup_printf("%u bytes", (unsigned)bytes)
           : bytes < 1 << 20 ? g_strdup_printf("%.4g KiB", bytes / 0x1p10)
                             : g_strdup_printf("%.4g MiB", bytes / 0x1p20);
}

char *text_duration(double seconds)
{
    if (fabs(seconds) >= 1) {
        return g_strdup_printf("%.3f s", seconds);
    }
    if (fabs(seconds) >= 1e-3) {
        return g_strdup_printf("%.3f ms", seconds * 1e3);
    }
    return g_strdup_printf("%.2f us", seconds * 1e6);
}
