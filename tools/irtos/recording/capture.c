/* SPDX-License-Identifier: MIT */
/* Captures that a terminal program has changed on their way to the disk. */
#include "capture.h"

#include <string.h>

#define MAX_LINE_BYTES 65536
#define MAX_ROW_BYTES 64

/* Of the equal rows that a dump leaves out. No packet is longer. */
#define MAX_SKIPPED_BYTES IRTOS_MAX_PACKET_BYTES

enum form {
    AS_SENT,
    CR_BEFORE_LF,
    LF_AFTER_CR,
    HEX_PLAIN,
    HEX_OFFSETS,
    HEX_OCTAL_OFFSETS,
    HEX_WORDS, /* with offsets, and each two bytes swapped */
    FORMS
};

struct capture {
    struct decoder *decoder;
    enum form form;
    GByteArray *out;
    bool after_cr;

    GString *line;
    uint64_t next_offset;
    bool skipped; /* the last line was "*" */
    uint8_t row[MAX_ROW_BYTES];
    size_t row_bytes;
};

static void put_byte(struct capture *capture, uint8_t byte)
{
    g_byte_array_append(capture->out, &byte, 1);
}

/*
 * Returns what follows a line's offset, and puts in the rows left out before.
 */
static char *take_offset(struct capture *capture, char *line)
{
    uint64_t offset = g_ascii_strtoull(
        line, &line, capture->form == HEX_OCTAL_OFFSETS ? 8 : 16);

    if (capture->skipped && capture->row_bytes) {
        for (uint64_t i = 0;
             i < MIN(offset - capture->next_offset, MAX_SKIPPED_BYTES); i++) {
            put_byte(capture, capture->row[i % capture->row_bytes]);
        }
    }
    capture->skipped = false;
    capture->next_offset = offset;

    /* After the digits, xxd has two spaces, hexdump a bar and od a ">". */
    char *text = *line == ':' ? strstr(++line, "  ") : strpbrk(line, "|>");

    if (text) {
        *text = '\0';
    }
    return line;
}

static void take_hex_line(struct capture *capture)
{
    char *at = g_strstrip(capture->line->str);

    if (g_str_equal(at, "*")) {
        capture->skipped = true;
    } else if (*at) {
        at = capture->form == HEX_PLAIN ? at : take_offset(capture, at);

        size_t start = capture->out->len;

        for (; *at; at++) {
            if (g_ascii_isxdigit(at[0]) && g_ascii_isxdigit(at[1])) {
                put_byte(capture, g_ascii_xdigit_value(at[0]) << 4 |
                                      g_ascii_xdigit_value(at[1]));
                at++;
            }
        }

        uint8_t *row = capture->out->data + start;
        size_t bytes = capture->out->len - start;

        for (size_t i = 0; capture->form == HEX_WORDS && i + 1 < bytes;
             i += 2) {
            uint8_t high = row[i];

            row[i] = row[i + 1];
            row[i + 1] = high;
        }
        capture->next_offset += bytes;
        capture->row_bytes = MIN(bytes, MAX_ROW_BYTES);
        if (bytes) {
            memcpy(capture->row, row, capture->row_bytes);
        }
    }
    g_string_truncate(capture->line, 0);
}

/* Dropping NULs and other bytes past ASCII also reads UTF-16 and its mark. */
static void take_hex(struct capture *capture, uint8_t byte)
{
    if (byte == '\r' || byte == '\n') {
        take_hex_line(capture);
    } else if (byte && byte < 0x80) {
        g_string_append_c(capture->line, byte);
        if (capture->line->len > MAX_LINE_BYTES &&
            (!g_ascii_isalnum(byte) ||
             capture->line->len == 2 * MAX_LINE_BYTES)) {
            take_hex_line(capture);
        }
    }
}

static void take_line_end(struct capture *capture, uint8_t byte)
{
    bool is_pair = capture->after_cr && byte == '\n';

    if (capture->after_cr && !(is_pair && capture->form == CR_BEFORE_LF)) {
        put_byte(capture, '\r');
    }
    if (byte != '\r' && !(is_pair && capture->form == LF_AFTER_CR)) {
        put_byte(capture, byte);
    }
    capture->after_cr = byte == '\r';
}

static void pass_on(struct capture *capture)
{
    decoder_feed(capture->decoder, capture->out->data, capture->out->len);
    g_byte_array_set_size(capture->out, 0);
}

void capture_feed(struct capture *capture, const uint8_t *bytes, size_t length)
{
    if (capture->form == AS_SENT) {
        decoder_feed(capture->decoder, bytes, length);
        return;
    }
    for (size_t i = 0; i < length; i++) {
        (capture->form >= HEX_PLAIN ? take_hex : take_line_end)(capture,
                                                                bytes[i]);
    }
    pass_on(capture);
}

const char *capture_finish(struct capture *capture)
{
    enum form form = capture->form;

    take_hex_line(capture);
    if (capture->after_cr) {
        put_byte(capture, '\r');
    }
    pass_on(capture);
    g_byte_array_unref(capture->out);
    g_string_free(capture->line, TRUE);
    g_free(capture);
    if (form == AS_SENT) {
        return NULL;
    }
    return form >= HEX_PLAIN
               ? "read as a hex dump"
               : "its line ends had been turned into CR LF; that was undone";
}

static struct capture *capture_of_form(struct decoder *decoder, enum form form)
{
    struct capture *capture = g_new0(struct capture, 1);

    capture->decoder = decoder;
    capture->form = form;
    capture->out = g_byte_array_new();
    capture->line = g_string_new(NULL);
    return capture;
}

static void count_bytes(void *total, const struct packet *packet)
{
    *(size_t *)total += packet->bytes;
}

/* How many bytes of the sample are whole packets, if it is in that form. */
static size_t try_form(enum form form, const uint8_t *sample, size_t length)
{
    size_t total = 0;
    g_autofree struct decoder *decoder = decoder_new(count_bytes, &total);
    struct capture *capture = capture_of_form(decoder, form);

    capture_feed(capture, sample, length);
    capture_finish(capture);
    decoder_finish(decoder);
    return total;
}

static size_t occurrences(const uint8_t *sample, size_t length,
                          const void *text, size_t text_bytes)
{
    size_t count = 0;

    for (const uint8_t *at = sample;
         (at = memmem(at, sample + length - at, text, text_bytes)); at++) {
        count++;
    }
    return count;
}

#define SAVE_IT_RAW ". Capture it again as binary, such as after \"stty raw\""

/* For a sample of which `whole_bytes` are in whole packets. */
static const char *cause_of_damage(const uint8_t *sample, size_t length,
                                   size_t whole_bytes)
{
    const uint32_t magic = IRTOS_PACKET_MAGIC;
    size_t starts = occurrences(sample, length, &magic, sizeof magic);
    size_t crs = occurrences(sample, length, "\r", 1);
    size_t lfs = occurrences(sample, length, "\n", 1);
    size_t pairs = occurrences(sample, length, "\r\n", 2);
    size_t digits = 0;

    for (size_t i = 0; i < length; i++) {
        digits += g_ascii_isxdigit(sample[i]);
    }
    if (!starts && !whole_bytes && digits > length / 2) {
        return "it looks like a hex dump, of a kind that irtos cannot read or "
               "of something else" SAVE_IT_RAW;
    }

    /* A translation leaves no CR, no LF, or no LF without its CR. */
    if (starts &&
        length > whole_bytes + (whole_bytes ? IRTOS_MAX_PACKET_BYTES : 0) &&
        crs + lfs >= (whole_bytes ? 8 : 1) && (!crs || !lfs || lfs == pairs)) {
        return "its line ends seem to have been translated, in a way that "
               "cannot be undone" SAVE_IT_RAW;
    }
    return NULL;
}

struct capture *capture_new(struct decoder *decoder, const uint8_t *sample,
                            size_t length)
{
    enum form best = AS_SENT;
    size_t most = try_form(best, sample, length);

    for (enum form form = best + 1; form < FORMS && most < length; form++) {
        size_t bytes = try_form(form, sample, length);

        if (bytes > most) {
            best = form;
            most = bytes;
        }
    }

    /* Undoing a form takes one byte out for each pair, which is no damage. */
    if (best < HEX_PLAIN) {
        decoder->losses.cause = cause_of_damage(
            sample, length,
            most +
                (best == AS_SENT ? 0 : occurrences(sample, length, "\r\n", 2)));
    }
    return capture_of_form(decoder, best);
}
