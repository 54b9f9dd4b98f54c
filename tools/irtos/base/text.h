/* SPDX-License-Identifier: MIT */
/* Text that is shown to people. */
#ifndef TEXT_H
#define TEXT_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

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

/* How many bytes must be added, dropped or changed to turn one into other. */
unsigned text_distance(const char *one, const char *other);

/* Such as "64 KiB", or "100 bytes". */
char *text_size(uint64_t bytes);

/* Such as "1.25 ms". */
char *text_duration(double seconds);

#endif
