/* SPDX-License-Identifier: MIT */
/* From a symbol to the name that its source has. */
#include "names.h"

#include <glib.h>
#include <stdlib.h>
#include <string.h>

/* The C++ library's, whose header is not for C. */
char *demangle(const char *symbol, char *buffer, size_t *bytes,
               int *status) __asm__("__cxa_demangle");

/* Without anything in parentheses, which a location keeps for its line. */
static char *shorten(const char *name)
{
    GString *text = g_string_new(NULL);
    unsigned depth = 0;

    for (const char *at = name; *at; at++) {
        if (*at == '(') {
            depth++;
        } else if (*at == ')' && depth && !--depth) {
            at += g_str_has_prefix(at, ") const") ? strlen(" const") : 0;

            /* What is left of "(anonymous namespace)::". */
            if (g_str_has_prefix(at + 1, "::") &&
                (!text->len || strchr(":< ", text->str[text->len - 1]))) {
                at += strlen("::");
            }
        } else if (!depth) {
            g_string_append_c(text, *at);
        }
    }
    return g_string_free(text, FALSE);
}

char *names_from_symbol(const char *symbol)
{
    g_autofree char *bare =
        g_strndup(symbol, *symbol ? 1 + strcspn(symbol + 1, ".") : 0);
    char *whole =
        names_is_mangled(bare) ? demangle(bare, NULL, NULL, NULL) : NULL;
    g_autofree char *name = whole ? shorten(whole) : NULL;

    free(whole);
    return g_utf8_make_valid(name ?: bare, -1);
}
