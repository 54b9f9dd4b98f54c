/* SPDX-License-Identifier: MIT */
/* irtos top */
#include "commands.h"

#include <string.h>

#define MAX_BAR_COLUMNS 30
#define MAX_NAME_COLUMNS 20
#define CONSOLE_BYTES 16384
#define CONSOLE_ROWS 4 /* that a long table leaves */
#define FRAME_US 100000

#define NO_MONITOR \
    "Live figures need MK_MonitorStart(); without it they come at the end."

enum order {
    BY_SHARE,
    BY_TIME,
    BY_NAME,
    BY_PRIORITY,
    BY_STACK,
    ORDERS
};

static const char *const order_names[ORDERS] = { "share", "time", "name",
                                                 "priority", "stack" };
static char *order_name;
static enum order order;
static bool has_monitor;

/* Of the last window, or of the whole run if there are no windows. */
static double share_percent(const struct snapshot *snapshot,
                            const struct context *context)
{
    return snapshot->head.window
               ? context->totals.load_ppm / 1e4
               : snapshot_percent(snapshot, context->totals.counts);
}

static double stack_percent(const struct context *context)
{
    return 100.0 * context->task.stack_used_bytes /
           MAX(context->task.stack_bytes, 1);
}

/* The highest comes first. */
static double rank(const struct snapshot *snapshot,
                   const struct context *context)
{
    switch (order) {
    case BY_SHARE:
        return share_percent(snapshot, context);
    case BY_TIME:
        return context->totals.counts;
    case BY_STACK:
        return stack_percent(context);
    case BY_PRIORITY:
        if (context->totals.kind == MK_KIND_ISR) {
            return 1000.0 - context->interrupt.priority;
        }
        return context->totals.kind == MK_KIND_TASK ? -context->task.priority
                                                    : -1000;
    default:
        return 0;
    }
}

static int compare(const void *left, const void *right, void *snapshot)
{
    const struct context *a = *(void *const *)left, *b = *(void *const *)right;
    double lead = rank(snapshot, a) - rank(snapshot, b);

    return lead ? (lead < 0) - (lead > 0)
                : g_ascii_strcasecmp(a->label, b->label);
}

static void add_row(struct table *table, const struct snapshot *snapshot,
                    const struct context *context, int bar_columns)
{
    double share = share_percent(snapshot, context);
    int filled = (int)(MIN(share, 100) * bar_columns / 100 + 0.5);
    g_autofree char *bar = g_strnfill(filled, '#');
    g_autofree char *name = text_safe(context->label);

    table_add(table, "%.*s", (int)text_fit(name, MAX_NAME_COLUMNS), name);
    table_add(table, "%.2f%%", share);
    table_add(table, "%-*s", bar_columns, bar);
    table_add_duration(table,
                       snapshot_seconds(snapshot, context->totals.counts));
    table_add_duration(table,
                       snapshot_seconds(snapshot, snapshot->head.tick_counts) *
                           context->totals.sampled_ticks);
    if (context->totals.kind == MK_KIND_TASK &&
        !snapshot_is_foreign(snapshot)) {
        table_add(table, "%s", context_state(context));
        table_add(table, "%u", context->task.priority);
        table_add(table, "%.0f%%", stack_percent(context));
    } else {
        table_add(table, "%s", context_kind(context));
        table_add(table, "-");
        table_add(table, "-");
    }
}

/* The lines of the table. The heading is the widest. */
static char **lay_out(const GPtrArray *sorted, const struct snapshot *snapshot,
                      int bar_columns)
{
    struct table *table =
        table_new("<context|share|<|measured|sampled|<state|prio|stack");

    for (unsigned i = 0; i < sorted->len; i++) {
        add_row(table, snapshot, sorted->pdata[i], bar_columns);
    }

    g_autofree char *text = table_finish(table);

    return g_strsplit(g_strchomp(text), "\n", -1);
}

static GPtrArray *sort_contexts(const struct snapshot *snapshot)
{
    GPtrArray *sorted = g_ptr_array_new();

    FOR_EACH_CONTEXT(context, snapshot) {
        g_ptr_array_add(sorted, (void *)context);
    }
    g_ptr_array_sort_with_data(sorted, compare, (void *)snapshot);
    return sorted;
}

/* The bar gets the columns that the rest leaves. */
static char **table_lines(const GPtrArray *sorted,
                          const struct snapshot *snapshot, int columns)
{
    g_auto(GStrv) bare = lay_out(sorted, snapshot, 0);
    int spare = columns - (int)text_width(bare[0] ?: "");

    return lay_out(sorted, snapshot, CLAMP(spare, 0, MAX_BAR_COLUMNS));
}

static char *title(const struct snapshot *snapshot)
{
    const struct irtos_snapshot *head = &snapshot->head;
    g_autofree char *span = text_duration(
        snapshot_seconds(snapshot, head->window ?: head->elapsed));

    return g_strdup_printf(
        "At %.2f s, with shares of the last %s",
        snapshot_seconds(snapshot, head->start + head->elapsed), span);
}

static void draw_table(struct frame *frame, const struct snapshot *snapshot)
{
    g_autoptr(GPtrArray) sorted = sort_contexts(snapshot);
    g_auto(GStrv) lines = table_lines(sorted, snapshot, frame->columns);
    g_autofree char *heading = title(snapshot);

    frame_add(frame, STYLE_PLAIN, heading);
    frame_add(frame, STYLE_HEADING, lines[0] ?: "");
    for (unsigned i = 0; i < sorted->len; i++) {
        const struct context *context = sorted->pdata[i];

        if (i && i + 1 < sorted->len &&
            frame->used_rows + CONSOLE_ROWS + 2 >= frame->rows) {
            g_autofree char *more =
                g_strdup_printf("and %u more", sorted->len - i);

            frame_add(frame, STYLE_PLAIN, more);
            break;
        }
        frame_add(frame, context->jobs.missed ? STYLE_WARNING : STYLE_PLAIN,
                  lines[i + 1]);
    }
}

static void draw_console(struct frame *frame, GString *console)
{
    if (console->len > CONSOLE_BYTES) {
        const char *keep = console->str + console->len - CONSOLE_BYTES;

        g_string_erase(console, 0,
                       g_utf8_find_next_char(keep, NULL) - console->str);
    }

    g_autofree char *text = g_strdelimit(g_strdup(console->str), "\t", ' ');
    g_auto(GStrv) lines = g_strsplit(g_strchomp(text), "\n", -1);
    unsigned count = g_strv_length(lines);

    frame_add(frame, STYLE_HEADING, "console");
    for (unsigned i = count - MIN(count, frame->rows - frame->used_rows);
         i < count; i++) {
        frame_add(frame, STYLE_PLAIN, lines[i]);
    }
}

static void draw(struct pacer *pacer)
{
    struct frame frame = frame_begin();
    g_autofree char *keys = g_strdup_printf(
        "%sq quit, space %s, s sort (by %s)", pacer->paused ? "PAUSED  " : "",
        pacer->paused ? "go on" : "pause", order_names[order]);

    frame_add(&frame, STYLE_PLAIN, keys);
    if (pacer->usage.snapshot) {
        draw_table(&frame, pacer->usage.snapshot);
    } else {
        frame_add(&frame, STYLE_PLAIN,
                  has_monitor ? "Waiting for the first snapshot." : NO_MONITOR);
    }
    draw_console(&frame, pacer->console);
    frame_show(&frame);
}

static void play_on_screen(struct pacer *pacer)
{
    gint64 next_us = 0;

    for (char key; pacer_step(pacer) && (key = screen_key()) != 'q';) {
        pacer->paused ^= key == ' ' || key == 'p';
        order = (order + (key == 's')) % ORDERS;
        if (key || g_get_monotonic_time() >= next_us) {
            draw(pacer);
            next_us = g_get_monotonic_time() + FRAME_US;
        }
    }
    screen_close();
}

static void print_table(const struct snapshot *snapshot)
{
    g_autoptr(GPtrArray) sorted = sort_contexts(snapshot);
    g_auto(GStrv) lines = table_lines(sorted, snapshot, 80);
    g_autofree char *heading = title(snapshot);
    g_autofree char *text = g_strjoinv("\n", lines);

    printf("\n%s\n%s\n\n", heading, text);
}

/* The console's whole lines, and a table for each second. */
static void play_as_lines(struct pacer *pacer)
{
    GString *console = pacer->console;
    uint64_t printed = 0;
    double next_seconds = 0;

    if (!has_monitor) {
        warn(NO_MONITOR);
    }
    for (bool more = true; more;) {
        more = pacer_step(pacer);

        const char *end = strrchr(console->str, '\n');
        size_t whole = end ? end + 1 - console->str : 0;

        fwrite(console->str, 1, whole, stdout);
        g_string_erase(console, 0, whole);
        if (pacer->usage.snapshot && pacer->usage.snapshots != printed &&
            (pacer->seconds >= next_seconds || !more)) {
            print_table(pacer->usage.snapshot);
            printed = pacer->usage.snapshots;
            next_seconds = (uint64_t)pacer->seconds + 1;
        }
        fflush(stdout);
    }
}

static int run(const char *path)
{
    while (order_name && g_ascii_strcasecmp(order_name, order_names[order])) {
        if (++order == ORDERS) {
            fail(EXIT_BAD_INPUT,
                 "--sort takes share, time, name, priority or stack");
        }
    }

    struct guest *guest = guest_new(path);
    struct pacer pacer;
    uint32_t address;

    pacer_start(&pacer, guest);
    has_monitor =
        guest->has_probes || !guest_is_irtos(guest) ||
        symbols_find(guest->symbols, "MK_MonitorStart", &address, NULL);

    bool on_screen = screen_open();

    if (on_screen) {
        play_on_screen(&pacer);
    } else {
        play_as_lines(&pacer);
    }

    /* What was on the screen has gone with it. */
    if (*g_strchomp(pacer.console->str)) {
        puts(pacer.console->str);
    }
    if (on_screen && pacer.usage.snapshot) {
        print_table(pacer.usage.snapshot);
    }
    pacer_clear(&pacer);
    return guest_finish(guest);
}

const struct command top_command = {
    .name = "top",
    .operand = "ELF",
    .summary = "Show a program's CPU usage live",
    .example = "irtos top app.elf --sort priority",
    .options =
        (const GOptionEntry[]){
            { "sort", 0, 0, G_OPTION_ARG_STRING, &order_name,
              "By share (the default), time, name, priority or stack", "KEY" },
            { 0 },
        },
    .runs_guest = true,
    .run = run,
};
