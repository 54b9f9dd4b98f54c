/* SPDX-License-Identifier: MIT */
/* What has changed a capture in a way that cannot be undone. */
#include "damage.h"

#include <irtos/format.h>
#include <string.h>

#define XON "\x11"
#define XOFF "\x13"

/* The magic number as bytes, and what text makes of it. */
#define MAGIC "\xc1\x1f\xfc\xc1"
#define MAGIC_IN_7_BITS "\x41\x1f\x7c\x41"
#define MAGIC_WITHOUT_CONTROL "\xc1\xfc\xc1"
#define MAGIC_SPELT_OUT "M-A^_M-|M-A"
#define REPLACED "\xef\xbf\xbd"

G_STATIC_ASSERT(IRTOS_PACKET_MAGIC == 0xC1FC1FC1);

#define COUNT(sample, text) count(sample, text, sizeof(text) - 1)

static size_t count(const GByteArray *sample, const char *text, size_t bytes)
{
    size_t found = 0;

    for (const uint8_t *at = sample->data;
         sample->len &&
         (at = memmem(at, sample->data + sample->len - at, text, bytes));
         at++) {
        found++;
    }
    return found;
}

size_t damage_count_starts(const GByteArray *sample)
{
    return COUNT(sample, MAGIC);
}

/* For a sample that has no magic number. */
static const char *cause_of_no_start(const GByteArray *sample)
{
    size_t digits = 0;

    for (size_t i = 0; i < sample->len; i++) {
        digits += g_ascii_isxdigit(sample->data[i]);
    }
    if (COUNT(sample, MAGIC_IN_7_BITS)) {
        return "its bytes have lost their top bit, and the line has 8 data "
               "bits";
    }
    if (COUNT(sample, "?\x1f??") || COUNT(sample, REPLACED "\x1f" REPLACED)) {
        return "it was read as text, which replaced its bytes above 127";
    }
    if (COUNT(sample, MAGIC_SPELT_OUT)) {
        return "its control characters were spelt out, as by cat -v";
    }
    if (COUNT(sample, MAGIC_WITHOUT_CONTROL) && !COUNT(sample, "\0")) {
        return "its NUL bytes and other control characters were dropped";
    }
    return digits > sample->len / 2
               ? "it looks like a hex dump, of a kind that irtos cannot read "
                 "or of something else"
               : NULL;
}

/* Whether a packet that takes `bytes` has lost a few of its own. */
static bool is_short(const uint8_t *start, size_t bytes)
{
    const struct irtos_packet_header *header = (const void *)start;
    const uint8_t *sizes =
        start + offsetof(struct irtos_packet_header, content_size);

    if (bytes < sizeof *header) {
        return false;
    }
    if (header->content_size + IRTOS_CRC_BYTES * 8 != header->packet_size) {
        /* The high byte of each size may be what was lost. */
        return sizes[0] + IRTOS_CRC_BYTES * 8 == sizes[1];
    }
    return bytes < header->packet_size / 8U &&
           bytes >= header->packet_size / 8U * 2 / 3;
}

/* The last packet is counted apart, as the capture may just end there. */
static size_t count_short(const GByteArray *sample, bool *last_is_short)
{
    const uint8_t *end = sample->data + sample->len;
    const uint8_t *at = memmem(sample->data, sample->len, MAGIC, 4);
    size_t found = 0;

    for (const uint8_t *next; (next = memmem(at + 4, end - at - 4, MAGIC, 4));
         at = next) {
        found += is_short(at, next - at);
    }
    *last_is_short = is_short(at, end - at);
    return found;
}

/* Such as 2:34:56, after the first packet has begun. */
static size_t count_times(const GByteArray *sample)
{
    const uint8_t *end = sample->data + sample->len;
    size_t found = 0;

    for (const uint8_t *at = memmem(sample->data, sample->len, MAGIC, 4);
         end - at >= 6; at++) {
        found += at[1] == ':' && at[4] == ':' && g_ascii_isdigit(at[0]) &&
                 g_ascii_isdigit(at[2]) && g_ascii_isdigit(at[3]) &&
                 g_ascii_isdigit(at[5]);
    }
    return found;
}

const char *damage_cause(const GByteArray *sample, size_t whole_bytes)
{
    if (!damage_count_starts(sample)) {
        return cause_of_no_start(sample);
    }

    /* Every header has some. */
    if (!COUNT(sample, "\0") && sample->len >= 16) {
        return "its NUL bytes were dropped or replaced";
    }

    bool last_is_short;
    size_t shorts = count_short(sample, &last_is_short);
    size_t crs = COUNT(sample, "\r"), lfs = COUNT(sample, "\n");
    bool lacks_flow_bytes = !COUNT(sample, XON) && !COUNT(sample, XOFF);

    if (lacks_flow_bytes && shorts) {
        return crs && lfs
                   ? "its packets are short, and it has no XON or XOFF, "
                     "so flow control seems to have taken those bytes"
                   : "its packets are short, so either flow control "
                     "took its XON and XOFF bytes, or its line ends were "
                     "translated";
    }
    if (whole_bytes < sample->len / 2 && count_times(sample) >= 2) {
        return "it has time stamps, and taking them out does not mend it";
    }
    if (lacks_flow_bytes && last_is_short && !whole_bytes) {
        return "its packet is short: it was cut, or flow control took its XON "
               "and XOFF bytes, or its line ends were translated";
    }

    /* A translation leaves no CR, no LF, or no LF without its CR. */
    if (sample->len >
            whole_bytes + (whole_bytes ? IRTOS_MAX_PACKET_BYTES : 0) &&
        crs + lfs >= (whole_bytes ? 8 : 1) &&
        (!crs || !lfs || lfs == COUNT(sample, "\r\n"))) {
        return "its line ends seem to have been translated, in a way that "
               "cannot be undone";
    }
    return NULL;
}
