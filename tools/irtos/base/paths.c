/* SPDX-License-Identifier: MIT */
/* The paths of source files, as compilers on any system have written them. */
#include "paths.h"

#include <string.h>

/* For a unit with no directory. Deep enough for any "..". */
#define UNKNOWN_DIRECTORY "/1/2/3/4/5/6/7/8"

/* libdw takes "C:\x.c" for relative, and puts a directory before it. */
static const char *after_drive(const char *path)
{
    const char *colon = g_strrstr(path, ":/");

    return colon && colon > path && g_ascii_isalpha(colon[-1]) &&
                   (colon - 1 == path || colon[-2] == '/')
               ? colon + 1
               : path;
}

static const char *resolve(const char *directory, const char *file)
{
    g_autofree char *joined = g_strdelimit(
        *file == '/' || !directory ? g_strdup(file)
                                   : g_strconcat(directory, "/", file, NULL),
        "\\", '/');
    g_autofree char *path =
        g_canonicalize_filename(after_drive(joined), UNKNOWN_DIRECTORY);

    return g_intern_string(path);
}

const char *paths_resolve(Dwarf_Die *top, const char *file)
{
    /* By libdw's string, which is one unit's own and is never freed. */
    static GHashTable *known;

    known = known ?: g_hash_table_new(NULL, NULL);

    const char *path = g_hash_table_lookup(known, file);
    Dwarf_Attribute attribute;

    if (file && !path) {
        const char *directory =
            dwarf_formstring(dwarf_attr(top, DW_AT_comp_dir, &attribute));

        /* libdw has put it before a file that has no directory of its own. */
        bool is_there = directory && g_str_has_prefix(file, directory) &&
                        file[strlen(directory)] == '/';

        path = resolve(is_there ? NULL : directory, file);
        g_hash_table_insert(known, (char *)file, (char *)path);
    }
    return path;
}

/* A unit in a .dwo file counts the files of its skeleton's table. */
static bool find_top(const GArray *units, Dwarf_CU *cu, Dwarf_Die *top)
{
    if (!dwarf_cu_die(cu, top, NULL, NULL, NULL, NULL, NULL, NULL)) {
        return false;
    }
    for (unsigned i = 0; !dwarf_hasattr(top, DW_AT_stmt_list) && i < units->len;
         i++) {
        if (g_array_index(units, struct unit, i).tree.cu == cu) {
            *top = g_array_index(units, struct unit, i).top;
        }
    }
    return true;
}

const char *paths_of_attribute(const GArray *units, Dwarf_Attribute *file)
{
    Dwarf_Files *files;
    Dwarf_Word number;
    Dwarf_Die top;

    if (dwarf_formudata(file, &number) || !find_top(units, file->cu, &top) ||
        dwarf_getsrcfiles(&top, &files, NULL)) {
        return NULL;
    }

    const char *name = dwarf_filesrc(files, number, NULL, NULL);

    /* libdw's name for file 0, which before DWARF 5 means none. */
    return g_strcmp0(name, "???") ? paths_resolve(&top, name) : NULL;
}
