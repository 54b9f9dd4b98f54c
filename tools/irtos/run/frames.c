/* SPDX-License-Identifier: MIT */
/* How to unwind a guest's stack, from its debug information. */
#include "frames.h"

#include <dwarf.h>
#include <elfutils/libdw.h>
#include <stdlib.h>

#include "application.h"

#define STACK_POINTER 13 /* DWARF's number, on every ARM processor */

/* As in frame_row.saved. `holder` is the register that it starts in. */
static int32_t saved_at(Dwarf_Frame *frame, int column, unsigned holder)
{
    Dwarf_Op room[3], *ops;
    size_t count;

    if (dwarf_frame_register(frame, column, room, &ops, &count) ||
        (!count && ops)) {
        return 1;
    }
    if (count == 1 && ops->atom == DW_OP_regx) {
        return ops->number != holder;
    }
    return count == 2 && ops[1].atom == DW_OP_plus_uconst
               ? (int32_t)ops[1].number
               : 0;
}

/* Adds the row in pieces, each of them the application's or not. */
static void add_pieces(GArray *rows, struct frame_row row, const GArray *own)
{
    const struct code_range *all = (void *)own->data;

    for (uint32_t end = row.end; row.start < end; row.start = row.end) {
        const struct code_range *range = sorted_find(own, row.start);
        unsigned next = range ? range - all + 1 : 0;

        row.is_own = range && row.start < range->end;
        row.end = MIN(end, row.is_own        ? range->end
                           : next < own->len ? all[next].start
                                             : end);
        g_array_append_val(rows, row);
    }
}

/* Returns where the next row begins, or 0 if there is none at `address`. */
static uint32_t add_row(GArray *rows, Dwarf_CFI *cfi, uint32_t address,
                        const GArray *own)
{
    const int *registers = board->processor->frame_registers;
    Dwarf_Frame *frame;
    Dwarf_Addr end;
    Dwarf_Op *ops;
    size_t count;

    if (dwarf_cfi_addrframe(cfi, address, &frame)) {
        return 0;
    }

    /* IAR's may be a column that no register has. */
    int return_column = dwarf_frame_info(frame, NULL, &end, NULL);

    if (!dwarf_frame_cfa(frame, &ops, &count) && count == 1 &&
        ops->atom == DW_OP_bregx) {
        int32_t size = ops->number2;
        struct frame_row row = {
            .start = address,
            .end = end,
            .base = ops->number,

            /* Early versions of armcc give it the wrong sign. */
            .size = size < 0 && ops->number == STACK_POINTER ? -size : size,
        };

        for (unsigned i = 0; i < OBSERVER_FRAME_REGISTERS; i++) {
            row.saved[i] =
                saved_at(frame, i ? registers[i] : return_column, registers[i]);
        }
        add_pieces(rows, row, own);
    }
    free(frame);
    return end > address ? end : 0;
}

GArray *frames_read(const struct firmware *firmware)
{
    GArray *rows = g_array_new(FALSE, FALSE, sizeof(struct frame_row));
    g_autoptr(GArray) own = application_find_code(firmware);
    const GArray *functions = symbols_functions(firmware->symbols);
    Dwarf *dwarf = symbols_dwarf(firmware->symbols);
    Dwarf_CFI *cfi = dwarf ? dwarf_getcfi(dwarf) : NULL;

    for (unsigned i = 0, done = 0; cfi && i < functions->len; i++) {
        const struct function *function =
            &g_array_index(functions, struct function, i);
        uint32_t end =
            i + 1 < functions->len ? function[1].address : UINT32_MAX;

        for (uint32_t at = MAX(function->address, done); at < end;) {
            at = add_row(rows, cfi, at, own);
            done = MAX(done, at);
            at = at ?: end;
        }
    }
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
    const struct frame_row *row = sorted_find(frames, address);

    return row && address < row->end && row->is_own;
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
