/* SPDX-License-Identifier: MIT */
/* Stimulus files: input, interrupts and writes at given guest times. */
#include "stimulus.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "../base/base.h"
#include "stimulus-actions.h"

/* The time, the verb and the rest. */
#define LINE                                                              \
    "^(.{1,40}?)\\s+(pin|console|interrupt|irq|write(?:8|16|32|64)?)\\s+" \
    "(.*)$"

/* Within that rest: the rate, and then a count, or a word and a time. */
#define RATE                                             \
    "\\s(?:every|at)\\s+([^a-z\\s].{0,40}?)(?:,?\\s+(?:" \
    "(\\d+)\\s*times?|(for|until)\\s+(.{1,40})))?$"

#define NS_PER_SECOND 1000000000ULL
#define MIN_PERIOD_NS 1000
#define MAX_RATES 256

/* A frequency is kept to a millionth of a hertz. */
#define HZ_PARTS 1000000

/* Of what follows the verb of an interrupt or a write. */
#define MAX_ACTION_BYTES 1000

struct step {
    uint64_t ns;
    char *action;
};

struct reader {
    const GRegex *line, *rate;
    const struct stimulus_names *names;
    unsigned rates;
};

/* A step is played `times` in each `span_ns`, and `count` in all, or 0. */
struct rate {
    uint64_t span_ns, times, count;
};

static bool parse_period(const char *text, struct rate *rate, GError **error)
{
    g_autofree char *unit = NULL;
    double number = 0;

    if (!input_quantity(text, &number, &unit, error)) {
        return false;
    }

    double unit_hz = g_str_equal(unit, "hz")    ? 1
                     : g_str_equal(unit, "khz") ? 1e3
                     : g_str_equal(unit, "mhz") ? 1e6
                                                : 0;

    if (unit_hz) {
        rate->span_ns = NS_PER_SECOND * HZ_PARTS;
        rate->times = llround(MIN(number * unit_hz, 1e9) * HZ_PARTS);
    } else if (!input_unit_seconds(unit)) {
        return input_error(error, "'%s' needs a unit, such as ms or kHz", text);
    } else if (!input_parse_ns(text, &rate->span_ns, error)) {
        return false;
    }
    if (!rate->times || rate->span_ns / MIN_PERIOD_NS < rate->times) {
        input_error(error, "a rate must be more than 0, and at most 1 MHz");
        return false;
    }
    return true;
}

/* `parts` are those of RATE, of which the last ones may be missing. */
static bool parse_rate(char **parts, uint64_t first_ns, struct rate *rate,
                       GError **error)
{
    uint64_t length_ns = 0;

    *rate = (struct rate){ .span_ns = 1, .times = 1 };
    if (!parse_period(parts[1], rate, error)) {
        return false;
    }
    if (!parts[2]) {
        return true;
    }
    if (*parts[2]) {
        return g_ascii_string_to_unsigned(parts[2], 10, 1, INT64_MAX,
                                          &rate->count, NULL) ||
               input_error(error, "the count must be from 1 to 2^63 - 1");
    }
    if (!input_parse_ns(parts[4], &length_ns, error)) {
        return false;
    }
    if (g_ascii_tolower(*parts[3]) == 'u') {
        length_ns -= MIN(first_ns, length_ns);
    }
    rate->count = ((__uint128_t)length_ns * rate->times + rate->span_ns - 1) /
                  rate->span_ns;
    return rate->count || input_error(error, "the rate ends before it begins");
}

/* An interrupt or a write. It cuts the comment and the rate from `text`. */
static char *parse_repeatable(struct reader *reader, const char *verb,
                              char *text, uint64_t ns, GError **error)
{
    g_autoptr(GMatchInfo) match = NULL;
    g_autofree char *action = NULL;
    struct rate rate = { 0 };
    int start = 0;

    text[strcspn(text, "#;")] = '\0';
    if (strlen(g_strchomp(text)) > MAX_ACTION_BYTES) {
        input_error(error, "the step is longer than %d bytes",
                    MAX_ACTION_BYTES);
        return NULL;
    }
    if (g_regex_match(reader->rate, text, 0, &match)) {
        g_auto(GStrv) parts = g_match_info_fetch_all(match);

        if (!parse_rate(parts, ns, &rate, error)) {
            return NULL;
        }
        if (++reader->rates > MAX_RATES) {
            input_error(error, "more than %d lines have a rate", MAX_RATES);
            return NULL;
        }
        g_match_info_fetch_pos(match, 0, &start, NULL);
        text[start - (start && text[start - 1] == ',')] = '\0';
    }
    g_strchomp(text);
    if (g_ascii_tolower(*verb) == 'w') {
        unsigned bits = g_ascii_strtoull(verb + strlen("write"), NULL, 10);

        action = stimulus_parse_write(reader->names, bits / 8, text, error);
    } else {
        action = stimulus_parse_interrupt(reader->names, text, error);
    }
    if (!action || !rate.times) {
        return g_steal_pointer(&action);
    }
    return g_strdup_printf("every %" PRIu64 "/%" PRIu64 " %" PRIu64 " %s",
                           rate.span_ns, rate.times, rate.count, action);
}

static bool parse_step(struct reader *reader, const char *line,
                       uint64_t last_ns, struct step *step, GError **error)
{
    g_auto(GStrv) parts = g_regex_split(reader->line, line, 0);

    if (g_strv_length(parts) < 4) {
        return input_error(error, "expected a time and then 'pin PIN LEVEL', "
                                  "'console \"TEXT\"', 'interrupt NAME' or "
                                  "'write VARIABLE VALUE'");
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
    switch (g_ascii_tolower(*parts[2])) {
    case 'p':
        step->action = stimulus_parse_pin(parts[3], error);
        break;
    case 'c':
        step->action = stimulus_parse_console(parts[3], error);
        break;
    default:
        step->action =
            parse_repeatable(reader, parts[2], parts[3], step->ns, error);
    }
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

char *stimulus_translate(char **lines, const struct stimulus_names *names,
                         uint64_t limit_ns, uint64_t stop_ns,
                         struct stimulus_notes *notes, GError **error)
{
    g_autoptr(GArray) steps = g_array_new(FALSE, FALSE, sizeof(struct step));
    g_autoptr(GRegex) shape = g_regex_new(LINE, G_REGEX_CASELESS, 0, NULL);
    g_autoptr(GRegex) rate = g_regex_new(RATE, G_REGEX_CASELESS, 0, NULL);
    struct reader reader = { shape, rate, names, 0 };
    struct step step = { 0 };

    g_array_set_clear_func(steps, clear_step);
    for (unsigned i = 0; lines && lines[i]; i++) {
        if (!*lines[i] || strchr("#;", *lines[i])) {
            continue;
        }
        if (!parse_step(&reader, lines[i], step.ns, &step, error)) {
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
