/* SPDX-License-Identifier: MIT */
/* Captures that are hex dumps, as xxd, hexdump and od write them. */
#include "filter.h"

#include <irtos/format.h>
#include <string.h>

#define MAX_LINE_BYTES 65536
#define MAX_ROW_BYTES 64

/* Of the equal rows that a dump leaves out. No packet is longer. */
#define MAX_SKIPPED_BYTES IRTOS_MAX_PACKET_BYTES

enum form {
    PLAIN,
    OFFSETS,
    OCTAL_OFFSETS,
    WORDS, /* with offsets, and each two bytes swapped */
    FORMS
};

struct dump {
    struct filter filter;
    enum form form;
    uint64_t next_offset;
    bool skipped; /* the last line was "*" */
    uint8_t row[MAX_ROW_BYTES];
    size_t row_bytes;
    size_t line_bytes;
    char line[2 * MAX_LINE_BYTES + 1];
};

/*
 * Returns what follows a line's offset, and puts in the rows left out before.
 */
static char *take_offset(struct dump *dump, char *line, GByteArray *out)
{
    uint64_t offset =
        g_ascii_strtoull(line, &line, dump->form == OCTAL_OFFSETS ? 8 : 16);

    if (dump->skipped && dump->row_bytes) {
        for (uint64_t i = 0;
             i < MIN(offset - dump->next_offset, MAX_SKIPPED_BYTES); i++) {
            filter_put(out, dump->row[i % dump->row_bytes]);
        }
    }
    dump->skipped = false;
    dump->next_offset = offset;

    /* After the digits, xxd has two spaces, hexdump a bar and od a ">". */
    char *text = *line == ':' ? strstr(++line, "  ") : strpbrk(line, "|>");

    if (text) {
        *text = '\0';
    }
    return line;
}

static void take_line(struct dump *dump, GByteArray *out)
{
    dump->line[dump->line_bytes] = '\0';
    dump->line_bytes = 0;

    char *at = g_strstrip(dump->line);

    if (g_str_equal(at, "*")) {
        dump->skipped = true;
    } else if (*at) {
        at = dump->form == PLAIN ? at : take_offset(dump, at, out);

        size_t start = out->len;

        for (; *at; at++) {
            if (g_ascii_isxdigit(at[0]) && g_ascii_isxdigit(at[1])) {
                filter_put(out, g_ascii_xdigit_value(at[0]) << 4 |
                                    g_ascii_xdigit_value(at[1]));
                at++;
            }
        }

        uint8_t *row = out->data + start;
        size_t bytes = out->len - start;

        for (size_t i = 0; dump->form == WORDS && i + 1 < bytes; i += 2) {
            uint8_t high = row[i];

            row[i] = row[i + 1];
            row[i + 1] = high;
        }
        dump->next_offset += bytes;
        dump->row_bytes = MIN(bytes, MAX_ROW_BYTES);
        if (bytes) {
            memcpy(dump->row, row, dump->row_bytes);
        }
    }
}

/* Dropping NULs and other bytes past ASCII also reads UTF-16 and its mark. */
static void take_byte(struct dump *dump, uint8_t byte, GByteArray *out)
{
    if (byte == '\r' || byte == '\n') {
        take_line(dump, out);
    } else if (byte && byte < 0x80) {
        dump->line[dump->line_bytes++] = (char)byte;
        if (dump->line_bytes > MAX_LINE_BYTES &&
            (!g_ascii_isalnum(byte) ||
             dump->line_bytes == 2 * MAX_LINE_BYTES)) {
            take_line(dump, out);
        }
    }
}

static size_t take(struct filter *filter, const uint8_t *bytes, size_t length,
                   bool last, GByteArray *out)
{
    for (size_t i = 0; i < length; i++) {
        take_byte((struct dump *)filter, bytes[i], out);
    }
    if (last) {
        take_line((struct dump *)filter, out);
    }
    return length;
}

void filters_for_dumps(GPtrArray *filters)
{
    for (enum form form = PLAIN; form < FORMS; form++) {
        struct dump *dump = g_new0(struct dump, 1);

        dump->filter =
            (struct filter){ sizeof *dump, "read as a hex dump", take };
        dump->form = form;
        g_ptr_array_add(filters, dump);
    }
}
