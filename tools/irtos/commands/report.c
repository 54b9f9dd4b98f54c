/* SPDX-License-Identifier: MIT */
/* irtos report */
#include "commands.h"

static gboolean json, markdown;
static char *html_path, *baseline_path, *profile_path, *elf_path;

static int run(const char *path)
{
    struct usage usage = { 0 }, old = { 0 };
    const struct usage *baseline = baseline_path ? &old : NULL;

    if (json && markdown) {
        fail(EXIT_BAD_INPUT, "give --json or --markdown, not both");
    }
    if (profile_path && !html_path) {
        fail(EXIT_BAD_INPUT, "--profile is for the page; give --html too");
    }
    frames_use_program(&usage, elf_path);
    if (baseline) {
        findings_read(baseline_path, &old);
        recording_need_snapshot(baseline_path, &old);
    }
    if (html_path) {
        page_write(path, &usage, baseline, profile_path, html_path);
    } else {
        findings_read(path, &usage);
        recording_check_usage(path, &usage);
    }
    if (baseline) {
        recording_need_snapshot(path, &usage);
        changes_need_same_time(baseline, usage.time);
        if (old.board_name && usage.board_name &&
            !g_str_equal(old.board_name, usage.board_name)) {
            warn("the baseline ran on the %s, and this run on the %s",
                 old.board_name, usage.board_name);
        }
    }
    if (json) {
        JsonObject *root = show_as_json(&usage);

        if (baseline) {
            show_changes_in_json(root, &usage, baseline);
        }
        show_json(root);
    } else if (markdown) {
        show_markdown(&usage, baseline);
    } else if (!html_path) {
        show_tables(&usage);
        if (baseline) {
            show_changes(&usage, baseline);
        }
        show_findings(&usage);
    }
    usage_warn_ending(&usage);
    usage_clear(&usage);
    usage_clear(&old);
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
            { "markdown", 0, 0, G_OPTION_ARG_NONE, &markdown,
              "Print Markdown, such as for a CI summary", NULL },
            { "baseline", 0, 0, G_OPTION_ARG_FILENAME, &baseline_path,
              "Show what has changed since this one", "RECORDING" },
            { "profile", 0, 0, G_OPTION_ARG_FILENAME, &profile_path,
              "Draw this file of irtos profile on the page", "FILE" },
            { "elf", 0, 0, G_OPTION_ARG_FILENAME, &elf_path,
              "Name the places in a capture by this program", "FILE" },
            { 0 },
        },
    .run = run,
};
