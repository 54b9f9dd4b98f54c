/* SPDX-License-Identifier: MIT */
/* What a line of a stimulus file does. */
#include "stimulus-actions.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "../boards/boards.h"

char *stimulus_parse_pin(const char *text, GError **error)
{
    int pin = board_parse_pin(&text);
    g_auto(GStrv) parts = g_regex_split_simple(
        "^[\\s=]+(0|1|low|high)\\s*(?:[#;].*)?$", text, G_REGEX_CASELESS, 0);

    if (!board->ports) {
        input_error(error,
                    "the %s has no pins to drive; raise the pin's interrupt, "
                    "or write a variable",
                    board->machine);
        return NULL;
    }
    if (pin < 0 || g_strv_length(parts) < 2) {
        g_autofree char *first = board_pin_name(0);
        g_autofree char *last =
            board_pin_name(board->ports * board->pins_per_port - 1);

        input_error(error,
                    "expected a pin from %s to %s and then 0, 1, low or high",
                    first, last);
        return NULL;
    }

    g_autofree char *name = board_pin_name(pin);

    return g_strdup_printf("pin %s %d", name,
                           strchr("1hH", parts[1][0]) != NULL);
}

/* Moves *text past an escape, and returns its byte or -1. */
static int parse_escape(const char **text)
{
    static const char letters[] = "nrte\\\"", bytes[] = "\n\r\t\033\\\"";
    const char *at = *text;
    const char *letter = *at ? strchr(letters, *at) : NULL;

    if (letter) {
        *text += 1;
        return bytes[letter - letters];
    }
    if (at[0] == 'x' && g_ascii_isxdigit(at[1]) && g_ascii_isxdigit(at[2])) {
        *text += 3;
        return g_ascii_xdigit_value(at[1]) * 16 + g_ascii_xdigit_value(at[2]);
    }
    return -1;
}

char *stimulus_parse_console(const char *text, GError **error)
{
    g_autoptr(GString) hex = g_string_new(NULL);
    const char *close = g_str_has_prefix(text, "“") ? "”" : "\"";
    bool quoted = *text == '"' || *close != '"';

    for (text += quoted ? strlen(close) : 0;
         quoted && *text && !g_str_has_prefix(text, close);) {
        int byte = (guchar)*text++;

        if (byte == '\\' && (byte = parse_escape(&text)) < 0) {
            input_error(error, "unknown escape; use \\n \\r \\t \\e \\\\ \\\" "
                               "or \\xNN");
            return NULL;
        }
        g_string_append_printf(hex, "%02x", byte);
    }
    if (!quoted || !*text || !hex->len ||
        !g_regex_match_simple("^\\s*([#;].*)?$", text + strlen(close), 0, 0)) {
        input_error(error, "expected some text in double quotes");
        return NULL;
    }
    return g_strdup_printf("%s %s", board->console_action, hex->str);
}

/* In decimal, or after 0x or 0b. A 0 in front does not mean octal. */
static bool parse_number(const char *text, uint64_t *number)
{
    int letter = *text == '0' ? g_ascii_tolower(text[1]) : 0;
    unsigned base = letter == 'x' ? 16 : letter == 'b' ? 2 : 10;

    return g_ascii_string_to_unsigned(text + (base == 10 ? 0 : 2), base, 0,
                                      UINT64_MAX, number, NULL);
}

static bool find_source(const struct stimulus_names *names, const char *text,
                        unsigned *source, GError **error)
{
    uint64_t irq;

    if (!*text || strpbrk(text, " \t")) {
        return input_error(error,
                           "expected an interrupt's number or its handler's "
                           "name, and perhaps a rate such as 'every 1ms'");
    }
    if (g_ascii_isdigit(*text) || *text == '-') {
        if (!parse_number(text, &irq) || irq >= board->irqs) {
            return input_error(error, "the %s has the interrupts 0 to %u",
                               board->machine, board->irqs - 1);
        }
        *source = board->first_irq + irq;
        return true;
    }
    return names->find_source(names->data, text, source, error);
}

char *stimulus_parse_interrupt(const struct stimulus_names *names,
                               const char *text, GError **error)
{
    unsigned source = 0;

    return find_source(names, text, &source, error)
               ? g_strdup_printf("interrupt %u", source)
               : NULL;
}

static bool find_target(const struct stimulus_names *names, const char *text,
                        unsigned bytes, struct field *target, GError **error)
{
    uint64_t address;

    if (g_ascii_isdigit(*text)) {
        bytes = bytes ?: sizeof(uint32_t);
        if (!parse_number(text, &address) || address > UINT32_MAX) {
            return input_error(error, "'%s' is not an address", text);
        }
        *target = (struct field){ .offset = address, .bytes = bytes };
        return !(address % bytes) ||
               input_error(error,
                           "%s is not a multiple of %u; for fewer bytes, use "
                           "write8 or write16",
                           text, bytes);
    }
    if (!names->find_variable(names->data, text, target, error)) {
        return false;
    }
    if (bytes > (uint64_t)target->bytes * target->count && target->bytes) {
        return input_error(error, "%s has fewer than %u bits", text, 8 * bytes);
    }
    if (bytes) {
        *target = (struct field){ .offset = target->offset, .bytes = bytes };
    } else if (target->is_array) {
        return input_error(
            error, "%s is an array; give an element, as in %s[0]", text, text);
    } else if (target->bytes > 8 || __builtin_popcount(target->bytes) != 1) {
        return input_error(error,
                           "%s has %u bytes; give a member, or a size as in "
                           "write32",
                           text, target->bytes);
    }
    return true;
}

static bool parse_real(const char *text, unsigned bytes, uint64_t *bits,
                       GError **error)
{
    g_autofree char *unit = NULL;
    double number = 0;

    if (!input_quantity(text + (*text == '-'), &number, &unit, error)) {
        return false;
    }
    if ((*unit && !g_str_equal(unit, "f")) || bytes < sizeof(float) ||
        (bytes == sizeof(float) && number > FLT_MAX)) {
        return input_error(error, "'%s' does not fit a float of %u bits", text,
                           8 * bytes);
    }

    union {
        double wide;
        float narrow;
        uint64_t wide_bits;
        uint32_t narrow_bits;
    } real = { .wide = *text == '-' ? -number : number };

    *bits = real.wide_bits;
    if (bytes == sizeof(float)) {
        real.narrow = (float)real.wide;
        *bits = real.narrow_bits;
    }
    return true;
}

/* It may be signed or not, whatever the target is. */
static bool parse_whole(const struct stimulus_names *names, const char *text,
                        unsigned bytes, uint64_t *bits, GError **error)
{
    uint64_t max = bytes < 8 ? (1ULL << 8 * bytes) - 1 : UINT64_MAX, size = 0;
    bool is_negative = *text == '-';
    int64_t constant = !g_ascii_strcasecmp(text, "true");

    if (constant || !g_ascii_strcasecmp(text, "false") ||
        (g_ascii_isalpha(*text) &&
         names->find_enumerator(names->data, text, &constant))) {
        is_negative = constant < 0;
        size = is_negative ? -(uint64_t)constant : (uint64_t)constant;
    } else if (!parse_number(text + (is_negative || *text == '+'), &size)) {
        return input_error(error, "'%s' is not a whole number of up to 64 bits",
                           text);
    }
    *bits = (is_negative ? -size : size) & max;
    return size <= (is_negative ? max / 2 + 1 : max) ||
           input_error(error, "%s does not fit in %u bits", text, 8 * bytes);
}

char *stimulus_parse_write(const struct stimulus_names *names, unsigned bytes,
                           const char *text, GError **error)
{
    g_auto(GStrv) words = g_regex_split_simple("\\s*=\\s*|\\s+", text, 0, 0);
    struct field target = { 0 };
    uint64_t bits = 0;

    if (g_strv_length(words) != 2 || !*words[0] || !*words[1]) {
        input_error(error, "expected a variable or an address, a value, and "
                           "perhaps a rate such as 'every 1ms'");
        return NULL;
    }
    if (!find_target(names, words[0], bytes, &target, error) ||
        !(target.is_float
              ? parse_real(words[1], target.bytes, &bits, error)
              : parse_whole(names, words[1], target.bytes, &bits, error))) {
        return NULL;
    }
    return g_strdup_printf("write 0x%x %u 0x%" PRIx64, target.offset,
                           target.bytes, bits);
}
