/* SPDX-License-Identifier: MIT */
/* Text in columns that fit what is in them. */
#include "columns.h"

#include <stdio.h>

#include "../base/base.h"

struct table *table_new(const char *headings)
{
    struct table *table = g_new(struct table, 1);

    table->headings = g_strsplit(headings, "|", -1);
    table->columns = g_strv_length(table->headings);
    table->cells = g_ptr_array_new_with_free_func(g_free);
    for (char **heading = table->headings; *heading; heading++) {
        table_add(table, "%s", *heading + (**heading == '<'));
    }
    return table;
}

void table_add(struct table *table, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);

    g_autofree char *text = g_strdup_vprintf(format, arguments);

    va_end(arguments);
    g_ptr_array_add(table->cells, text_safe(text));
}

void table_add_duration(struct table *table, double seconds)
{
    g_ptr_array_add(table->cells, text_duration(seconds));
}

void table_free(struct table *table)
{
    g_strfreev(table->headings);
    g_ptr_array_unref(table->cells);
    g_free(table);
}

char *table_finish(struct table *table)
{
    GString *out = g_string_new(NULL);
    size_t *widths = g_new0(size_t, table->columns);
    unsigned cells = table->cells->len > table->columns ? table->cells->len : 0;

    for (unsigned i = 0; i < cells; i++) {
        size_t *width = &widths[i % table->columns];

        *width = MAX(*width, text_width(table->cells->pdata[i]));
    }
    for (unsigned i = 0; i < cells; i++) {
        unsigned column = i % table->columns;
        const char *cell = table->cells->pdata[i];
        int padding = widths[column] - text_width(cell);
        int before = table->headings[column][0] == '<' ? 0 : padding;

        g_string_append_printf(out, "%*s%s%*s", before, "", cell,
                               padding - before + 2, "");
        if (column == table->columns - 1) {
            while (out->len && out->str[out->len - 1] == ' ') {
                g_string_truncate(out, out->len - 1);
            }
            g_string_append_c(out, '\n');
        }
    }
    g_free(widths);
    table_free(table);
    return g_string_free(out, FALSE);
}

void table_print(struct table *table)
{
    g_autofree char *text = table_finish(table);

    if (*text) {
        printf("\n%s", text);
    }
}
