/* SPDX-License-Identifier: MIT */
/* Text that people type: files as they save them, numbers and times. */
#ifndef INPUT_H
#define INPUT_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* The domain of all our GErrors. Their messages are ready to print. */
#define INPUT_ERROR g_quark_from_static_string("irtos-input")

/* Sets *error, and returns false. */
bool input_error(GError **error, const char *format, ...) G_GNUC_PRINTF(2, 3);

/*
 * The lines of a file in UTF-8, UTF-16, UTF-32 or Windows-1252, with any line
 * ends, trimmed, as UTF-8.
 */
char **input_lines(const char *bytes, size_t length, GError **error);
char **input_read_lines(const char *path, size_t max_bytes, GError **error);

/*
 * As input_read_lines(), for a large file, with no copy of each line.
 * input_next_line() cuts a line from the text and moves `rest` on, or returns
 * NULL at the end.
 */
char *input_read_text(const char *path, size_t max_bytes, GError **error);
char *input_next_line(char **rest);

/*
 * Splits "0,5 ms" into a number that is not negative and a unit in lower case,
 * with "u" for micro. Free the unit.
 */
bool input_quantity(const char *text, double *number, char **unit,
                    GError **error);

/* The seconds in a unit from input_quantity(), or 0 if it is not a time. */
double input_unit_seconds(const char *unit);

/* A time with its unit, of at most 10^9 s. */
bool input_parse_ns(const char *text, uint64_t *ns, GError **error);

/* The one of two words that an option is, or fails. NULL gives the first. */
const char *input_choose(const char *option, const char *given,
                         const char *first, const char *second);

#endif
