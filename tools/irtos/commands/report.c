/* SPDX-License-Identifier: MIT */
/* irtos report */
#include "commands.h"

static gboolean json;
static char *html_path;

static int run(const char *path)
{
    struct usage usage = { 0 };

    if (html_path) {
        page_write(path, &usage, html_path);
    } else {
        recording_read_usage(path, &usage);
    }
    if (json) {
        show_json(show_as_json(&usage));
    } else if (!html_path) {
        show_tables(&usage);
    }
    usage_warn_ending(&usage);
    usage_clear(&usage);
    return EXIT_OK;
}

const struct command report_command = {
    .name = "report",
    .operand = "RECORDING",
    .summary = "Show a recording as a table, as JSON or as a page",
    .example = "irtos report run1 --html run1.html",
    .options =
        (const GOptionEntry[]){
            { "json", 0, 0, G_OPTION_ARG_NONE, &json, "Print JSON", NULL },
            { "html", 0, 0, G_OPTION_ARG_FILENAME, &html_path,
              "Write a page with findings, a timeline and plots", "FILE" },
            { 0 },
        },
    .run = run,
};
