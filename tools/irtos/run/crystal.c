/* SPDX-License-Identifier: MIT */
/* Fitting the crystal that a program was built for. */
#include "crystal.h"

#include <string.h>

#include "../boards/boards.h"

/* Such as 8000000U or ((uint32_t)8000000), or else 0. */
static uint32_t number_in(const char *value)
{
    g_auto(GStrv) parts = g_regex_split_simple(
        "^[( ]*(?:[a-z][\\w ]*\\)[( ]*)?([1-9]\\d{5,8})[uUlL]*[) ]*$", value,
        G_REGEX_RAW, 0);

    return g_strv_length(parts) > 1 ? g_ascii_strtoull(parts[1], NULL, 10) : 0;
}

/*
 * With -g3, each definition of a macro is a string, "NAME VALUE". Returns 0
 * unless all of them give the same number.
 */
static uint32_t macro_number(const struct symbols *symbols, const char *name)
{
    g_autofree char *start = g_strconcat(name, " ", NULL);
    size_t bytes;
    const char *text = symbols_section(symbols, ".debug_str", &bytes);
    uint32_t number = 0;

    for (const char *end; text && (end = memchr(text, 0, bytes));
         text = end + 1) {
        bytes -= end + 1 - text;
        if (g_str_has_prefix(text, start)) {
            uint32_t own = number_in(text + strlen(start));

            if (!own || (number && own != number)) {
                return 0;
            }
            number = own;
        }
    }
    return number;
}

void crystal_fit(struct qemu *qemu, const struct symbols *symbols)
{
    uint32_t hz =
        board->crystal_macro ? macro_number(symbols, board->crystal_macro) : 0;

    if (hz) {
        qemu_add_option(qemu, "-M", "crystal-hz=%u", hz);
    }
}
