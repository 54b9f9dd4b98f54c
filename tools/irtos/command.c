/* SPDX-License-Identifier: MIT */
/* Messages and output files. */
#include "command.h"

#include <elf.h>
#include <errno.h>
#include <fcntl.h>
#include <irtos/format.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "text.h"

static bool progress_shown;

static struct {
    char *path;
    char *temporary;
} output;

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

char *installed_path(const char *relative)
{
    g_autofree char *self = g_file_read_link("/proc/self/exe", NULL);
    g_autofree char *bin = g_path_get_dirname(self ? self : ".");
    g_autofree char *prefix = g_path_get_dirname(bin);
    char *path = g_build_filename(prefix, relative, NULL);

    if (!g_file_test(path, G_FILE_TEST_EXISTS)) {
        fail(EXIT_BAD_INPUT, "%s is missing; build or install irtos again",
             path);
    }
    return path;
}

const char *installed_text(const char *name)
{
    g_autofree char *relative = g_build_filename("share/irtos", name, NULL);
    g_autofree char *path = installed_path(relative);
    g_autoptr(GError) error = NULL;
    char *text = NULL;

    g_file_get_contents(path, &text, NULL, &error);
    fail_on(error);
    return text;
}

static bool is_precious(const char *path)
{
    const uint32_t magic = IRTOS_PACKET_MAGIC;
    char start[2 * IRTOS_MAX_PACKET_BYTES];
    FILE *file = fopen(path, "rb");
    size_t length = file ? fread(start, 1, sizeof start, file) : 0;

    if (file) {
        fclose(file);
    }
    return memmem(start, length, &magic, sizeof magic) ||
           (length > 6 &&
            (!memcmp(start, ELFMAG, SELFMAG) || !memcmp(start, "/* CTF", 6)));
}

static void drop_unfinished_output(void)
{
    if (output.temporary) {
        unlink(output.temporary);
    }
}

FILE *output_open(const char *path)
{
    bool regular = g_file_test(path, G_FILE_TEST_IS_REGULAR);
    FILE *file = NULL;

    if (regular && is_precious(path)) {
        fail(EXIT_BAD_INPUT,
             "%s is a recording or a program; name another file", path);
    }
    output.path = g_strdup(path);
    if (g_file_test(path, G_FILE_TEST_IS_SYMLINK) ||
        (!regular && g_file_test(path, G_FILE_TEST_EXISTS))) {
        file = fopen(path, "w");
    } else {
        atexit(drop_unfinished_output);
        output.temporary = g_strconcat(path, ".XXXXXX", NULL);

        int fd = g_mkstemp_full(output.temporary, O_WRONLY | O_CLOEXEC, 0666);

        file = fd < 0 ? NULL : fdopen(fd, "w");
    }
    if (!file) {
        fail(EXIT_BAD_INPUT, "cannot write %s: %s", path, g_strerror(errno));
    }
    return file;
}

void output_close(FILE *file)
{
    bool failed = ferror(file);

    if (fclose(file) || failed ||
        (output.temporary && rename(output.temporary, output.path))) {
        fail(EXIT_BAD_INPUT, "cannot write %s: %s", output.path,
             g_strerror(errno));
    }
    g_clear_pointer(&output.temporary, g_free);
    g_clear_pointer(&output.path, g_free);
}
