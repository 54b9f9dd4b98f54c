/* SPDX-License-Identifier: MIT */
/* Files that a command writes, one at a time. */
#include "output.h"

#include <errno.h>
#include <fcntl.h>
#include <irtos/format.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static struct {
    char *path;
    char *temporary;
    bool drops_at_exit;
} output;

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
           (length > 6 && !memcmp(start, "/* CTF", 6)) || symbols_is_elf(path);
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
        if (!output.drops_at_exit) {
            output.drops_at_exit = !atexit(drop_unfinished_output);
        }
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
