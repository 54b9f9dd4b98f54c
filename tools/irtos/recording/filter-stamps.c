/* SPDX-License-Identifier: MIT */
/*
 * Captures with a time stamp at the start of each line.
 *
 * Each terminal program has stamps of its own, such as "[12:00:01.250] " and
 * "Dec  9 12:00:01 ". So one line serves as the example. Other stamps differ
 * from it only in their numbers, their words and the padding of their numbers.
 */
#include "filter.h"

#include <string.h>

#define MAX_STAMP_BYTES 64
#define LOOK_AHEAD_BYTES (2 * MAX_STAMP_BYTES)

/* Of the positions in the example where the stamp may end. */
#define MAX_ENDS 6

struct stamps {
    struct filter filter;
    char example[MAX_STAMP_BYTES + 1];
    bool adds_line_end; /* a line was begun for each stamp */
    bool mid_line;
};

/* The length of the stamp at `start`, or 0. */
static size_t stamp_bytes(const char *example, const uint8_t *start,
                          const uint8_t *end)
{
    const uint8_t *at = start;

    while (*example) {
        size_t spaces = strspn(example, " ");
        unsigned kind = g_ascii_table[(uint8_t)example[spaces]] & G_ASCII_DIGIT;

        if (kind) {
            for (example += spaces; at < end && *at == ' ';) {
                at++;
            }
        }
        kind = kind ?: g_ascii_table[(uint8_t)*example] & G_ASCII_ALPHA;
        if (at == end ||
            (kind ? !(g_ascii_table[*at] & kind) : *at != (uint8_t)*example)) {
            return 0;
        }
        do {
            example++;
        } while (g_ascii_table[(uint8_t)*example] & kind);
        do {
            at++;
        } while (at < end && g_ascii_table[*at] & kind);
    }
    return at - start;
}

static size_t take(struct filter *filter, const uint8_t *bytes, size_t length,
                   bool last, GByteArray *out)
{
    struct stamps *stamps = (void *)filter;
    const uint8_t *at = bytes, *end = bytes + length;

    while (end - at >= (last ? 1 : LOOK_AHEAD_BYTES)) {
        const uint8_t *horizon = at + MIN(end - at, LOOK_AHEAD_BYTES);
        size_t line_end = !stamps->adds_line_end                         ? 0
                          : *at == '\n'                                  ? 1
                          : *at == '\r' && end - at > 1 && at[1] == '\n' ? 2
                                                                         : 0;
        size_t stamp =
            line_end || !stamps->mid_line
                ? stamp_bytes(stamps->example, at + line_end, horizon)
                : 0;

        stamps->mid_line = stamp || *at != '\n';
        if (stamp) {
            at += line_end + stamp;
        } else {
            filter_put(out, *at++);
        }
    }
    return at - bytes;
}

/* Copies the text that a line begins with. Returns where a time shows, or 0. */
static size_t find_time(const uint8_t *line, const uint8_t *end,
                        char text[MAX_STAMP_BYTES + 1])
{
    size_t length = 0, found = 0;

    for (size_t digits = 0;
         line + length < end && length < MAX_STAMP_BYTES &&
         (g_ascii_isprint(line[length]) || line[length] == '\t');
         length++) {
        text[length] = (char)line[length];
        digits = g_ascii_isdigit(text[length]) ? digits + 1 : 0;
        if (!found && (digits == 6 || (digits == 1 && length >= 2 &&
                                       strchr(":.", text[length - 1]) &&
                                       g_ascii_isdigit(text[length - 2])))) {
            found = length;
        }
    }
    text[length] = '\0';
    return found;
}

void filters_for_stamps(const GByteArray *sample, GPtrArray *filters)
{
    const uint8_t *end = sample->data + sample->len;
    g_autoptr(GPtrArray) lines = g_ptr_array_new();
    char text[MAX_STAMP_BYTES + 1];

    for (const uint8_t *at = sample->data; at && at < end;) {
        if (find_time(at, end, text)) {
            g_ptr_array_add(lines, (void *)at);
        }
        at = memchr(at, '\n', end - at);
        at = at ? at + 1 : NULL;
    }
    if (!lines->len) {
        return;
    }

    /* The first and the last line may be a log's own. */
    size_t at = find_time(lines->pdata[lines->len / 2], end, text);

    for (unsigned ends = 0; text[at] && ends < MAX_ENDS; at++) {
        if (g_ascii_isalnum(text[at]) ||
            (strchr(".:-/", text[at]) && g_ascii_isdigit(text[at + 1]))) {
            continue;
        }
        for (int adds_line_end = 0; adds_line_end <= 1; adds_line_end++) {
            struct stamps stamps = {
                { sizeof stamps, "it had time stamps; they were taken out",
                  take },
                .adds_line_end = adds_line_end,
            };

            memcpy(stamps.example, text, at + 1);
            g_ptr_array_add(filters, g_memdup2(&stamps, sizeof stamps));
        }
        ends++;
    }
}
