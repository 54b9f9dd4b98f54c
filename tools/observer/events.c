/* SPDX-License-Identifier: MIT */
/* What happens, as it happens. */
#include "events.h"

#include <stdio.h>

#define FLUSH_BYTES 32768
#define FLUSH_NS 20000000

/* Of a source, which is written over a number of that length. */
#define PLACEHOLDER 99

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

static void flush(void)
{
    fwrite(lines->str, 1, lines->len, file);
    fflush(file);
    g_string_truncate(lines, 0);
}

void events_close(void)
{
    if (file) {
        events_add(EVENT_END, time_now(), 0, 0, NULL);
        flush();
        fclose(file);
    }
}

/* printf() would take most of the run's time. */
static void add_number(uint64_t number)
{
    char digits[24], *first = digits + sizeof digits;

    do {
        *--first = '0' + number % 10;
    } while (number /= 10);
    *--first = ' ';
    g_string_append_len(lines, first, digits + sizeof digits - first);
}

void events_add(enum event event, uint64_t time, uint32_t first,
                uint32_t second, const char *text)
{
    if (!file) {
        return;
    }

    uint64_t ns = ns_at(time);

    g_string_append_c(lines, event);
    add_number(ns);
    add_number(first);
    add_number(second);
    if (text) {
        g_autofree char *escaped = g_strescape(text, NULL);

        g_string_append_printf(lines, " %s", escaped);
    }
    g_string_append_c(lines, '\n');
    if (!unnamed && (lines->len > FLUSH_BYTES || ns > flushed_ns + FLUSH_NS)) {
        flushed_ns = ns;
        flush();
    }
}

size_t events_enter(uint64_t time)
{
    unnamed++;
    events_add(EVENT_ENTER, time, PLACEHOLDER, 0, NULL);
    return file ? lines->len - strlen("99 0\n") : 0;
}

void events_name_source(size_t enter, unsigned source)
{
    unnamed--;
    if (file) {
        lines->str[enter] = '0' + source / 10;
        lines->str[enter + 1] = '0' + source % 10;
    }
}
