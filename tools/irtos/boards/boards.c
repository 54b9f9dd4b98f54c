/* SPDX-License-Identifier: MIT */
/* The list of boards, and the names that follow from a board's data. */
#include "boards.h"

#include <string.h>

/* meson.build defines BOARDS as an ENTRY() for each. */
#define ENTRY(name) extern const struct board board_##name;
BOARDS
#undef ENTRY

#define ENTRY(name) &board_##name,
#define FIRST(first, ...) first
#define FIRST_OF(...) FIRST(__VA_ARGS__)

const struct board *const boards[] = { BOARDS NULL };
const struct board *board = FIRST_OF(BOARDS);

const struct board board_unknown = {
    .machine = "unknown board",
    .processor = &processor_armv7m,
};

const struct board *board_named(const char *name)
{
    g_autofree char *plain = g_strdelimit(g_strdup(name), "_", '-');

    for (const struct board *const *each = boards; *each; each++) {
        if (!g_ascii_strcasecmp(plain, (*each)->machine)) {
            return *each;
        }
    }
    return NULL;
}

/* Two slips of the hand, or a part of the name, such as "an385". */
const struct board *board_named_like(const char *name)
{
    g_autofree char *lower = g_ascii_strdown(name, -1);
    const struct board *nearest = NULL;
    unsigned least = 3;

    for (const struct board *const *each = boards; *each; each++) {
        const char *own = (*each)->machine;
        unsigned distance = strstr(own, lower) || strstr(lower, own)
                                ? 0
                                : text_distance(lower, own);

        if (distance <= least) {
            nearest = distance < least ? *each : NULL;
            least = distance;
        }
    }
    return nearest;
}

const struct processor *processor_of_vectors(const uint8_t *data, size_t bytes)
{
    /* One vector could be chance, but hardly two. */
    for (const struct board *const *each = boards; *each; each++) {
        if ((*each)->processor->has_vectors(data, bytes, 2)) {
            return (*each)->processor;
        }
    }
    return NULL;
}

const struct processor *processor_for(enum architecture architecture)
{
    return architecture == ARCHITECTURE_CLASSIC ? &processor_armv4t
                                                : &processor_armv7m;
}

void board_add_taps(GString *options)
{
    g_string_append_printf(options, ",arch=%s,no-source=%u",
                           board->processor->arch, board->no_source);
    for (const struct tap *tap = board->taps; tap && tap->key; tap++) {
        if (tap->text) {
            g_string_append_printf(options, ",%s=%s", tap->key, tap->text);
        } else {
            g_string_append_printf(options, ",%s=%u", tap->key, tap->value);
        }
    }
}

char *board_source_name(unsigned source)
{
    for (const struct source_group *group = board->sources;
         group && group->count; group++) {
        if (source - group->first < group->count) {
            return g_strdup_printf("%s%u%s", group->before,
                                   source - group->first, group->after);
        }
    }
    return board->processor->exception_name
               ? board->processor->exception_name(source)
               : g_strdup_printf("interrupt %u", source);
}

/* A damaged recording may have any number, so the letters wrap round. */
char *board_pin_name(unsigned pin)
{
    unsigned per_port = MAX(board->pins_per_port, 1);

    return g_strdup_printf("%c%u", 'A' + pin / per_port % ('Z' - 'A' + 1),
                           pin % per_port);
}

int board_parse_pin(const char **text)
{
    const char *at = *text;
    unsigned port = g_ascii_toupper(*at) - 'A';
    char *end;

    if (port >= board->ports || !g_ascii_isdigit(at[1]) ||
        (at[1] == '0' && g_ascii_isdigit(at[2]))) {
        return -1;
    }

    uint64_t number = g_ascii_strtoull(at + 1, &end, 10);

    *text = end;
    return number < board->pins_per_port
               ? (int)(port * board->pins_per_port + number)
               : -1;
}

int board_led_on(unsigned pin)
{
    unsigned led = pin - board->first_led_pin;

    return led < board->leds ? (int)led : -1;
}
