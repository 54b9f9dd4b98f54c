/* SPDX-License-Identifier: MIT */
/* Tells the application's code from the kernel's and the libraries'. */
#include "application.h"

#include <fnmatch.h>
#include <string.h>

/* As a kernel's source_patterns. */
static const char *const library_patterns[] = {
    /* What comes with GCC and clang. */
    "newlib/",
    "picolibc/",
    "libgcc/",
    "libstdc++*/",
    "include/c++/",
    "*-eabi/include/",
    "lib/gcc/",
    "lib/clang/",
    "compiler-rt/",
    "libcxx/",
    "libcxxabi/",

    /* With Keil's, IAR's and TI's compilers. */
    "armcc/include/",
    "armclang/include/",
    "arm/inc/c/",
    "arm/inc/cpp/",
    "arm/src/lib/",
    "ti-cgt-*/",
    "lib-internal/src/",

    /* CMSIS, and its wrappers of kernels. */
    "cmsis_*.h",
    "cmsis_os.c",
    "cmsis_os[12].c",

    /* These mask interrupts while they print. */
    "segger_rtt*.[cs]",
    "segger_sysview*.c",
    NULL,
};

/* The C library's, whose names are reserved, and its usual entries. */
static const char *const library_functions[] = {
    "_*", "mem*", "str*", "*printf", "puts", "*alloc", "free", "abort", NULL,
};

enum owner {
    OWNER_NOT_KNOWN,
    OWNER_APPLICATION,
    OWNER_LIBRARY
};

struct owners {
    const struct kernel *kernel;
    char *top;             /* of the kernel's tree, with its '/', or NULL */
    GHashTable *functions; /* a GPtrArray of names for each path */
    GHashTable *known;     /* an enum owner for each path */
};

/* A path begins with '/'. */
static bool path_matches(const char *path, const char *pattern, size_t length)
{
    bool is_folder = length && pattern[length - 1] == '/';
    g_autofree char *glob =
        g_strdup_printf("%.*s%s", (int)length, pattern, is_folder ? "*" : "");
    int flags = FNM_PATHNAME | FNM_CASEFOLD | (is_folder ? FNM_LEADING_DIR : 0);

    for (const char *slash = path; slash; slash = strchr(slash + 1, '/')) {
        if (!fnmatch(glob, slash + 1, flags)) {
            return true;
        }
    }
    return false;
}

static bool has_function(const struct owners *owners, const char *path,
                         const char *pattern)
{
    const GPtrArray *names = g_hash_table_lookup(owners->functions, path);

    for (unsigned i = 0; names && i < names->len; i++) {
        if (!fnmatch(pattern, names->pdata[i], 0)) {
            return true;
        }
    }
    return false;
}

static bool is_listed(const struct owners *owners, const char *path,
                      const char *const *patterns)
{
    for (; patterns && *patterns; patterns++) {
        const char *colon = strchrnul(*patterns, ':');

        if (path_matches(path, *patterns, colon - *patterns) &&
            (!*colon || has_function(owners, path, colon + 1))) {
            return true;
        }
    }
    return false;
}

static bool starts_with(const char *path, const char *start)
{
    return !g_ascii_strncasecmp(path, start, strlen(start));
}

static bool is_in_tree(const struct owners *owners, const char *path)
{
    for (const char *const *folder = owners->kernel->source_folders;
         owners->top && starts_with(path, owners->top) && *folder; folder++) {
        if (starts_with(path + strlen(owners->top), *folder)) {
            return true;
        }
    }
    return false;
}

static bool is_own_file(void *data, const char *path)
{
    struct owners *owners = data;
    enum owner owner =
        GPOINTER_TO_UINT(g_hash_table_lookup(owners->known, path));

    if (owner == OWNER_NOT_KNOWN) {
        owner = is_in_tree(owners, path) ||
                        is_listed(owners, path, library_patterns) ||
                        is_listed(owners, path,
                                  board->processor->source_patterns) ||
                        is_listed(owners, path, owners->kernel->source_patterns)
                    ? OWNER_LIBRARY
                    : OWNER_APPLICATION;
        g_hash_table_insert(owners->known, (char *)path, KEY(owner));
    }
    return owner == OWNER_APPLICATION;
}

static void note_function(struct owners *owners, const struct source_code *code)
{
    const char *marker = owners->kernel->source_marker;
    GPtrArray *names = g_hash_table_lookup(owners->functions, code->path);

    if (!names) {
        names = g_ptr_array_new();
        g_hash_table_insert(owners->functions, (char *)code->path, names);
        if (marker && !owners->top &&
            path_matches(code->path, marker, strlen(marker))) {
            owners->top =
                g_strndup(code->path, strlen(code->path) - strlen(marker));
        }
    }
    if (!names->len || names->pdata[names->len - 1] != code->function) {
        g_ptr_array_add(names, (char *)code->function);
    }
}

static bool name_matches(const char *name, const char *const *patterns)
{
    for (; patterns && *patterns; patterns++) {
        if (!fnmatch(*patterns, name, 0)) {
            return true;
        }
    }
    return false;
}

/* A C++ name begins with _Z, whoever wrote it. */
static bool is_own_name(const struct kernel *kernel, const char *name)
{
    return !name_matches(name, kernel->function_patterns) &&
           (names_is_mangled(name) || !name_matches(name, library_functions));
}

GArray *application_find_code(const struct firmware *firmware)
{
    g_autoptr(GArray) list = symbols_source_code(firmware->symbols);
    const struct source_code *all = (void *)list->data;
    GArray *ranges = g_array_new(FALSE, FALSE, sizeof(struct code_range));
    struct owners *owners = g_new(struct owners, 1);

    *owners = (struct owners){
        .kernel = firmware->kernel,
        .functions = g_hash_table_new(NULL, NULL),
        .known = g_hash_table_new(NULL, NULL),
    };
    for (unsigned i = 0; i < list->len; i++) {
        if (all[i].path) {
            note_function(owners, &all[i]);
        }
    }
    for (unsigned i = 0; i < list->len; i++) {
        if (all[i].path && is_own_file(owners, all[i].path)) {
            ranges_add(ranges, all[i].start, all[i].end);
        }
    }

    /* Beside an application that has lines, code without any is a library. */
    bool has_lines = ranges->len;

    for (unsigned i = 0; !has_lines && i < list->len; i++) {
        if (!all[i].path && is_own_name(firmware->kernel, all[i].function)) {
            ranges_add(ranges, all[i].start, all[i].end);
        }
    }
    ranges_merge(ranges);
    symbols_prefer_files(firmware->symbols, is_own_file, owners);
    return ranges;
}
