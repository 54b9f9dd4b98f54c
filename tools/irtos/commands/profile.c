/* SPDX-License-Identifier: MIT */
/* irtos profile */
#include "commands.h"

#include <inttypes.h>

static char *output_path, *record;
static int top = 15;
static gboolean whole_run, force;

static int by_falling_own(const void *left, const void *right)
{
    const struct hot_spot *a = *(void *const *)left, *b = *(void *const *)right;

    return (a->own < b->own) - (a->own > b->own);
}

/* What is not a stall went to the instructions themselves. */
static void add_parts(struct table *table, const struct hot_spot *spot)
{
    uint64_t running = spot->own;

    for (unsigned i = 0; i < OBSERVER_STALLS; i++) {
        running -= spot->stalls[i];
    }
    table_add(table, "%" PRIu64, running);
    for (unsigned i = 0; i < OBSERVER_STALLS; i++) {
        table_add(table, "%" PRIu64, spot->stalls[i]);
    }
}

static void print_top(GPtrArray *spots, const struct usage *usage,
                      bool from_reset)
{
    enum time_kind time = usage->time;
    uint64_t total = 0;
    g_autofree char *columns = g_strconcat(
        "<function|<context|", time_kind_name(time), "|share|with its calls",
        time == TIME_CYCLES ? "|instructions|" : NULL,
        board->processor->stall_columns, NULL);
    struct table *table = table_new(columns);

    for (unsigned i = 0; i < spots->len; i++) {
        total += ((const struct hot_spot *)spots->pdata[i])->own;
    }
    g_ptr_array_sort(spots, by_falling_own);
    for (unsigned i = 0; i < MIN(spots->len, (unsigned)top); i++) {
        const struct hot_spot *spot = spots->pdata[i];

        table_add(table, "%s", spot->function);
        table_add(table, "%s", spot->context);
        table_add(table, "%" PRIu64, spot->own);
        table_add(table, "%.2f%%", 100.0 * spot->own / total);
        table_add(table, "%" PRIu64, spot->with_calls);
        if (time == TIME_CYCLES) {
            add_parts(table, spot);
        }
    }
    printf("%" PRIu64 " %s from %s to the %s.\n", total, time_kind_name(time),
           from_reset ? "reset" : kernel_terms.start,
           from_reset ? "end" : "stop");
    show_platform(usage);
    table_print(table);
}

/* Where a count is a cycle, the time asleep completes the profile's total. */
static void print_sleep(const struct snapshot *last, uint64_t asleep_ns)
{
    if (last && asleep_ns && board->processor->instruction_time) {
        double cycles = asleep_ns * 1e-9 * last->timer_hz;

        printf(
            "\nThe core was also asleep for %.0f cycles, %.2f%% of the time.\n",
            cycles, 100 * cycles / last->head.elapsed);
    }
}

static int run(const char *path)
{
    struct guest *guest = guest_new(path);
    struct observation observation;

    if (top < 1) {
        fail(EXIT_BAD_INPUT, "--top: the number must be 1 or more");
    }
    if (!symbols_functions(guest->symbols)->len) {
        fail(EXIT_BAD_INPUT,
             "%s has no symbols; profile it unstripped, or give --elf", path);
    }

    FILE *file = output_path ? output_open(output_path) : NULL;

    bool is_unknown = guest_reports(guest) == KERNEL_REPORTS_PERHAPS;

    guest->may_be_silent = is_unknown || guest->firmware.kernel == &kernel_none;
    guest->must_not_fault = guest->may_be_silent;
    if (record && is_unknown) {
        warn("--record: nothing is written to %s, as %s has no kernel that "
             "irtos knows; give --current-task, or keep the profile with -o",
             record, path);
    } else if (record) {
        guest->recorder = recorder_open(record, force);
    }
    guest->console.file = stderr;
    guest->console.forward_input = true;

    bool from_reset = whole_run || !guest->firmware.marks_stop;
    int status =
        counts_run(guest, from_reset ? CALLS_FROM_RESET : CALLS_WHILE_MEASURING,
                   &observation);
    struct profile profile =
        profile_build(&observation, symbols_functions(guest->symbols));

    print_top(profile.spots, &guest->usage, from_reset);
    print_sleep(guest->usage.snapshot, observation.asleep_ns);
    if (observation.unreturned) {
        warn("%" PRIu64 " interrupts were never seen to end, so they may be "
             "billed for what ran after them%s",
             observation.unreturned,
             !guest->may_be_silent
                 ? ""
                 : "; if the firmware has a kernel, give --current-task");
    }
    if (file) {
        speedscope_write(file, &profile);
        output_close(file);
    }
    if (record && guest->usage.snapshot) {
        g_autofree char *own =
            g_build_filename(record, RECORDING_PROFILE, NULL);

        speedscope_write(file = output_open(own), &profile);
        output_close(file);
    }
    return status;
}

const struct command profile_command = {
    .name = "profile",
    .operand = "ELF",
    .summary =
        "Count the instructions or cycles of every function, in any firmware",
    .example = "irtos profile app.elf --for 2s -o app.speedscope.json",
    .options =
        (const GOptionEntry[]){
            { "output", 'o', 0, G_OPTION_ARG_FILENAME, &output_path,
              "Write the call stacks for speedscope", "FILE" },
            { "top", 0, 0, G_OPTION_ARG_INT, &top,
              "Print so many functions, instead of 15", "N" },
            { "whole-run", 0, 0, G_OPTION_ARG_NONE, &whole_run,
              "Include iRTOS's start-up and its last report", NULL },
            { "record", 0, 0, G_OPTION_ARG_FILENAME, &record,
              "Keep a recording, whose page has the profile too", "DIR" },
            { "force", 0, 0, G_OPTION_ARG_NONE, &force,
              "Replace an earlier recording", NULL },
            { 0 },
        },
    .runs_guest = true,
    .run = run,
};
