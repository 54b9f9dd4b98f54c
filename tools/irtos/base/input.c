/* SPDX-License-Identifier: MIT */
/* Text that people type: files as they save them, numbers and times. */
#include "input.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "message.h"

bool input_error(GError **error, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_propagate_error(error,
                      g_error_new_valist(INPUT_ERROR, 0, format, arguments));
    va_end(arguments);
    return false;
}

static const char *encoding_of(const char *bytes, size_t length)
{
    static const struct {
        const char *name;
        const char *start; /* x is any byte but 0 */
        size_t length;
    } marks[] = {
        { "UTF-32LE", "\xff\xfe\0\0", 4 }, { "UTF-32BE", "\0\0\xfe\xff", 4 },
        { "UTF-16LE", "\xff\xfe", 2 },     { "UTF-16BE", "\xfe\xff", 2 },
        { "UTF-16LE", "x\0", 2 },          { "UTF-16BE", "\0x", 2 },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(marks); i++) {
        size_t n = 0;

        while (n < MIN(length, marks[i].length) &&
               (marks[i].start[n] == 'x' ? bytes[n] != 0
                                         : bytes[n] == marks[i].start[n])) {
            n++;
        }
        if (n == marks[i].length) {
            return marks[i].name;
        }
    }
    return g_utf8_validate_len(bytes, length, NULL) ? "UTF-8" : "WINDOWS-1252";
}

static void trim(char *line)
{
    const char *start = line;
    char *end = line + strlen(line);

    while (g_unichar_isspace(g_utf8_get_char(start)) ||
           g_utf8_get_char(start) == 0xFEFF) {
        start = g_utf8_next_char(start);
    }
    while (end > start &&
           (g_unichar_isspace(g_utf8_get_char(g_utf8_prev_char(end))) ||
            end[-1] == '\x1a')) {
        end = g_utf8_prev_char(end);
    }
    *end = '\0';
    memmove(line, start, end - start + 1);
}

static char *decode(const char *bytes, size_t length, GError **error)
{
    gsize written = 0;
    g_autofree char *text =
        g_convert(bytes, length, "UTF-8", encoding_of(bytes, length), NULL,
                  &written, NULL);

    if (!text || strlen(text) != written) {
        input_error(error, "this is not a text file; save it as UTF-8");
        return NULL;
    }
    return g_steal_pointer(&text);
}

char *input_next_line(char **rest)
{
    char *line = *rest, *end = line + strcspn(line, "\r\n");

    if (!*line) {
        return NULL;
    }
    *rest = end + (end[0] == '\r' && end[1] == '\n' ? 2 : *end != '\0');
    *end = '\0';
    if (*line) {
        trim(line);
    }
    return line;
}

/* Frees the text, which may be NULL. */
static char **split(char *text)
{
    if (!text) {
        return NULL;
    }

    GPtrArray *lines = g_ptr_array_new();

    for (char *rest = text, *line; (line = input_next_line(&rest));) {
        g_ptr_array_add(lines, g_strdup(line));
    }
    g_ptr_array_add(lines, NULL);
    g_free(text);
    return (char **)g_ptr_array_free(lines, FALSE);
}

char **input_lines(const char *bytes, size_t length, GError **error)
{
    return split(decode(bytes, length, error));
}

char *input_read_text(const char *path, size_t max_bytes, GError **error)
{
    char *bytes = g_malloc(max_bytes + 1);
    FILE *file = fopen(path, "rb");
    size_t length = file ? fread(bytes, 1, max_bytes + 1, file) : 0;
    int cause = !file || ferror(file) ? errno : 0;
    char *text = NULL;

    if (file) {
        fclose(file);
    }
    if (cause) {
        input_error(error, "%s", g_strerror(cause));
    } else if (length > max_bytes) {
        input_error(error, "the file is larger than %zu MiB", max_bytes >> 20);
    } else {
        text = decode(bytes, length, error);
    }
    g_free(bytes);
    g_prefix_error(error, "%s: ", path);
    return text;
}

char **input_read_lines(const char *path, size_t max_bytes, GError **error)
{
    return split(input_read_text(path, max_bytes, error));
}

bool input_quantity(const char *text, double *number, char **unit,
                    GError **error)
{
    /* This folds wide digits, special spaces and the two letters mu. */
    g_autofree char *plain = g_utf8_normalize(text, -1, G_NORMALIZE_NFKC);
    g_auto(GStrv) parts = g_regex_split_simple(
        "^\\s*\\+?((?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?)"
        "\\s*([^0-9.,\\s]*)\\s*$",
        plain ? plain : "", 0, 0);

    if (g_strv_length(parts) < 2) {
        return input_error(error, "'%s' is not a number that is 0 or more",
                           text);
    }
    if (g_regex_match_simple("^[1-9][0-9]{0,2},[0-9]{3}$", parts[1], 0, 0)) {
        return input_error(error,
                           "the comma in '%s' could mark thousands or a "
                           "fraction; leave it out, or use a point",
                           text);
    }
    *number = g_ascii_strtod(g_strdelimit(parts[1], ",", '.'), NULL);
    if (!isfinite(*number)) {
        return input_error(error, "'%s' is too large", text);
    }

    g_autofree char *lower = g_utf8_strdown(parts[2] ? parts[2] : "", -1);

    *unit = g_str_has_prefix(lower, "μ")
                ? g_strconcat("u", lower + strlen("μ"), NULL)
                : g_steal_pointer(&lower);
    return true;
}

double input_unit_seconds(const char *unit)
{
    static const struct {
        const char *name;
        double seconds;
    } units[] = {
        { "ns", 1e-9 }, { "us", 1e-6 }, { "ms", 1e-3 }, { "s", 1 },
        { "sec", 1 },   { "min", 60 },  { "h", 3600 },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(units); i++) {
        if (!g_strcmp0(unit, units[i].name)) {
            return units[i].seconds;
        }
    }
    return 0;
}

bool input_parse_ns(const char *text, uint64_t *ns, GError **error)
{
    g_autofree char *unit = NULL;
    double number = 0;

    if (!input_quantity(text, &number, &unit, error)) {
        return false;
    }
    if (!input_unit_seconds(unit) && (number != 0 || g_strcmp0(unit, ""))) {
        return input_error(
            error, "'%s' needs a unit of time: ns, us, ms, s, min or h", text);
    }
    number *= input_unit_seconds(unit) * 1e9;
    if (number > 1e18) {
        return input_error(error, "'%s' is longer than 10^9 s", text);
    }
    *ns = llround(number);
    return true;
}

const char *input_choose(const char *option, const char *given,
                         const char *first, const char *second)
{
    if (!given || !g_ascii_strcasecmp(given, first)) {
        return first;
    }
    if (g_ascii_strcasecmp(given, second)) {
        fail(EXIT_BAD_INPUT, "%s: '%s' is neither %s nor %s", option, given,
             first, second);
    }
    return second;
}
