/* SPDX-License-Identifier: MIT */
/* irtos check */
#include <elf.h>
#include <string.h>

#include "command.h"
#include "guest.h"
#include "show.h"
#include "table.h"
#include "text.h"
#include "verdicts.h"

static char *budgets_path, *baseline_path, *junit_path;

static void fail_in_budgets(const GError *error)
{
    if (error) {
        fail(EXIT_BAD_INPUT, "%s:%s", budgets_path, error->message);
    }
}

static GArray *read_budgets(void)
{
    g_autoptr(GError) error = NULL;

    if (!budgets_path) {
        fail(EXIT_BAD_INPUT,
             "check needs --budgets FILE; see irtos check --help");
    }

    g_auto(GStrv) lines =
        text_read_lines(budgets_path, BUDGETS_MAX_BYTES, &error);

    fail_on(error);

    GArray *sections = budgets_parse(lines, &error);

    fail_in_budgets(error);
    return sections;
}

static bool is_program(const char *path)
{
    char start[SELFMAG];
    FILE *file =
        g_file_test(path, G_FILE_TEST_IS_REGULAR) ? fopen(path, "rb") : NULL;
    bool elf = file && fread(start, SELFMAG, 1, file) == 1 &&
               !memcmp(start, ELFMAG, SELFMAG);

    if (file) {
        fclose(file);
    }
    return elf;
}

static void read_recording(const char *path, struct usage *usage)
{
    recording_read(path, usage, NULL, NULL);
    show_losses(usage);
    recording_need_snapshot(path, usage);
}

/* Returns the exit status that the run has earned, whatever its figures. */
static int get_usage(const char *path, struct usage *usage)
{
    if (!is_program(path)) {
        if (guest_options_given()) {
            fail(EXIT_BAD_INPUT,
                 "%s is not an ELF file, so --for, --stimulus and QEMU's "
                 "arguments do not apply",
                 path);
        }
        read_recording(path, usage);

        /* A capture of a board that is still running has no exit. */
        return usage->exited || usage->fault_cause ? show_ending(usage)
                                                   : EXIT_OK;
    }

    struct guest *guest = guest_new(path);

    guest->console = stderr;

    int status = guest_run(guest);

    *usage = guest->usage;
    if (status == EXIT_OK && !usage->snapshot) {
        warn("the guest ended before MK_Start(), so there is no usage");
        return EXIT_FAILED;
    }
    return status;
}

static char *explain(const struct verdict *verdict)
{
    return g_strdup_printf("%s: %s is %s, but the run has %s", verdict->context,
                           verdict->key, verdict->limit, verdict->value);
}

/* XML cannot hold these two characters, even escaped. */
static char *xml_text(const char *text)
{
    g_autofree char *safe = text_safe(text);
    g_auto(GStrv) parts =
        g_regex_split_simple("[\\x{fffe}\\x{ffff}]", safe, 0, 0);
    g_autofree char *joined = g_strjoinv("\uFFFD", parts);

    return g_markup_escape_text(joined, -1);
}

static void write_junit(FILE *file, const GArray *verdicts, unsigned failures)
{
    fprintf(file,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n"
            "  <testsuite name=\"irtos check\" tests=\"%u\" failures=\"%u\" "
            "errors=\"0\">\n",
            verdicts->len, failures);
    for (unsigned i = 0; i < verdicts->len; i++) {
        const struct verdict *verdict =
            &g_array_index(verdicts, struct verdict, i);
        g_autofree char *context = xml_text(verdict->context);
        g_autofree char *reason = explain(verdict);
        g_autofree char *message = xml_text(reason);

        fprintf(file, "    <testcase classname=\"%s\" name=\"%s%s\">", context,
                verdict->key,
                verdict->against_baseline ? " against the baseline" : "");
        if (!verdict->passed) {
            fprintf(file, "<failure message=\"%s\">%s</failure>", message,
                    message);
        }
        fputs("</testcase>\n", file);
    }
    fputs("  </testsuite>\n</testsuites>\n", file);
    output_close(file);
}

/* Returns how many failed. */
static unsigned show_verdicts(const GArray *verdicts)
{
    struct table *table = table_new("<result|<context|<key|value|<limit");
    g_autoptr(GString) reasons = g_string_new(NULL);
    unsigned failures = 0;

    for (unsigned i = 0; i < verdicts->len; i++) {
        const struct verdict *verdict =
            &g_array_index(verdicts, struct verdict, i);

        table_add(table, "%s", verdict->passed ? "ok" : "FAIL");
        table_add(table, "%s", verdict->context);
        table_add(table, "%s", verdict->key);
        table_add(table, "%s", verdict->value);
        table_add(table, "%s", verdict->limit);
        failures += !verdict->passed;
        if (!verdict->passed && verdict->line) {
            g_autofree char *reason = explain(verdict);
            g_autofree char *line = g_strdup_printf("%s:%u: %s", budgets_path,
                                                    verdict->line, reason);

            text_append_safe(reasons, line, strlen(line), "", false);
            g_string_append_c(reasons, '\n');
        }
    }

    g_autofree char *text = table_finish(table);

    printf("%s\n%s%u passed, %u failed\n", text, reasons->str,
           verdicts->len - failures, failures);
    return failures;
}

static int run(const char *path)
{
    g_autoptr(GArray) sections = read_budgets(), verdicts = verdicts_new();
    g_autoptr(GError) error = NULL;
    struct usage usage = { 0 }, baseline = { 0 };

    if (baseline_path) {
        read_recording(baseline_path, &baseline);
    }

    FILE *junit = junit_path ? output_open(junit_path) : NULL;
    int status = get_usage(path, &usage);

    if (status == EXIT_OK) {
        verdicts_judge(verdicts, sections, usage.snapshot, baseline.snapshot,
                       &error);
        fail_in_budgets(error);
    } else if (status == EXIT_FAILED) {
        struct verdict verdict = {
            .context = WHOLE_RUN,
            .key = "the ending",
            .limit = g_strdup("success"),
            .value = g_strdup(usage.fault_cause ?: "failed"),
        };

        g_array_append_val(verdicts, verdict);
    } else {
        return status;
    }

    unsigned failures = show_verdicts(verdicts);

    if (junit) {
        write_junit(junit, verdicts, failures);
    }
    usage_clear(&usage);
    usage_clear(&baseline);
    return failures ? EXIT_FAILED : EXIT_OK;
}

const struct command check_command = {
    .name = "check",
    .operand = "ELF|RECORDING",
    .summary = "Pass or fail a run against the limits in a budget file",
    .example = "irtos check app.elf --for 2s --budgets budgets.ini",
    .options =
        (const GOptionEntry[]){
            { "budgets", 0, 0, G_OPTION_ARG_FILENAME, &budgets_path,
              "The limits, with a section for each context", "FILE" },
            { "baseline", 0, 0, G_OPTION_ARG_FILENAME, &baseline_path,
              "Also fail if a limited figure is more than max_regression (5%) "
              "worse than here",
              "RECORDING" },
            { "junit", 0, 0, G_OPTION_ARG_FILENAME, &junit_path,
              "Write the results as JUnit XML too", "FILE" },
            { 0 },
        },
    .runs_guest = true,
    .run = run,
};
