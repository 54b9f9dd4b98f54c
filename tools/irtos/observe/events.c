/* SPDX-License-Identifier: MIT */
/* The observer's events, from their lines. */
#include "events.h"

#include <glib.h>
#include <string.h>

static uint64_t parse_number(const char **text)
{
    uint64_t number = 0;
    const char *at = *text + (**text == ' ');

    for (; *at >= '0'; at++) {
        number = number * 16 + (*at <= '9' ? *at - '0' : *at - 'a' + 10);
    }
    *text = at;
    return number;
}

static void parse_line(const char *text, struct observed_event *event)
{
    event->letter = (unsigned char)*text++;
    event->ns = parse_number(&text);
    memset(event->numbers, 0,
           (1 + OBSERVER_PROBE_FIELDS) * sizeof *event->numbers);
    for (event->count = 0;
         *text == ' ' && event->count < OBSERVER_MAX_NUMBERS;) {
        event->numbers[event->count++] = parse_number(&text);
    }
    event->text = NULL;
    if (*text == '\t') {
        g_autofree char *escaped = g_strndup(text + 1, strcspn(text + 1, "\n"));

        event->text = g_strcompress(escaped);
    }
}

size_t events_parse(const char *text, event_handler *handler, void *data)
{
    struct observed_event event;
    const char *line = text;

    for (const char *end; (end = strchr(line, '\n')); line = end + 1) {
        event.line = line;
        event.line_bytes = end + 1 - line;
        parse_line(line, &event);
        handler(data, &event);
        g_free(event.text);
    }
    return line - text;
}
