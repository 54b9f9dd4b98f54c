/* SPDX-License-Identifier: MIT */
/* Text in columns that fit what is in them. */
#ifndef COLUMNS_H
#define COLUMNS_H

#include <glib.h>

struct table {
    char **headings;
    unsigned columns;
    GPtrArray *cells; /* of safe text, row by row from the headings on */
};

void table_free(struct table *table);

/*
 * Headings are separated by '|'. A heading that starts with '<' is aligned
 * left.
 */
struct table *table_new(const char *headings);

/* Adds the next cell, row after row. The text goes through text_safe(). */
void table_add(struct table *table, const char *format, ...)
    G_GNUC_PRINTF(2, 3);
void table_add_duration(struct table *table, double seconds);

/* Frees the table. A table with no rows gives "". */
char *table_finish(struct table *table);

/* Prints the table after an empty line, and frees the table. */
void table_print(struct table *table);

#endif
