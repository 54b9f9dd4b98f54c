/* SPDX-License-Identifier: MIT */
/* Stimulus files: pin changes and console input at given guest times. */
#include "stimulus.h"

#include <inttypes.h>
#include <string.h>

#include "../boards/boards.h"

struct step {
    uint64_t ns;
    char *action;
};

static char *parse_pin(const char *text, GError **error)
{
    int pin = board_parse_pin(&text);
    g_auto(GStrv) parts = g_regex_split_simple(
        "^[\\s=]+(0|1|low|high)\\s*(?:[#;].*)?$", text, G_REGEX_CASELESS, 0);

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

static char *parse_console(const char *text, GError **error)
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

static bool parse_step(const GRegex *shape, const char *line, uint64_t last_ns,
                       struct step *step, GError **error)
{
    g_auto(GStrv) parts = g_regex_split(shape, line, 0);

    if (g_strv_length(parts) < 4) {
        return input_error(error, "expected 'TIME pin PIN LEVEL' or "
                                  "'TIME console \"TEXT\"'");
    }
    if (!input_parse_ns(parts[1], &step->ns, error)) {
        return false;
    }
    if (*line == '+') {
        step->ns += last_ns;
    }
    if (step->ns > INT64_MAX) {
        return input_error(error, "the time is too late");
    }
    step->action = g_ascii_tolower(parts[2][0]) == 'p'
                       ? parse_pin(parts[3], error)
                       : parse_console(parts[3], error);
    return step->action;
}

static int by_time(const void *left, const void *right)
{
    const struct step *a = left, *b = right;

    return (a->ns > b->ns) - (a->ns < b->ns);
}

static void clear_step(void *step)
{
    g_free(((struct step *)step)->action);
}

char *stimulus_translate(char **lines, uint64_t limit_ns, uint64_t stop_ns,
                         struct stimulus_notes *notes, GError **error)
{
    g_autoptr(GArray) steps = g_array_new(FALSE, FALSE, sizeof(struct step));
    g_autoptr(GRegex) shape = g_regex_new(
        "^(.{1,40}?)\\s+(pin|console)\\s+(.*)$", G_REGEX_CASELESS, 0, NULL);
    struct step step = { 0 };

    g_array_set_clear_func(steps, clear_step);
    for (unsigned i = 0; lines && lines[i]; i++) {
        if (!*lines[i] || strchr("#;", *lines[i])) {
            continue;
        }
        if (!parse_step(shape, lines[i], step.ns, &step, error)) {
            g_prefix_error(error, "%u: ", i + 1);
            return NULL;
        }
        g_array_append_val(steps, step);
        notes->steps++;
        if (limit_ns && step.ns >= limit_ns && !notes->late_steps++) {
            notes->first_late_line = i + 1;
        }
    }
    if (stop_ns) {
        step = (struct step){ stop_ns, g_strdup("stop " G_STRINGIFY(
                                           STIMULUS_STOP_STATUS)) };
        g_array_append_val(steps, step);
    }

    /* The sort is stable, so steps at one time keep their order. */
    g_array_sort(steps, by_time);

    GString *out = g_string_new(NULL);

    for (unsigned i = 0; i < steps->len; i++) {
        step = g_array_index(steps, struct step, i);
        g_string_append_printf(out, "%" PRIu64 " %s\n", step.ns, step.action);
    }
    return g_string_free(out, FALSE);
}
