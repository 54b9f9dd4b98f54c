/* SPDX-License-Identifier: MIT */
/* irtos verify */
#include "commands.h"

#include <inttypes.h>

static gboolean json;

static void add_error(struct table *table, double counts, double true_counts)
{
    if (true_counts > 0) {
        table_add(table, "%+.4f%%", 100 * (counts - true_counts) / true_counts);
    } else {
        table_add(table, "-");
    }
}

static void print_table(const struct usage *usage,
                        const struct accuracy *accuracy, bool ok)
{
    const struct snapshot *snapshot = usage->snapshot;
    struct table *table = table_new("<context|true|measured|off by|bound|error|"
                                    "sampled|sampled error|<");

    FOR_EACH_CONTEXT(row, snapshot) {
        uint64_t counts = row->totals.counts;
        uint64_t sampled =
            row->totals.sampled_ticks * snapshot->head.tick_counts;

        table_add(table, "%s", row->label);
        table_add(table, "%.1f", accuracy->true_counts);
        table_add(table, "%" PRIu64, counts);
        table_add(table, "%+.1f", counts - accuracy->true_counts);
        table_add(table, "%" PRIu64, accuracy->bound_counts);
        add_error(table, counts, accuracy->true_counts);
        table_add(table, "%" PRIu64, sampled);
        add_error(table, sampled, accuracy->true_counts);
        table_add(table, "%s", accuracy->ok ? "" : "FAIL");
        accuracy++;
    }
    printf("Times are in counts of %g ns. The bound is a count for each "
           "slice%s.\n",
           1e9 / snapshot->timer_hz,
           usage->time == TIME_CYCLES ? ",\nand the time that memory held up "
                                        "the kernel's readings of its timer"
                                      : "");
    table_print(table);
    printf("\n%s\n", ok ? "OK: the kernel agrees with the observer."
                        : "FAIL: the kernel and the observer disagree.");
}

static void print_json(const struct usage *usage,
                       const struct accuracy *accuracies, bool ok)
{
    JsonObject *root = show_as_json(usage);
    JsonArray *rows = json_object_get_array_member(root, "contexts");

    for (unsigned i = 0; i < json_array_get_length(rows); i++) {
        JsonObject *row = json_array_get_object_element(rows, i);

        json_object_set_double_member(row, "true_counts",
                                      accuracies[i].true_counts);
        json_object_set_int_member(row, time_kind_name(usage->time),
                                   accuracies[i].ran);
        if (usage->time == TIME_CYCLES) {
            json_object_set_double_member(row, "stall_counts",
                                          accuracies[i].stall_counts);
        }
        json_object_set_int_member(row, "bound_counts",
                                   accuracies[i].bound_counts);
        json_object_set_boolean_member(row, "ok", accuracies[i].ok);
    }
    json_object_set_boolean_member(root, "ok", ok);
    show_json(root);
}

static int run(const char *path)
{
    struct guest *guest = guest_new(path);
    struct observation observation;

    if (!board->report_line) {
        fail(EXIT_BAD_INPUT,
             "verify checks the accounts of %s, which runs only on the %s",
             kernel_terms.name, boards[0]->machine);
    }
    if (guest_reports(guest) != KERNEL_REPORTS_ALWAYS) {
        fail(EXIT_BAD_INPUT, "%s is not built on %s, or has no symbols", path,
             kernel_terms.name);
    }
    if (settings_time() == TIME_INSTRUCTIONS) {
        settings_ns_per_instruction();
    }
    guest->console.file = json ? stderr : stdout;
    guest->console.forward_input = true;

    struct incidents *incidents = findings_watch(guest);
    int status = counts_run(guest, CALLS_NONE, &observation);
    const struct snapshot *snapshot = guest->usage.snapshot;

    findings_conclude(incidents, &guest->usage);
    if (!snapshot || !guest->usage.exited) {
        fail(EXIT_FAILED, "there is no last snapshot to verify");
    }

    struct accuracy *accuracies =
        g_new0(struct accuracy, snapshot->contexts->len);
    bool ok = accuracy_judge(snapshot, &observation, accuracies);

    for (unsigned i = 0; i < snapshot->contexts->len; i++) {
        ok &= accuracies[i].ok;
    }
    if (json) {
        print_json(&guest->usage, accuracies, ok);
    } else {
        printf("%s", guest->console.used ? "\n" : "");
        print_table(&guest->usage, accuracies, ok);
    }
    g_free(accuracies);
    return ok ? status : EXIT_FAILED;
}

const struct command verify_command = {
    .name = "verify",
    .operand = "ELF",
    .summary = "Check iRTOS's own figures against an independent observer",
    .example = "irtos verify app.elf --for 2s",
    .options =
        (const GOptionEntry[]){
            { "json", 0, 0, G_OPTION_ARG_NONE, &json,
              "Print JSON, and send the console to standard error", NULL },
            { 0 },
        },
    .runs_guest = true,
    .run = run,
};
