/* SPDX-License-Identifier: MIT */
/* Finding the files that were installed with irtos, wherever it was moved. */
#include "installed.h"

#include "message.h"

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
