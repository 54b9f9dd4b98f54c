/* SPDX-License-Identifier: MIT */
/* Messages on standard error. */
#include "message.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "text.h"

/* xterm's, and most other terminals'. Titles are kept on a stack. */
#define BEGIN_TITLE "\033[22;2t\033]2;"
#define END_TITLE "\007"
#define RESTORE_TITLE "\033[23;2t"

static const char *progress_eraser; /* NULL if none is shown */
static bool use_title;
static char *last_failure;

void progress_clear(void)
{
    if (progress_eraser) {
        fputs(progress_eraser, stderr);
        progress_eraser = NULL;
    }
}

void progress_in_title(bool wanted)
{
    use_title = wanted;
}

static void say(const char *before, const char *text, const char *after)
{
    g_autofree char *safe = text_safe(text);

    progress_clear();
    fflush(stdout);
    fprintf(stderr, "%sirtos: %s%s", before, safe, after);
}

void progress(const char *format, ...)
{
    static gint64 next_us;
    gint64 now_us = g_get_monotonic_time();
    va_list arguments;

    if (!next_us) {
        next_us = now_us + G_USEC_PER_SEC;
    }
    if (now_us >= next_us && isatty(STDERR_FILENO) &&
        g_strcmp0(g_getenv("TERM"), "dumb") &&
        !(use_title && !g_strcmp0(g_getenv("TERM"), "linux"))) {
        next_us = now_us + G_USEC_PER_SEC / 4;
        va_start(arguments, format);

        g_autofree char *text = g_strdup_vprintf(format, arguments);

        va_end(arguments);
        say(use_title ? BEGIN_TITLE : "", text, use_title ? END_TITLE : "");
        progress_eraser = use_title ? RESTORE_TITLE : "\r\033[K";
    }
}

void warn(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);

    g_autofree char *text = g_strdup_vprintf(format, arguments);

    va_end(arguments);
    say("", text, "\n");
}

void warn_once(const char *format, ...)
{
    static GHashTable *said;
    va_list arguments;

    va_start(arguments, format);

    char *text = g_strdup_vprintf(format, arguments);

    va_end(arguments);
    said = said ?: g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    if (g_hash_table_add(said, text)) {
        warn("%s", text);
    }
}

void fail(int status, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    last_failure = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    say("", last_failure, "\n");
    exit(status);
}

const char *failure_message(void)
{
    return last_failure;
}

void fail_on(const GError *error)
{
    if (error) {
        fail(EXIT_BAD_INPUT, "%s", error->message);
    }
}
