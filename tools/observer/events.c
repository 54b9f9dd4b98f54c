/* SPDX-License-Identifier: MIT */
/* Sending what happens, as it happens. */
#include "events.h"

#include <stdio.h>

#define DIGITS "0123456789abcdef"
#define FLUSH_BYTES 32768
#define FLUSH_NS 20000000

/* A source's number is written over a placeholder of this many digits. */
#define SOURCE_DIGITS 3
#define PLACEHOLDER (OBSERVER_MAX_SOURCES - 1)
_Static_assert(PLACEHOLDER >> 4 * (SOURCE_DIGITS - 1) == 1, "as many digits");

static FILE *file;
static GString *lines;
static unsigned unnamed;
static uint64_t flushed_ns, sent_period;

bool events_open(const char *path)
{
    lines = g_string_new(NULL);
    file = fopen(path, "w");
    return file;
}

bool events_are_open(void)
{
    return file;
}

void events_flush(void)
{
    if (file) {
        fwrite(lines->str, 1, lines->len, file);
        fflush(file);
        g_string_truncate(lines, 0);
    }
}

void events_hurry(void)
{
    if (!unnamed) {
        events_flush();
    }
}

const char *events_unsent(void)
{
    return file ? lines->str : "";
}

/* Writes backwards from `at`. printf() would take most of the run's time. */
static char *put_number(char *at, uint64_t number)
{
    do {
        *--at = DIGITS[number % 16];
    } while (number /= 16);
    *--at = ' ';
    return at;
}

void events_add(enum observer_event event, uint64_t time, const char *text,
                const uint32_t *numbers, size_t count)
{
    if (!file) {
        return;
    }

    uint64_t ns = ns_at(time);

    if (sent_period != rounding_period()) {
        sent_period = rounding_period();
        EVENT(OBSERVER_CLOCK, time, NULL, sent_period >> 32, sent_period);
    }

    char line[OBSERVER_MAX_NUMBERS * 9 + 20], *end = line + sizeof line,
                                              *at = end;

    *--at = text ? '\t' : '\n';
    for (count = MIN(count, OBSERVER_MAX_NUMBERS); count; count--) {
        at = put_number(at, numbers[count - 1]);
    }
    at = put_number(at, ns);
    *--at = event;
    g_string_append_len(lines, at, end - at);
    if (text) {
        g_autofree char *escaped = g_strescape(text, NULL);

        g_string_append_c(g_string_append(lines, escaped), '\n');
    }
    if (!unnamed && (lines->len > FLUSH_BYTES || ns > flushed_ns + FLUSH_NS)) {
        flushed_ns = ns;
        events_flush();
    }
}

size_t events_enter(uint64_t time)
{
    unnamed++;
    EVENT(OBSERVER_IRQ_ENTER, time, NULL, PLACEHOLDER);
    return file ? lines->len - SOURCE_DIGITS - 1 : 0;
}

void events_name_source(size_t enter, unsigned source)
{
    unnamed--;
    for (int digit = SOURCE_DIGITS; file && digit--; source /= 16) {
        lines->str[enter + digit] = DIGITS[source % 16];
    }
}
