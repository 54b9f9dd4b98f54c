/* SPDX-License-Identifier: MIT */
/* irtos check */
#include "commands.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static char *budgets_path, *baseline_path, *junit_path;
static gboolean range, suggest;
static bool has_verdicts;

static void write_junit_error(void)
{
    if (!has_verdicts) {
        FILE *file = output_open(junit_path);

        junit_write_error(file,
                          failure_message() ?: "irtos check did not finish");
        output_close(file);
    }
}

/*
 * From here on the file says that there is no verdict, until there is one. So
 * however this ends, no server takes an older result for this run's.
 */
static gboolean take_junit(const char *option, const char *path, void *data,
                           GError **error)
{
    bool is_first = !junit_path;

    junit_path = g_strdup(path);

    /* What goes to a pipe cannot be taken back. */
    if (!g_file_test(path, G_FILE_TEST_EXISTS) ||
        g_file_test(path, G_FILE_TEST_IS_REGULAR)) {
        write_junit_error();
        if (is_first) {
            atexit(write_junit_error);
        }
    }
    return TRUE;
}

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

static void need_same_platform(const struct usage *baseline,
                               const struct usage *usage)
{
    if (baseline->board_name && usage->board_name &&
        !g_str_equal(baseline->board_name, usage->board_name)) {
        fail(EXIT_BAD_INPUT,
             "the baseline ran on the %s and this run on the %s; record it "
             "again with --board %s",
             baseline->board_name, usage->board_name, usage->board_name);
    }
    changes_need_same_time(baseline, usage->time);
}

/*
 * Returns the exit status that the run has earned, whatever its figures.
 * `baseline` is zeros if there is none.
 */
static int get_usage(const char *path, const struct usage *baseline,
                     struct usage *usage)
{
    if (!guest_is_program(path)) {
        if (range) {
            fail(EXIT_BAD_INPUT, "--range needs a program and --time cycles");
        }
        frames_use_program(usage, g_steal_pointer(&settings_elf));
        if (settings_given()) {
            fail(EXIT_BAD_INPUT,
                 "%s is not a program, so --board, --for, --time, --stimulus "
                 "and QEMU's arguments do not apply",
                 path);
        }
        findings_read(path, usage);
        recording_check_usage(path, usage);
        if (usage->losses.cause && !usage->failure) {
            fail(EXIT_BAD_INPUT, "%s may have lost a fault, so it cannot pass",
                 path);
        }
        recording_need_whole(path, usage);
        return usage_warn_ending(usage);
    }

    struct guest *guest = guest_new(path);

    if (range) {
        estimates_need_cycles();
    }
    need_same_platform(baseline, &guest->usage);
    guest->console.file = stderr;

    int status = findings_run(guest);

    *usage = guest->usage;
    if (status == EXIT_OK && !usage->snapshot) {
        usage_fail(usage, IRTOS_FAILURE_EXIT,
                   "the guest ended before %s, so there is no usage",
                   kernel_terms.start);
        return usage_warn_ending(usage);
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

struct earlier_runs {
    const GArray *sections;
    GArray *verdicts;
};

/* A capture may hold several runs. The first that breaks a limit is shown. */
static void judge_earlier_run(void *data, const struct usage *usage)
{
    const struct earlier_runs *earlier = data;
    g_autoptr(GArray) verdicts = verdicts_new();

    if (earlier->verdicts->len || !usage->snapshot) {
        return;
    }

    /* The capture may have begun too late for some of the contexts. */
    verdicts_judge(verdicts, earlier->sections, usage, NULL, NULL);
    for (unsigned i = 0; i < verdicts->len; i++) {
        struct verdict verdict = g_array_index(verdicts, struct verdict, i);

        if (!verdict.passed) {
            verdict.context = g_strdup_printf(
                "%s in run %" PRIu64, verdict.context, usage->earlier_runs + 1);
            verdict.limit = g_strdup(verdict.limit);
            verdict.value = g_strdup(verdict.value);
            g_array_append_val(earlier->verdicts, verdict);
        }
    }
}

static void read_baseline(struct usage *baseline)
{
    recording_read(baseline_path, baseline, NULL, NULL);
    usage_warn_losses(baseline);
    recording_need_snapshot(baseline_path, baseline);
    if (baseline->failure) {
        warn("the baseline is of a run that failed: %s", baseline->failure);
    }
    if (baseline->missing) {
        fail(EXIT_BAD_INPUT, "the baseline %s is not whole: %s", baseline_path,
             baseline->missing);
    }

    /* What the baseline has lost since must not allow the run more. */
    if (baseline->snapshot->trace_is_cut) {
        baseline->snapshot->trace_is_cut = false;
        baseline->snapshot->lost_events = baseline->losses.dropped_events;
    }
}

static void need_known_time(const char *path, const struct usage *usage)
{
    if (baseline_path && usage->time_is_missing) {
        fail(EXIT_BAD_INPUT,
             "%s has lost its hidden file " RECORDING_OLD_NOTES
             ", which says whether its time is in instructions or in cycles, "
             "so it cannot be compared; record it again",
             path);
    }
}

static void judge(GArray *verdicts, const GArray *sections,
                  const struct usage *usage, const struct usage *baseline)
{
    g_autoptr(GError) error = NULL;

    if (usage->failure) {
        struct verdict verdict = {
            .context = g_strdup(WHOLE_RUN),
            .key = "the ending",
            .limit = g_strdup("success"),
            .value = g_strdup(usage->failure),
        };

        g_array_append_val(verdicts, verdict);
    } else {
        verdicts_judge(verdicts, sections, usage, baseline, &error);
        fail_in_budgets(error);
    }
}

/* The baseline had the typical estimates, so it says nothing of these. */
static void judge_range(GArray *verdicts, const GArray *sections,
                        const char *path)
{
    struct usage usages[ESTIMATE_SETS];

    estimates_run(path, usages);
    for (unsigned set = 0; set < ESTIMATE_SETS; set++) {
        unsigned first = verdicts->len;

        if (!usages[set].snapshot) {
            usage_fail(&usages[set], IRTOS_FAILURE_EXIT,
                       "the guest ended before %s", kernel_terms.start);
        }
        judge(verdicts, sections, &usages[set], NULL);
        for (unsigned i = first; i < verdicts->len; i++) {
            char **context =
                &g_array_index(verdicts, struct verdict, i).context;
            g_autofree char *plain = *context;

            *context = g_strdup_printf("%s, %s estimates", plain,
                                       estimate_set_names[set]);
        }
        usage_clear(&usages[set]);
    }
}

/* To the file of --budgets if there is one, but never over an existing file. */
static int write_suggestion(const char *path)
{
    struct usage usage = { 0 };

    if (baseline_path || junit_path || range) {
        fail(EXIT_BAD_INPUT, "--suggest judges nothing, so it takes no "
                             "--baseline, --junit or --range");
    }
    if (budgets_path && g_file_test(budgets_path, G_FILE_TEST_EXISTS)) {
        fail(EXIT_BAD_INPUT,
             "%s exists; name a new file, or leave --budgets out to print it",
             budgets_path);
    }

    int status = get_usage(path, &(struct usage){ 0 }, &usage);

    if (status == EXIT_OK) {
        g_autofree char *text = suggest_budgets(usage.snapshot);
        FILE *file = budgets_path ? output_open(budgets_path) : stdout;

        fputs(text, file);
        if (budgets_path) {
            output_close(file);
        }
        FOR_EACH_FINDING(finding, &usage) {
            if (finding->kind != FINDING_BUSIEST) {
                warn("these limits let this pass: %s", finding->text);
            }
        }
    }
    usage_clear(&usage);
    return status;
}

static int run(const char *path)
{
    if (suggest) {
        return write_suggestion(path);
    }

    g_autoptr(GArray) sections = read_budgets(), verdicts = verdicts_new();
    struct usage baseline = { 0 }, usage = {
        .on_earlier_run = judge_earlier_run,
        .on_earlier_run_data = &(struct earlier_runs){ sections, verdicts },
    };

    if (baseline_path) {
        read_baseline(&baseline);
    }

    int status = get_usage(path, &baseline, &usage);

    if (status > EXIT_FAILED) {
        return status;
    }
    if (!usage.failure) {
        need_known_time(baseline_path, &baseline);
        need_known_time(path, &usage);
    }
    need_same_platform(&baseline, &usage);
    judge(verdicts, sections, &usage, baseline_path ? &baseline : NULL);
    if (range && status == EXIT_OK) {
        judge_range(verdicts, sections, path);
    }
    show_platform(&usage);

    unsigned failures = show_verdicts(verdicts);

    for (unsigned i = 0; i < verdicts->len; i++) {
        if (g_array_index(verdicts, struct verdict, i).is_absent) {
            findings_add_stuck(&usage);
            break;
        }
    }
    if (failures) {
        show_findings(&usage);
    }
    has_verdicts = true;
    if (junit_path) {
        FILE *junit = output_open(junit_path);

        junit_write(junit, usage.board_name, verdicts, failures);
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
            { "junit", 0, G_OPTION_FLAG_FILENAME, G_OPTION_ARG_CALLBACK,
              take_junit, "Write the results as JUnit XML too", "FILE" },
            { "range", 0, 0, G_OPTION_ARG_NONE, &range,
              "Also hold the limits with the cycle model's low and high "
              "estimates",
              NULL },
            { "suggest", 0, 0, G_OPTION_ARG_NONE, &suggest,
              "Print limits that this run passes, or write them to a new "
              "--budgets file",
              NULL },
            { 0 },
        },
    .runs_guest = true,
    .run = run,
};
