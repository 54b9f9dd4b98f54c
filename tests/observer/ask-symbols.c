/* SPDX-License-Identifier: MIT */
/*
 * Usage: ask-symbols ELF. Answers each line of its input with a line, so that
 * a test can ask base/ what irtos would.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/base.h"

static void print_field(bool found, const struct field *field)
{
    if (found) {
        printf("%u %u %u%s%s%s", field->offset, field->bytes, field->count,
               field->is_pointer ? " pointer" : "",
               field->is_signed ? " signed" : "",
               field->is_array ? " array" : "");
    }
}

static void print_code(const struct symbols *symbols, const char *function)
{
    g_autoptr(GArray) ranges = types_code_of(symbols, function);

    for (unsigned i = 0; i < ranges->len; i++) {
        struct code_range *range = &g_array_index(ranges, struct code_range, i);

        printf("%u-%u ", range->start, range->end);
    }
}

static void print_holders(const struct symbols *symbols, char **types)
{
    g_autoptr(GArray) holders =
        types_find_holders(symbols, (const char *const *)types);

    for (unsigned i = 0; i < holders->len; i++) {
        struct holder *holder = &g_array_index(holders, struct holder, i);

        printf("%s=%u ", holder->name, holder->address);
    }
}

static void answer(const struct symbols *symbols, char **words)
{
    const char *question = words[0], *first = words[1];
    const char *second = words[2] ?: "";
    g_autofree char *text = NULL;
    struct field field;
    int64_t value;

    if (g_str_equal(question, "variable")) {
        print_field(types_find_variable(symbols, first, &field), &field);
    } else if (g_str_equal(question, "why")) {
        g_autoptr(GError) error = NULL;

        if (!types_explain(symbols, first, &error)) {
            text = g_strdup(error->message);
        }
    } else if (g_str_equal(question, "member")) {
        print_field(types_find_member(symbols, first, second, &field), &field);
    } else if (g_str_equal(question, "enumerator")) {
        if (types_find_enumerator(symbols, first, &value)) {
            printf("%" PRId64, value);
        }
    } else if (g_str_equal(question, "code")) {
        print_code(symbols, first);
    } else if (g_str_equal(question, "holders")) {
        print_holders(symbols, words + 1);
    } else if (g_str_equal(question, "name")) {
        text = types_name_at(symbols, strtoul(first, NULL, 0),
                             strtoul(second, NULL, 0));
    } else if (g_str_equal(question, "location")) {
        text = symbols_location(symbols, strtoul(first, NULL, 0));
    } else {
        abort();
    }
    puts(text ?: "");
}

int main(int argc, char **argv)
{
    struct symbols *symbols = argc == 2 ? symbols_open(argv[1], NULL) : NULL;
    char line[1024];

    while (symbols && fgets(line, sizeof line, stdin)) {
        g_auto(GStrv) words = g_strsplit(g_strchomp(line), " ", -1);

        g_assert_cmpuint(g_strv_length(words), >=, 2);
        answer(symbols, words);
    }
    return !symbols;
}
