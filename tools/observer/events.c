/* SPDX-License-Identifier: MIT */
/* What happens, as it happens. */
#include "events.h"

#include <stdio.h>

#define DIGITS "0123456789abcdef"
#define MAX_NUMBERS 40
#define FLUSH_BYTES 32768
#define FLUSH_NS 20000000

/* Of a source, which is written over a number of that length. */
#define PLACEHOLDER 0x1F

static FILE *file;
static GString *lines;
static unsigned unnamed;
static uint64_t flushed_ns;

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

/* printf() would take most of the run's time. It writes backwards. */
static char *put_number(char *at, uint64_t number)
{
    do {
        *--at = DIGITS[number % 16];
    } while (number /= 16);
    *--at = ' ';
    return at;
}

void events_add(enum event event, uint64_t time, const char *text,
                const uint32_t *numbers, size_t count)
{
    if (!file) {
        return;
    }

    uint64_t ns = ns_at(time);
    char line[MAX_NUMBERS * 9 + 20], *end = line + sizeof line, *at = end;

    *--at = text ? '\t' : '\n';
    for (count = MIN(count, MAX_NUMBERS); count; count--) {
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
    EVENT(EVENT_ENTER, time, NULL, PLACEHOLDER);
    return file ? lines->len - strlen("1f\n") : 0;
}

void events_name_source(size_t enter, unsigned source)
{
    unnamed--;
    if (file) {
        lines->str[enter] = DIGITS[source / 16];
        lines->str[enter + 1] = DIGITS[source % 16];
    }
}
