/* SPDX-License-Identifier: MIT */
/* Intel HEX and Motorola S-records. */
#include "hex.h"

#include <stdio.h>
#include <string.h>

#define MAX_FILE_BYTES (64 << 20)
#define MAX_RECORD_BYTES (5 + 255)
#define PAGE_BYTES 0x10000
#define PAGES ((1ULL << 32) / PAGE_BYTES)
#define MAX_PAGES (2 * MAX_IMAGE_BYTES / PAGE_BYTES)

#define NO_RECORD "this is not a record of Intel HEX, nor an S-record"
#define DAMAGED "this record's length or checksum is wrong"
#define UNKNOWN "this kind of record is unknown"

enum intel_kind {
    DATA,
    END,
    SEGMENT,
    SEGMENT_START,
    LINEAR,
    LINEAR_START
};

/* Records come in any order, so memory is kept by pages. */
struct page {
    uint32_t low, high; /* around what was written */
    uint8_t data[PAGE_BYTES];
};

struct reader {
    struct page *pages[PAGES];
    uint32_t entry;
    uint32_t base; /* for the Intel records that follow */
    bool is_segment_base;
    uint32_t data_records; /* for an S5 or S6 to check */
    bool inside;           /* records have come, and not yet their end */
    unsigned line, first_overwrite;
    unsigned used_pages;
};

bool hex_is_one(const char *path)
{
    FILE *file =
        g_file_test(path, G_FILE_TEST_IS_REGULAR) ? fopen(path, "rb") : NULL;
    bool is_wide = false;
    int missing = -1; /* digits of a record's start; -2 if the line is none */

    /* Without byte order marks, spaces and the zeros of UTF-16. */
    for (int c, i = 0; file && missing && i <= MAX_FILE_BYTES &&
                       (c = getc_unlocked(file)) != EOF;
         i++) {
        is_wide |= i == 0 && c >= 0xFE;
        if (c == '\r' || c == '\n') {
            missing = -1;
        } else if (g_ascii_isgraph(c) && missing == -1) {
            missing = c == ':' ? 4 : g_ascii_toupper(c) == 'S' ? 9 : -2;
        } else if (g_ascii_isgraph(c)) {
            missing = missing > 0 && g_ascii_isxdigit(c) ? missing - 1 : -2;
        } else if (c && c < '\a' && !is_wide) {
            break;
        }
    }
    if (file) {
        fclose(file);
    }
    return !missing;
}

/* put_byte() and each take_ function return what is wrong, or NULL. */
static const char *put_byte(struct reader *reader, uint32_t address,
                            uint8_t byte)
{
    struct page **page = &reader->pages[address / PAGE_BYTES];
    uint32_t at = address % PAGE_BYTES;

    if (!*page && ++reader->used_pages > MAX_PAGES) {
        return "this lies outside any board's memory, or earlier records do";
    }
    if (!*page) {
        *page = g_new(struct page, 1);
        (*page)->low = (*page)->high = at;
        memset((*page)->data, ERASED, PAGE_BYTES);
    }
    if ((*page)->data[at] != ERASED && (*page)->data[at] != byte &&
        !reader->first_overwrite) {
        reader->first_overwrite = reader->line;
    }
    (*page)->data[at] = byte;
    (*page)->low = MIN((*page)->low, at);
    (*page)->high = MAX((*page)->high, at + 1);
    return NULL;
}

static uint32_t big_endian(const uint8_t *bytes, size_t count)
{
    uint32_t value = 0;

    for (size_t i = 0; i < count; i++) {
        value = value << 8 | bytes[i];
    }
    return value;
}

struct record {
    uint8_t bytes[MAX_RECORD_BYTES];
    size_t length;
    uint8_t sum;
};

static const char *take_intel(struct reader *reader,
                              const struct record *record)
{
    const uint8_t *data = record->bytes + 4;
    unsigned length = record->bytes[0], kind = record->bytes[3];
    uint32_t offset = big_endian(record->bytes + 1, 2);
    const char *wrong = NULL;

    if (record->length != 5 + length || record->sum) {
        return DAMAGED;
    }
    reader->inside = kind != END;
    switch (kind) {
    case DATA:
        /* Only in a segment does the offset wrap round. */
        for (uint32_t at = offset; at < offset + length && !wrong; at++) {
            wrong = put_byte(reader,
                             reader->base +
                                 (reader->is_segment_base ? at & 0xFFFF : at),
                             data[at - offset]);
        }
        return wrong;
    case END:
        reader->base = 0;
        reader->is_segment_base = false;
        return NULL;
    case SEGMENT:
    case LINEAR:
        reader->is_segment_base = kind == SEGMENT;
        reader->base = big_endian(data, 2) << (kind == SEGMENT ? 4 : 16);
        return length == 2 ? NULL : DAMAGED;
    case SEGMENT_START: /* in flash, which starts at its reset vector */
        return NULL;
    case LINEAR_START:
        reader->entry = big_endian(data, 4) ?: reader->entry;
        return length == 4 ? NULL : DAMAGED;
    default:
        return UNKNOWN;
    }
}

/* S0 is a title, S1 to S3 are data, S5 and S6 count them, S7 to S9 start. */
static const char *take_motorola(struct reader *reader, unsigned kind,
                                 const struct record *record)
{
    static const uint8_t address_bytes[] = { 2, 2, 3, 4, 0, 2, 3, 4, 3, 2 };
    size_t start = 1 + address_bytes[kind], end = record->length - 1;
    uint32_t address = big_endian(record->bytes + 1, address_bytes[kind]);
    const char *wrong = NULL;

    if (record->length != 1U + record->bytes[0] || record->sum != 0xFF ||
        end < start) {
        return DAMAGED;
    }
    reader->inside = kind < 4;
    if (kind == 4) {
        return UNKNOWN;
    }
    if (kind >= 1 && kind <= 3) {
        reader->data_records++;
        for (size_t i = start; i < end && !wrong; i++) {
            wrong = put_byte(reader, address + i - start, record->bytes[i]);
        }
        return wrong;
    }

    /* Some tools let the count wrap round, and some make its field wider. */
    if ((kind == 5 || kind == 6) &&
        (uint16_t)(big_endian(record->bytes + 1, end - 1) -
                   reader->data_records)) {
        return "this count is not that of the records before it, so some are "
               "lost";
    }
    reader->entry = kind >= 7 && address ? address : reader->entry;
    reader->data_records = 0;
    return NULL;
}

static size_t count_digits(const char *text)
{
    size_t count = 0;

    while (g_ascii_isxdigit(text[count])) {
        count++;
    }
    return count;
}

static bool begins_record(const char *text)
{
    return *text == ':'
               ? g_ascii_isxdigit(text[1])
               : g_ascii_toupper(*text) == 'S' && g_ascii_isdigit(text[1]) &&
                     count_digits(text + 2) >= 8;
}

/* Moves `text` past the record. */
static const char *take_record(struct reader *reader, const char **text)
{
    const char *mark = *text, *digits = mark + (*mark == ':' ? 1 : 2);
    size_t count = count_digits(digits);
    struct record record = { .length = count / 2 };

    *text = digits + count;
    if (count % 2 || record.length > MAX_RECORD_BYTES) {
        return DAMAGED;
    }
    for (size_t i = 0; i < record.length; i++) {
        record.bytes[i] = g_ascii_xdigit_value(digits[2 * i]) << 4 |
                          g_ascii_xdigit_value(digits[2 * i + 1]);
        record.sum += record.bytes[i];
    }
    return *mark == ':' ? take_intel(reader, &record)
                        : take_motorola(reader, mark[1] - '0', &record);
}

/* Such as a record whose first character is damaged. */
static bool resembles_record(const char *text)
{
    size_t length = strlen(text);

    return length >= 10 && count_digits(text + 2) == length - 2;
}

/*
 * Any text may stand before and after a file's records. Among them only a
 * comment may, so that a damaged record is never passed over.
 */
static const char *take_line(struct reader *reader, const char *text)
{
    while (begins_record(text)) {
        const char *wrong = take_record(reader, &text);

        if (wrong) {
            return wrong;
        }
        text += strspn(text, " \t");
    }
    if (!*text || strchr(";#*", *text) || g_str_has_prefix(text, "//")) {
        return NULL;
    }
    return reader->inside || resembles_record(text) ? NO_RECORD : NULL;
}

static void add_segment(const struct reader *reader, unsigned first,
                        unsigned last, GArray *segments)
{
    size_t bytes = (size_t)(last + 1 - first) * PAGE_BYTES;
    uint8_t *data = g_malloc(bytes);
    uint32_t low = reader->pages[first]->low;
    struct segment segment = { first * PAGE_BYTES + low,
                               bytes - PAGE_BYTES + reader->pages[last]->high -
                                   low,
                               data + low };

    for (unsigned i = first; i <= last; i++) {
        memcpy(data + (size_t)(i - first) * PAGE_BYTES, reader->pages[i]->data,
               PAGE_BYTES);
        g_free(reader->pages[i]);
    }
    g_array_append_val(segments, segment);
}

static void add_segments(const struct reader *reader, GArray *segments)
{
    for (unsigned first = 0, last; first < PAGES; first = last + 1) {
        last = first;
        while (reader->pages[first] && last + 1 < PAGES &&
               reader->pages[last + 1]) {
            last++;
        }
        if (reader->pages[first]) {
            add_segment(reader, first, last, segments);
        }
    }
}

void hex_read(const char *path, struct contents *contents)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *text = input_read_text(path, MAX_FILE_BYTES, &error);
    struct reader *reader = g_new0(struct reader, 1);

    fail_on(error);
    for (char *rest = text, *line; (line = input_next_line(&rest));) {
        reader->line++;

        const char *wrong = take_line(reader, line);

        if (wrong) {
            fail(EXIT_BAD_INPUT, "%s:%u: %s", path, reader->line, wrong);
        }
    }
    add_segments(reader, contents->segments);
    contents->entry = reader->entry;
    if (reader->inside || !contents->segments->len) {
        fail(EXIT_BAD_INPUT, "%s %s", path,
             reader->inside ? "has no last record, so it was cut short"
                            : "holds no data");
    }
    if (reader->first_overwrite) {
        warn("%s:%u: this record overwrites an earlier one", path,
             reader->first_overwrite);
    }
    g_free(reader);
}
