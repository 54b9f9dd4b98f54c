/* SPDX-License-Identifier: MIT */
/* What the observer is told of the board. */
#include "board.h"

struct board board;

static GPtrArray *pending;
static const ObserverSignal *pins;

void board_attach(void)
{
    g_auto(GStrv) names = g_strsplit(board.pending_names ?: "", ":", -1);

    pending = g_ptr_array_new();
    for (char **name = names; *name; name++) {
        g_ptr_array_add(pending, (void *)hook_need_signal(*name));
    }
    pins = board.pins_name ? hook_need_signal(board.pins_name) : NULL;
}

uint32_t pending_sources(unsigned line)
{
    return line < pending->len ? read_signal(pending->pdata[line]) : 0;
}

uint64_t pin_levels(void)
{
    return pins ? read_signal(pins) : 0;
}
