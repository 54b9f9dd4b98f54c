/* SPDX-License-Identifier: MIT */
/* The observer's events, from their lines. observer/protocol.h lists them. */
#ifndef EVENTS_H
#define EVENTS_H

#include <observer/protocol.h>
#include <stddef.h>

struct observed_event {
    enum observer_event letter;
    uint64_t ns;
    size_t count;

    /* As many as a probe can have are 0 if the line has fewer. */
    uint32_t numbers[OBSERVER_MAX_NUMBERS];
    char *text; /* or NULL */

    const char *line; /* with its line feed */
    size_t line_bytes;
};

typedef void event_handler(void *data, const struct observed_event *event);

/* Gives `handler` each whole line of `text`, and returns the bytes of those. */
size_t events_parse(const char *text, event_handler *handler, void *data);

#endif
