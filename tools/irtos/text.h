/* SPDX-License-Identifier: MIT */
/* Text that people type, and text that is shown to them. */
#ifndef TEXT_H
#define TEXT_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* The domain of all our GErrors. Their messages are ready to print. */
#define INPUT_ERROR g_quark_from_static_string("irtos-input")

/* Sets *error, and returns false. */
bool input_error(GError **error, const char *format, ...) G_GNUC_PRINTF(2, 3);

/*
 * Appends text so that a terminal only shows it: control characters and bytes
 * that are not UTF-8 become \xNN, but for those in `keep`. Returns the length
 * of an unfinished character at the end, which is left out if `more` follows.
 */
size_t text_append_safe(GString *to, const char *text, size_t length,
                        const char *keep, bool more);
char *text_safe(const char *text);

/* In terminal columns. */
size_t text_width(const char *text);

/* The length of the start of the text that fits. */
size_t text_fit(const char *text, size_t columns);

/* Such as "1.25 ms". */
char *text_duration(double seconds);

/*
 * The lines of a file in UTF-8, UTF-16, UTF-32 or Windows-1252, with any line
 * ends, trimmed, as UTF-8.
 */
char **text_lines(const char *bytes, size_t length, GError **error);
char **text_read_lines(const char *path, size_t max_bytes, GError **error);

/*
 * Splits "0,5 ms" into a number that is not negative and a unit in lower case,
 * with "u" for micro. Free the unit.
 */
bool text_quantity(const char *text, double *number, char **unit,
                   GError **error);

/* The seconds in a unit from text_quantity(), or 0 if it is not a time. */
double text_unit_seconds(const char *unit);

/* A time with its unit, of at most 10^9 s. */
bool text_parse_ns(const char *text, uint64_t *ns, GError **error);

#endif
