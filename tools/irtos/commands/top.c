/* SPDX-License-Identifier: MIT */
/* irtos top */
#include "commands.h"

#include <string.h>

#define CONSOLE_BYTES 16384
#define CONSOLE_ROWS 5 /* that a long table leaves, with their heading */
#define FRAME_US 100000

#define NO_MONITOR "Live figures need %s; without it they come at the end."

static char *order_name, *record;
static int baud;
static gboolean force;
static struct live_table live;
static bool has_monitor;
static char *platform; /* of a guest, or NULL */

/* A guest, or else a board. What is shown is in the pacer either way. */
static struct pacer pacer;
static struct port port;
static struct recorder *recorder;

static void take_from_board(void *unused, const struct packet *packet)
{
    if (recorder && packet->new_run) {
        usage_conclude(&pacer.usage, true);
        recorder_close(g_steal_pointer(&recorder), &pacer.usage);
    }
    usage_take_packet(&pacer.usage, packet);
    if (recorder) {
        recorder_add(recorder, &pacer.usage, packet);
    }
    pacer.seconds =
        (double)packet->header->timestamp_end / packet->header->timer_hz;
}

static bool step(void)
{
    return pacer.guest ? pacer_step(&pacer) : port_poll(&port);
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

static char *why_no_snapshot(void)
{
    if (!pacer.guest) {
        return g_strdup_printf(
            "Waiting for a snapshot. A board sends them after %s.",
            kernel_terms.monitor_start);
    }
    return has_monitor
               ? g_strdup("Waiting for the first snapshot.")
               : g_strdup_printf(NO_MONITOR, kernel_terms.monitor_start);
}

static void draw(void)
{
    struct frame frame = frame_begin();
    g_autoptr(GString) keys = g_string_new(NULL);

    g_string_printf(keys, "%sq quit, space %s, s sort (by %s)",
                    pacer.paused ? "PAUSED  " : "",
                    pacer.paused ? "go on" : "pause", order_names[live.order]);
    for (int led = 0; pacer.leds >= 0 && led < (int)board->leds; led++) {
        g_string_append_printf(keys, "%s[%c]", led ? "" : "   LEDs ",
                               pacer.leds >> led & 1 ? '*' : ' ');
    }
    frame_add(&frame, STYLE_PLAIN, keys->str);
    if (platform) {
        frame_add(&frame, STYLE_PLAIN, platform);
    }
    if (pacer.usage.failure) {
        g_autofree char *failure = text_safe(pacer.usage.failure);

        frame_add(&frame, STYLE_WARNING, failure);
    }
    if (pacer.usage.snapshot) {
        live_draw(&live, &frame, pacer.usage.snapshot,
                  pacer.guest ? CONSOLE_ROWS : 0);
    } else {
        g_autofree char *waiting = why_no_snapshot();

        frame_add(&frame, STYLE_PLAIN, waiting);
    }
    if (pacer.guest) {
        draw_console(&frame, pacer.console);
    }
    frame_show(&frame);
}

static void play_on_screen(void)
{
    gint64 next_us = 0;

    for (char key; step() && (key = screen_key()) != 'q';) {
        pacer.paused ^= key == ' ' || key == 'p';
        live.order = (live.order + (key == 's')) % ORDERS;
        live.first_row +=
            (key == KEY_DOWN) - (key == KEY_UP) +
            ((key == KEY_PAGE_DOWN) - (key == KEY_PAGE_UP)) * live.page_rows;

        /* A board cannot be paused, but its picture can. */
        if (key || (g_get_monotonic_time() >= next_us &&
                    (pacer.guest || !pacer.paused))) {
            draw();
            next_us = g_get_monotonic_time() + FRAME_US;
        }
    }
    screen_close();
}

/* The console's whole lines, and a table for each second. */
static void play_as_lines(void)
{
    GString *console = pacer.console;
    uint64_t printed = 0;
    double next_seconds = 0;

    if (platform) {
        puts(platform);
    }
    if (!has_monitor) {
        warn(NO_MONITOR, kernel_terms.monitor_start);
    }
    for (bool more = true; more;) {
        more = step();

        const char *end = strrchr(console->str, '\n');
        size_t whole = end ? end + 1 - console->str : 0;

        fwrite(console->str, 1, whole, stdout);
        g_string_erase(console, 0, whole);
        if (pacer.usage.snapshot && pacer.usage.snapshots != printed &&
            (pacer.seconds >= next_seconds || !more)) {
            live_print(&live, pacer.usage.snapshot);
            printed = pacer.usage.snapshots;
            next_seconds = (uint64_t)pacer.seconds + 1;
        }
        fflush(stdout);
    }
}

static void play(const char *path)
{
    bool on_screen = screen_open(g_str_equal(path, "-"));

    if (on_screen) {
        play_on_screen();
    } else {
        play_as_lines();
    }

    /* What was on the screen has gone with screen_close(). */
    if (*g_strchomp(pacer.console->str)) {
        puts(pacer.console->str);
    }
    if (on_screen && platform) {
        puts(platform);
    }
    if (on_screen && pacer.usage.snapshot) {
        live_print(&live, pacer.usage.snapshot);
    }
}

static int watch_guest(const char *path)
{
    struct guest *guest = guest_new(path);

    if (baud) {
        fail(EXIT_BAD_INPUT, "--baud is for a serial port, and %s is a program",
             path);
    }
    guest->recorder = record ? recorder_open(record, force) : NULL;
    platform = platform_describe(&guest->usage);
    pacer_start(&pacer, guest);
    has_monitor = guest->firmware.has_live_figures;
    play(path);

    bool has_shown_any = pacer.usage.snapshot;

    pacer_clear(&pacer);

    int status = guest_finish(guest);

    /* The observer's only snapshot of a short run comes as the run ends. */
    if (!has_shown_any && guest->usage.snapshot) {
        live_print(&live, guest->usage.snapshot);
    }
    return status;
}

static int watch_board(const char *path)
{
    struct usage *usage = &pacer.usage;

    pacer = (struct pacer){ .console = g_string_new(NULL), .leds = -1 };
    frames_use_program(usage, g_steal_pointer(&settings_elf));
    if (settings_given()) {
        fail(EXIT_BAD_INPUT,
             "%s is not a program, so the options for a guest do not apply",
             path);
    }
    port_open(&port, path, baud, take_from_board, NULL);
    recorder = record ? recorder_open(record, force) : NULL;
    has_monitor = true;
    play(path);
    usage->losses = port.decoder->losses;
    usage_find_locations(usage);
    usage_conclude(usage, false);
    if (recorder) {
        recorder_close(recorder, usage);
    } else if (record) {
        warn("the board started again; the recording holds its first run");
    }
    usage_warn_losses(usage);
    if (!port.decoder->packets &&
        (usage->losses.damaged_bytes || !port.signal)) {
        fail(EXIT_BAD_INPUT, "no iRTOS packet came from %s%s", path,
             usage->losses.damaged_bytes
                 ? "; is --baud the board's report_baud?"
                 : "");
    }
    port_close(&port);

    int status = usage_warn_ending(usage);

    return port.signal ? EXIT_SIGNAL + port.signal : status;
}

static int run(const char *path)
{
    while (order_name &&
           g_ascii_strcasecmp(order_name, order_names[live.order])) {
        if (++live.order == ORDERS) {
            fail(EXIT_BAD_INPUT,
                 "--sort takes share, time, name, priority or stack");
        }
    }
    if (baud < 0) {
        fail(EXIT_BAD_INPUT, "--baud: the rate must be more than 0");
    }
    return recording_is_one(path, false) ? watch_board(path)
                                         : watch_guest(path);
}

const struct command top_command = {
    .name = "top",
    .operand = "ELF|PORT",
    .summary = "Show the CPU usage of a program, or of a board, live",
    .example = "irtos top app.elf --sort priority",
    .options =
        (const GOptionEntry[]){
            { "sort", 0, 0, G_OPTION_ARG_STRING, &order_name,
              "By share (the default), time, name, priority or stack", "KEY" },
            { "baud", 0, 0, G_OPTION_ARG_INT, &baud,
              "Set a serial port to this rate", "RATE" },
            { "record", 0, 0, G_OPTION_ARG_FILENAME, &record,
              "Keep a recording meanwhile", "DIR" },
            { "force", 0, 0, G_OPTION_ARG_NONE, &force,
              "Replace an earlier recording", NULL },
            { 0 },
        },
    .runs_guest = true,
    .run = run,
};
