/* SPDX-License-Identifier: MIT */
/* irtos run */
#include "commands.h"

static gboolean json, force;
static char *record;

static int run(const char *path)
{
    struct guest *guest = guest_new(path);

    guest->console.file = json ? stderr : stdout;
    guest->console.forward_input = true;
    if (record) {
        guest->recorder = recorder_open(record, force);
    }

    int status = guest_run(guest);
    const struct usage *usage = &guest->usage;

    if (json && (usage->snapshot || usage->exited || status == EXIT_FAILED)) {
        show_json(show_as_json(usage));
    } else if (usage->snapshot) {
        printf("%s", guest->console.used ? "\n" : "");
        show_tables(usage);
    } else if (status == EXIT_OK) {
        warn("the guest ended before MK_Start(), so there is no usage");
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
              "Keep all that the kernel reports, as CTF", "DIR" },
            { "force", 0, 0, G_OPTION_ARG_NONE, &force,
              "Replace an earlier recording", NULL },
            { 0 },
        },
    .runs_guest = true,
    .run = run,
};
