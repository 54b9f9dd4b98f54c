/* SPDX-License-Identifier: MIT */
/* irtos boards */
#include "commands.h"

/* Each memory has a row, and the first of them has the rest of the board. */
static void add_memory(struct table *table, const char *kind,
                       struct region memory)
{
    g_autofree char *size = text_size(memory.bytes);

    while ((table->cells->len + 1) % table->columns) {
        table_add(table, "%s", "");
    }
    table_add(table, "0x%08x %s %s", memory.start, size, kind);
}

static void add_board(struct table *table, const struct board *each)
{
    table_add(table, "%s", each->machine);
    table_add(table, "%s", each->core->name);
    table_add(table, "%s", each->core_clock);
    table_add(table, "%s", time_kind_name(settings_default_time(each)));
    table_add(table, "%s", each->console_name);
    add_memory(table, each->flash_is_ram ? "RAM for code" : "flash",
               each->flash);
    add_memory(table, "RAM", each->ram);
    for (const struct region *more = each->more_ram; more && more->bytes;
         more++) {
        add_memory(table, "RAM", *more);
    }
}

static int run(const char *none)
{
    struct table *table =
        table_new("<board|<core|clock|<time|<console|<memory");

    for (const struct board *const *each = boards; *each; each++) {
        add_board(table, *each);
    }

    g_autofree char *text = table_finish(table);

    fputs(text, stdout);
    return EXIT_OK;
}

const struct command boards_command = {
    .name = "boards",
    .summary = "List the boards that --board can name",
    .example = "irtos boards | grep cycles",
    .options = (const GOptionEntry[]){ { 0 } },
    .run = run,
};
