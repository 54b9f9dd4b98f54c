/* SPDX-License-Identifier: MIT */
/* Messages on standard error. */
#include "message.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "text.h"

static bool progress_shown;

void progress_clear(void)
{
    if (progress_shown) {
        fputs("\r\033[K", stderr);
        progress_shown = false;
    }
}

static G_GNUC_PRINTF(1, 0) void say(const char *format, va_list arguments)
{
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    g_autofree char *safe = text_safe(text);

    progress_clear();
    fflush(stdout);
    fprintf(stderr, "irtos: %s", safe);
}

void progress(const char *format, ...)
{
    static gint64 next_us;
    gint64 now_us = g_get_monotonic_time();
    va_list arguments;

    if (!next_us) {
        next_us = now_us + G_USEC_PER_SEC;
    }
    if (now_us >= next_us && isatty(STDERR_FILENO)) {
        next_us = now_us + G_USEC_PER_SEC / 4;
        va_start(arguments, format);
        say(format, arguments);
        va_end(arguments);
        progress_shown = true;
    }
}

void warn(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    say(format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
}

void fail(int status, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    say(format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    exit(status);
}

void fail_on(const GError *error)
{
    if (error) {
        fail(EXIT_BAD_INPUT, "%s", error->message);
    }
}
