/* SPDX-License-Identifier: MIT */
/* irtos new */
#include "commands.h"

#include <errno.h>
#include <unistd.h>

static char *api_name, *build_name;

/* The files that a choice adds to the template, or replaces in it. */
static char *overlay_path(const char *choice)
{
    g_autofree char *relative =
        g_strconcat("share/irtos/template-", choice, NULL);

    return installed_path(relative);
}

/* Follows links, which a build directory has in location of the files. */
static void copy(const char *from, const char *to)
{
    g_autoptr(GError) error = NULL;

    if (!g_file_test(from, G_FILE_TEST_IS_DIR)) {
        g_autofree char *contents = NULL;
        gsize length = 0;

        if (g_file_get_contents(from, &contents, &length, &error)) {
            g_file_set_contents(to, contents, length, &error);
        }
        fail_on(error);
        return;
    }
    if (g_mkdir_with_parents(to, 0777)) {
        fail(EXIT_BAD_INPUT, "cannot make %s: %s", to, g_strerror(errno));
    }

    g_autoptr(GDir) directory = g_dir_open(from, 0, &error);

    fail_on(error);
    for (const char *name; (name = g_dir_read_name(directory));) {
        g_autofree char *child_from = g_build_filename(from, name, NULL);
        g_autofree char *child_to = g_build_filename(to, name, NULL);

        copy(child_from, child_to);
    }
}

/* A repository that has no files yet counts as empty. */
static void need_empty(const char *path)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GDir) directory = g_dir_open(path, 0, &error);

    if (g_error_matches(error, G_FILE_ERROR, G_FILE_ERROR_NOENT)) {
        return;
    }
    fail_on(error);
    for (const char *name; (name = g_dir_read_name(directory));) {
        if (!g_str_equal(name, ".git")) {
            fail(EXIT_BAD_INPUT, "%s is not empty; name a new directory", path);
        }
    }
}

static void warn_of_missing_tools(const char *build)
{
    static const struct {
        const char *program, *package;
        const char *build; /* the only --build that needs it, or NULL */
    } tools[] = {
        { "make", "make", NULL },
        { "meson", "meson", "meson" },
        { "ninja", "ninja-build", "meson" },
        { "cmake", "cmake", "cmake" },
        { "arm-none-eabi-gcc", "gcc-arm-none-eabi libnewlib-arm-none-eabi",
          NULL },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(tools); i++) {
        g_autofree char *found = g_find_program_in_path(tools[i].program);

        if (!found && g_str_equal(tools[i].build ?: build, build)) {
            warn("the build needs %s, which is missing from PATH; on Debian: "
                 "apt install %s",
                 tools[i].program, tools[i].package);
        }
    }
}

static int run(const char *path)
{
    const char *api = input_choose("--api", api_name, "native", "cmsis");
    const char *build = input_choose("--build", build_name, "meson", "cmake");
    g_autofree char *template = installed_path("share/irtos/template");
    g_autofree char *build_files = overlay_path(build);
    g_autofree char *api_files =
        g_str_equal(api, "native") ? NULL : overlay_path(api);
    g_autofree char *kernel = installed_path("share/irtos/kernel");
    g_autofree char *self = installed_path("bin/irtos");
    g_autofree char *subproject =
        g_build_filename(path, "subprojects", "irtos", NULL);
    g_autofree char *link = g_build_filename(path, ".irtos", NULL);
    g_autofree char *quoted =
        g_regex_match_simple("^[\\w./][\\w./-]*$", path, 0, 0)
            ? g_strdup(path)
            : g_shell_quote(path);

    if (!*path) {
        fail(EXIT_BAD_INPUT, "the directory's name is empty");
    }
    need_empty(path);
    copy(template, path);
    copy(build_files, path);
    if (api_files) {
        copy(api_files, path);
    }
    copy(kernel, subproject);

    /* With this, the Makefile finds an irtos that is not on PATH. */
    if (symlink(self, link)) {
        warn("cannot make %s: %s; make will look for irtos on PATH", link,
             g_strerror(errno));
    }
    warn_of_missing_tools(build);
    warn("wrote an application; next: cd %s && make check", quoted);
    return EXIT_OK;
}

const struct command new_command = {
    .name = "new",
    .operand = "DIR",
    .summary = "Start an iRTOS application, with its own copy of the kernel",
    .example = "irtos new app --api cmsis --build cmake",
    .options =
        (const GOptionEntry[]){
            { "api", 0, 0, G_OPTION_ARG_STRING, &api_name,
              "Write main.c for native (the default) or cmsis", "API" },
            { "build", 0, 0, G_OPTION_ARG_STRING, &build_name,
              "Build with meson (the default) or cmake", "TOOL" },
            { 0 },
        },
    .run = run,
};
