/* SPDX-License-Identifier: MIT */
/* How to unwind a guest's stack, from its debug information. */
#include "frames.h"

#include <dwarf.h>
#include <elfutils/libdw.h>
#include <stdlib.h>
#include <string.h>

struct sources {
    const struct kernel *kernel;
    GHashTable *files; /* by the address of a function */
    char *top;         /* of the kernel's tree, with its '/', or NULL */
};

static void note_function(struct sources *sources, uint32_t start,
                          const char *file)
{
    if (file) {
        /* Deep enough for any "..", and the same for every file. */
        char *path = g_canonicalize_filename(file, "/1/2/3/4/5/6/7/8");
        const char *marker = sources->kernel->source_marker;
        const char *end = marker ? g_strrstr(path, marker) : NULL;

        if (end && end[-1] == '/' && !sources->top) {
            sources->top = g_strndup(path, end - path);
        }
        g_hash_table_insert(sources->files, GUINT_TO_POINTER(start), path);
    }
}

static bool is_own(const struct sources *sources, uint32_t function)
{
    const char *path =
        g_hash_table_lookup(sources->files, GUINT_TO_POINTER(function));

    if (!path || strstr(path, "/newlib/") || strstr(path, "/libgcc/") ||
        strstr(path, "/libstdc++") || strstr(path, "/include/c++/")) {
        return false;
    }
    for (const char *const *folder = sources->kernel->source_folders;
         sources->top && *folder; folder++) {
        if (g_str_has_prefix(path, sources->top) &&
            g_str_has_prefix(path + strlen(sources->top), *folder)) {
            return false;
        }
    }
    return true;
}

static int32_t saved_at(Dwarf_Frame *frame, int number)
{
    Dwarf_Op room[3], *ops;
    size_t count;

    if (dwarf_frame_register(frame, number, room, &ops, &count) ||
        (!count && ops)) {
        return 1;
    }
    return count == 2 && ops[1].atom == DW_OP_plus_uconst
               ? (int32_t)ops[1].number
               : 0;
}

/* Returns where the next row begins, or 0 if there is none at `address`. */
static uint32_t add_row(GArray *rows, Dwarf_CFI *cfi, uint32_t address,
                        bool own)
{
    Dwarf_Frame *frame;
    Dwarf_Addr end;
    Dwarf_Op *ops;
    size_t count;

    if (dwarf_cfi_addrframe(cfi, address, &frame)) {
        return 0;
    }
    dwarf_frame_info(frame, NULL, &end, NULL);
    if (!dwarf_frame_cfa(frame, &ops, &count) && count == 1 &&
        ops->atom == DW_OP_bregx) {
        struct frame_row row = {
            address, end, ops->number, (int32_t)ops->number2, { 0 }, own,
        };

        for (unsigned i = 0; i < OBSERVER_FRAME_REGISTERS; i++) {
            row.saved[i] =
                saved_at(frame, board->processor->frame_registers[i]);
        }
        g_array_append_val(rows, row);
    }
    free(frame);
    return end > address ? end : 0;
}

GArray *frames_read(const struct firmware *firmware)
{
    const struct symbols *symbols = firmware->symbols;
    GArray *rows = g_array_new(FALSE, FALSE, sizeof(struct frame_row));
    const GArray *functions = symbols_functions(symbols);
    Dwarf *dwarf = symbols_dwarf(symbols);
    Dwarf_CFI *cfi = dwarf ? dwarf_getcfi(dwarf) : NULL;
    struct sources sources = {
        .kernel = firmware->kernel,
        .files = g_hash_table_new_full(NULL, NULL, NULL, g_free),
    };

    for (unsigned i = 0; cfi && i < functions->len; i++) {
        uint32_t start = g_array_index(functions, struct function, i).address;

        note_function(&sources, start,
                      symbols_file_of_function(symbols, start));
    }
    for (unsigned i = 0, done = 0; cfi && i < functions->len; i++) {
        const struct function *function =
            &g_array_index(functions, struct function, i);
        uint32_t end =
            i + 1 < functions->len ? function[1].address : UINT32_MAX;
        bool own = is_own(&sources, function->address);

        for (uint32_t at = MAX(function->address, done); at < end;) {
            at = add_row(rows, cfi, at, own);
            done = MAX(done, at);
            at = at ?: end;
        }
    }
    g_hash_table_unref(sources.files);
    g_free(sources.top);
    return rows;
}

void frames_use_program(struct usage *usage, const char *path)
{
    usage_use_symbols(usage, path);
    if (usage->symbols) {
        struct firmware firmware = { .symbols = usage->symbols, .path = path };

        kernels_find(&firmware);
        usage->frames = frames_read(&firmware);
    }
}

static bool is_in_own_code(const GArray *frames, uint32_t address)
{
    for (unsigned i = 0; i < frames->len; i++) {
        const struct frame_row *row =
            &g_array_index(frames, struct frame_row, i);

        if (address >= row->start && address < row->end) {
            return row->is_own;
        }
    }
    return false;
}

uint32_t frames_own_address(const GArray *frames, const GArray *backtrace)
{
    for (unsigned i = 0; i < backtrace->len; i++) {
        if (is_in_own_code(frames, g_array_index(backtrace, uint32_t, i))) {
            return g_array_index(backtrace, uint32_t, i);
        }
    }
    return g_array_index(backtrace, uint32_t, 0);
}
