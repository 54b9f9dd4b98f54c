/* SPDX-License-Identifier: MIT */
/*
 * Reading budget files. GKeyFile would lose the line numbers, and lets a later
 * key replace an earlier one without a word.
 */
#include "budgets.h"

#include <math.h>
#include <string.h>

#include "../base/base.h"

#define REGRESSION_KEY "max_regression"
#define DEFAULT_REGRESSION_PERCENT 5

static const struct key {
    const char *name;
    enum figure figure;
    unsigned units;
    const char *example;
} keys[] = {
    { "max_cpu", FIGURE_CPU, UNIT_PERCENT | UNIT_SECONDS, "25% or 40ms" },
    { "min_cpu", FIGURE_CPU, UNIT_PERCENT | UNIT_SECONDS, "25% or 40ms" },
    { "max_peak_load", FIGURE_PEAK_LOAD, UNIT_PERCENT, "25%" },
    { "max_job", FIGURE_JOB, UNIT_SECONDS, "400us" },
    { "max_mean_job", FIGURE_MEAN_JOB, UNIT_SECONDS, "400us" },
    { "max_response", FIGURE_RESPONSE, UNIT_SECONDS, "400us" },
    { "max_jitter", FIGURE_JITTER, UNIT_SECONDS, "20us" },
    { "max_missed_deadlines", FIGURE_MISSED, UNIT_COUNT, "0" },
    { "max_stack", FIGURE_STACK, UNIT_PERCENT | UNIT_BYTES, "75% or 1536B" },
    { "max_budget_overruns", FIGURE_OVERRUNS, UNIT_COUNT, "0" },
    { "max_kept_waiting", FIGURE_READY, UNIT_PERCENT | UNIT_SECONDS,
      "10% or 40ms" },
    { "max_run", FIGURE_RUN, UNIT_SECONDS, "20us" },
    { "max_interrupts_off", FIGURE_MASKED, UNIT_SECONDS, "20us" },
    { "max_lost_events", FIGURE_LOST, UNIT_COUNT, "0" },
    { .name = REGRESSION_KEY, .units = UNIT_PERCENT, .example = "5%" },
};

struct parser {
    GArray *sections;
    GRegex *heading;
    GRegex *setting;
    unsigned line;
    unsigned key_lines[G_N_ELEMENTS(keys)]; /* in this section, or 0 */
};

static const struct key *find_key(const char *typed, GError **error)
{
    g_autofree char *name = g_strdelimit(g_ascii_strdown(typed, -1), "- ", '_');
    g_autoptr(GString) known = g_string_new(NULL);

    for (size_t i = 0; i < G_N_ELEMENTS(keys); i++) {
        if (g_str_equal(name, keys[i].name)) {
            return &keys[i];
        }
        g_string_append_printf(known, "%s%s", i ? ", " : "", keys[i].name);
    }
    input_error(error, "there is no key '%s'; the keys are %s", typed,
                known->str);
    return NULL;
}

static bool parse_value(const struct key *key, const char *text,
                        struct limit *limit, GError **error)
{
    g_autofree char *unit = NULL;

    if (!input_quantity(text, &limit->value, &unit, error)) {
        return false;
    }
    if (!*unit && limit->value == floor(limit->value)) {
        limit->unit = key->units & UNIT_COUNT;
    } else if (g_str_equal(unit, "%")) {
        limit->unit = UNIT_PERCENT;
    } else if (input_unit_seconds(unit)) {
        limit->unit = UNIT_SECONDS;
        limit->value *= input_unit_seconds(unit);
    } else if (g_str_equal(unit, "b") || g_str_equal(unit, "bytes")) {
        limit->unit = UNIT_BYTES;
    } else if (g_str_equal(unit, "kib")) {
        limit->unit = UNIT_BYTES;
        limit->value *= 1024;
    }
    if (!(limit->unit & key->units)) {
        return input_error(error, "%s takes a value such as %s, not '%s'",
                           key->name, key->example, text);
    }
    return true;
}

static bool parse_setting(struct parser *parser, const char *name,
                          const char *value, GError **error)
{
    struct section *section = &g_array_index(parser->sections, struct section,
                                             parser->sections->len - 1);
    const struct key *key = find_key(name, error);
    struct limit limit = { .line = parser->line };

    if (!key || !parse_value(key, value, &limit, error)) {
        return false;
    }
    if (parser->key_lines[key - keys]) {
        return input_error(error, "%s is already set on line %u", key->name,
                           parser->key_lines[key - keys]);
    }
    parser->key_lines[key - keys] = parser->line;
    if (g_str_equal(key->name, REGRESSION_KEY)) {
        section->regression_percent = limit.value;
        return true;
    }
    if (limit.unit == UNIT_PERCENT && limit.value > 100) {
        return input_error(error, "'%s' is more than 100%%", value);
    }
    if (key->figure >= FIGURE_MASKED && section->context) {
        return input_error(error,
                           "%s is for the whole run; put it before the first "
                           "section",
                           key->name);
    }
    if (key->figure < FIGURE_MASKED && !section->context) {
        return input_error(error, "%s needs a [context] line before it",
                           key->name);
    }
    limit.key = key->name;
    limit.figure = key->figure;
    limit.is_minimum = g_str_has_prefix(key->name, "min_");
    g_array_append_val(section->limits, limit);
    return true;
}

static void begin_section(struct parser *parser, const char *context)
{
    const struct section *first = (struct section *)parser->sections->data;
    struct section section = {
        .context = g_strdup(context),
        .line = parser->line,
        .regression_percent =
            context ? first->regression_percent : DEFAULT_REGRESSION_PERCENT,
        .limits = g_array_new(FALSE, FALSE, sizeof(struct limit)),
    };

    g_array_append_val(parser->sections, section);
    memset(parser->key_lines, 0, sizeof parser->key_lines);
}

static bool parse_line(struct parser *parser, const char *line, GError **error)
{
    if (!*line || strchr("#;", *line)) {
        return true;
    }

    bool is_heading = *line == '[';
    g_auto(GStrv) parts =
        g_regex_split(is_heading ? parser->heading : parser->setting, line, 0);

    if (g_strv_length(parts) < 3 && g_str_has_suffix(line, "=")) {
        return input_error(error, "expected a value after the '='");
    }
    if (g_strv_length(parts) < 3) {
        return input_error(error, "expected '[context]' or 'key = value'");
    }
    if (is_heading) {
        begin_section(parser, parts[1]);
        return true;
    }
    return parse_setting(parser, parts[1], parts[2], error);
}

static void clear_section(void *data)
{
    struct section *section = data;

    g_free(section->context);
    g_array_unref(section->limits);
}

GArray *budgets_parse(char **lines, GError **error)
{
    g_autoptr(GArray) sections =
        g_array_new(FALSE, FALSE, sizeof(struct section));
    g_autoptr(GRegex) heading = g_regex_new(
        "^\\[\\s*+(.{1,400}?)\\s*+\\]\\s*+(?:[#;].*)?$", 0, 0, NULL);
    g_autoptr(GRegex) setting =
        g_regex_new("^([^=:]{1,80}?)\\s*+[=:]\\s*+[\"']?([^#;\"']{1,80}?)"
                    "[\"']?\\s*+(?:[#;].*)?$",
                    0, 0, NULL);
    struct parser parser = { sections, heading, setting, 0, { 0 } };

    g_array_set_clear_func(sections, clear_section);
    begin_section(&parser, NULL);
    while (lines[parser.line]) {
        if (!parse_line(&parser, lines[parser.line++], error)) {
            g_prefix_error(error, "%u: ", parser.line);
            return NULL;
        }
    }
    for (unsigned i = 0; i < sections->len; i++) {
        if (g_array_index(sections, struct section, i).limits->len) {
            return g_steal_pointer(&sections);
        }
    }
    input_error(error, "%u: the file ends without any limit",
                MAX(parser.line, 1));
    return NULL;
}

static bool is_plain(gunichar c)
{
    return c == ' ' || (g_unichar_isgraph(c) && !g_unichar_isspace(c));
}

/* What follows a ']' may be a comment, and blanks at either end are dropped. */
static bool needs_quotes(const char *name)
{
    for (const char *at = name; *at; at = g_utf8_next_char(at)) {
        if (!is_plain(g_utf8_get_char(at))) {
            return true;
        }
    }
    return !*name || *name == ' ' || g_str_has_suffix(name, " ") ||
           g_str_equal(name, "*") ||
           (strchr(name, ']') && strpbrk(strchr(name, ']'), "#;"));
}

char *budgets_quote(const char *name)
{
    if (!needs_quotes(name)) {
        return g_strdup(name);
    }

    GString *text = g_string_new("\"");

    for (const char *at = name, *next; *at; at = next) {
        next = g_utf8_next_char(at);
        if (is_plain(g_utf8_get_char(at)) && !strchr("]\\\"", *at)) {
            g_string_append_len(text, at, next - at);
            continue;
        }
        for (; at < next; at++) {
            g_string_append_printf(text, "\\x%02x", (guchar)*at);
        }
    }
    return g_string_free(g_string_append_c(text, '"'), FALSE);
}

char *budgets_unquote(const char *heading)
{
    if (*heading != '"' || !g_str_has_suffix(heading + 1, "\"")) {
        return NULL;
    }

    g_autoptr(GString) name = g_string_new(NULL);

    for (const char *at = heading + 1; at[1]; at++) {
        if (g_str_has_prefix(at, "\\x") && g_ascii_isxdigit(at[2]) &&
            g_ascii_isxdigit(at[3])) {
            g_string_append_c(name, g_ascii_xdigit_value(at[2]) << 4 |
                                        g_ascii_xdigit_value(at[3]));
            at += 3;
        } else {
            g_string_append_c(name, *at);
        }
    }
    return g_utf8_make_valid(name->str, name->len);
}
