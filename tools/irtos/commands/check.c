/* SPDX-License-Identifier: MIT */
/* irtos check */
#include "commands.h"

#include <string.h>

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
        input_read_lines(budgets_path, BUDGETS_MAX_BYTES, &error);

    fail_on(error);

    GArray *sections = budgets_parse(lines, &error);

    fail_in_budgets(error);
    return sections;
}

/* Returns the exit status that the run has earned, whatever its figures. */
static int get_usage(const char *path, struct usage *usage)
{
    if (!symbols_is_elf(path)) {
        if (settings_given()) {
            fail(EXIT_BAD_INPUT,
                 "%s is not an ELF file, so --for, --stimulus and QEMU's "
                 "arguments do not apply",
                 path);
        }
        recording_read_usage(path, usage);

        /* A capture of a board that is still running has no exit. */
        return usage->exited || usage->fault_cause ? usage_warn_ending(usage)
                                                   : EXIT_OK;
    }

    struct guest *guest = guest_new(path);

    guest->console.file = stderr;

    int status = guest_run(guest);

    *usage = guest->usage;
    if (status == EXIT_OK && !usage->snapshot) {
        warn("the guest ended before MK_Start(), so there is no usage");
        return EXIT_FAILED;
    }
    return status;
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
            g_autofree char *reason = verdict_explain(verdict);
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
        recording_read_usage(baseline_path, &baseline);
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
        junit_write(junit, verdicts, failures);
        output_close(junit);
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
