/* SPDX-License-Identifier: MIT */
/* irtos run */
#include "commands.h"

static gboolean json, force, range;
static char *record;

static int run(const char *path)
{
    struct guest *guest = guest_new(path);

    if (range) {
        estimates_need_cycles();
    }
    guest->console.file = json ? stderr : stdout;
    guest->console.forward_input = true;
    if (record) {
        guest->recorder = recorder_open(record, force);
    }

    int status = findings_run(guest);
    const struct usage *usage = &guest->usage;
    struct usage others[ESTIMATE_SETS];
    bool has_range = range && status == EXIT_OK && usage->snapshot;

    if (has_range) {
        status = estimates_run(path, others);
    }
    if (json && (usage->snapshot || usage->exited || status == EXIT_FAILED)) {
        JsonObject *root = show_as_json(usage);

        for (unsigned set = 0; has_range && set < ESTIMATE_SETS; set++) {
            json_object_set_object_member(root, estimate_set_names[set],
                                          show_as_json(&others[set]));
        }
        show_json(root);
    } else if (usage->snapshot || usage->backtrace) {
        printf("%s", guest->console.used ? "\n" : "");
        show_tables(usage);
        if (has_range) {
            show_range(usage, others);
        }
        show_findings(usage);
    } else if (status == EXIT_OK) {
        warn("the guest ended before %s, so there is no usage",
             kernel_terms.start);
    }
    return status;
}

const struct command run_command = {
    .name = "run",
    .operand = "ELF",
    .summary = "Run a program, show its console and print its CPU usage",
    .example = "irtos run app.elf --for 2s --record run1",
    .options =
        (const GOptionEntry[]){
            { "json", 0, 0, G_OPTION_ARG_NONE, &json,
              "Print JSON, and send the console to standard error", NULL },
            { "record", 0, 0, G_OPTION_ARG_FILENAME, &record,
              "Keep the figures and the timeline, as CTF", "DIR" },
            { "force", 0, 0, G_OPTION_ARG_NONE, &force,
              "Replace an earlier recording", NULL },
            { "range", 0, 0, G_OPTION_ARG_NONE, &range,
              "Also run with the cycle model's low and high estimates", NULL },
            { 0 },
        },
    .runs_guest = true,
    .run = run,
};
