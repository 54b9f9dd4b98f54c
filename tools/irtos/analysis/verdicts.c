/* SPDX-License-Identifier: MIT */
/* Holding a snapshot to its budgets. */
#include "verdicts.h"

#include <math.h>

#include "figures.h"
#include "findings.h"
#include "headings.h"

/* A value that equals its limit passes, however the decimals were rounded. */
#define ROUNDING 1e-14

/* Runs whose lengths differ by less than this are compared as they are. */
#define SAME_LENGTH 0.01

/* Patterns multiply a file's limits by the run's contexts. */
#define MAX_VERDICTS 1000000

static const struct context whole_run = { .name = (char *)WHOLE_RUN,
                                          .label = (char *)WHOLE_RUN };

struct trial {
    GArray *verdicts;
    const struct snapshot *snapshot, *baseline;
    struct headings *headings;
    GHashTable *counterparts; /* each row's in the baseline, if it has one */
    GHashTable *own_keys;     /* for each row, the key_bit()s that name it */
    double scale;             /* for the baseline's figures that add up */
    bool stopped_short; /* the firmware may not have got to all it would */
};

static struct verdict compare(const char *context, const struct limit *limit,
                              double bound, double value)
{
    struct verdict verdict = {
        .passed = limit->is_minimum ? value >= bound * (1 - ROUNDING)
                                    : value <= bound * (1 + ROUNDING),
        .context = g_strdup(context),
        .key = limit->key,
        .line = limit->line,
    };

    /* A failure gets enough digits to show the difference. */
    for (int digits = 5;; digits++) {
        verdict.limit = figure_describe(bound, limit->unit, digits);
        verdict.value = figure_describe(value, limit->unit, digits);
        if (verdict.passed || digits == DBL_DIG ||
            !g_str_equal(verdict.limit, verdict.value)) {
            return verdict;
        }
        g_free(verdict.limit);
        g_free(verdict.value);
    }
}

static void judge_change(const struct trial *trial,
                         const struct context *context,
                         const struct limit *limit, double percent)
{
    const struct context *old =
        context == &whole_run
            ? &whole_run
            : g_hash_table_lookup(trial->counterparts, context);
    double scale = figure_adds_up(limit) ? trial->scale : 1;
    double before = NAN;

    if (old && !figure_why_unmeasured(trial->baseline, old, limit->figure)) {
        before = figure_measure(trial->baseline, old, limit) * scale;
    }
    if (isnan(before)) {
        warn("the baseline has no figure for %s of %s", limit->key,
             context->label);
        return;
    }

    double change = limit->is_minimum ? -percent : percent;
    struct verdict verdict =
        compare(context->label, limit, before * (1 + change / 100),
                figure_measure(trial->snapshot, context, limit));
    g_autofree char *bound = verdict.limit;
    g_autofree char *was = figure_describe(before, limit->unit, 5);

    verdict.limit =
        g_strdup_printf("%s (baseline %s%s %+g%%)", bound,
                        scale == 1 ? "" : "scaled to ", was, change);
    verdict.against_baseline = true;
    g_array_append_val(trial->verdicts, verdict);
}

static unsigned key_bit(const struct limit *limit)
{
    return 1U << (2 * limit->figure + limit->is_minimum);
}

static unsigned own_keys(const struct trial *trial, const void *row)
{
    return GPOINTER_TO_UINT(g_hash_table_lookup(trial->own_keys, row));
}

/* A context's own section wins over a pattern, key by key. */
static void note_own_keys(const struct trial *trial,
                          const struct section *section)
{
    const struct selection *selection =
        headings_select(trial->headings, section->context);
    unsigned keys = 0;

    for (unsigned i = 0; i < section->limits->len; i++) {
        keys |= key_bit(&g_array_index(section->limits, struct limit, i));
    }
    for (unsigned i = 0;
         keys && !selection->by_pattern && i < selection->rows->len; i++) {
        void *row = selection->rows->pdata[i];

        g_hash_table_insert(trial->own_keys, row,
                            KEY(own_keys(trial, row) | keys));
    }
}

static void fail_as_absent(const struct trial *trial, const char *context,
                           const struct limit *limit, const char *what)
{
    struct verdict verdict = {
        .is_absent = true,
        .context = g_strdup(context),
        .key = limit->key,
        .line = limit->line,
        .limit = figure_describe(limit->value, limit->unit, 5),
        .value = g_strdup(what),
    };

    g_array_append_val(trial->verdicts, verdict);
}

static bool refuse_unmeasured(const struct trial *trial,
                              const struct section *section,
                              const struct limit *limit, const GPtrArray *rows,
                              GError **error)
{
    /* An interrupt comes last, and has the better reason for its own key. */
    const struct context *context =
        rows->pdata[limit->figure == FIGURE_RUN ? rows->len - 1 : 0];

    if (trial->stopped_short && context_is_task(context) &&
        !snapshot_is_foreign(trial->snapshot) && limit->figure >= FIGURE_JOB &&
        limit->figure <= FIGURE_MISSED) {
        fail_as_absent(trial, section->context, limit, "no period");
        return true;
    }
    return input_error(
        error, "%u: %s of %s was not measured: %s", limit->line, limit->key,
        context->label,
        figure_why_unmeasured(trial->snapshot, context, limit->figure));
}

/*
 * A task and an interrupt may share a name, and each takes the limits that suit
 * it. A task that lacks a figure which its namesake has is named in a warning.
 */
static bool judge_limit(const struct trial *trial,
                        const struct section *section,
                        const struct limit *limit,
                        const struct selection *selection, GError **error)
{
    const GPtrArray *rows = selection->rows;
    bool by_pattern = selection->by_pattern;
    unsigned judged = 0;

    if (!rows->len) {
        fail_as_absent(trial, section->context, limit, "no such context");
        return true;
    }
    for (unsigned i = 0; i < rows->len; i++) {
        judged += !figure_why_unmeasured(trial->snapshot, rows->pdata[i],
                                         limit->figure);
    }
    if (!judged) {
        return refuse_unmeasured(trial, section, limit, rows, error);
    }
    if (trial->verdicts->len + judged > MAX_VERDICTS) {
        return input_error(error,
                           "%u: the limits so far, each for all its contexts, "
                           "are more than %d; give fewer patterns",
                           limit->line, MAX_VERDICTS);
    }
    for (unsigned i = 0; i < rows->len; i++) {
        const struct context *context = rows->pdata[i];
        const char *why =
            figure_why_unmeasured(trial->snapshot, context, limit->figure);

        if (why || (by_pattern && own_keys(trial, context) & key_bit(limit))) {
            if (!by_pattern && context_is_task(context) &&
                limit->figure != FIGURE_RUN) {
                warn("%s of %s was not measured: %s", limit->key,
                     context->label, why);
            }
            continue;
        }

        struct verdict verdict =
            compare(context->label, limit, limit->value,
                    figure_measure(trial->snapshot, context, limit));

        g_array_append_val(trial->verdicts, verdict);
        if (trial->baseline) {
            judge_change(trial, context, limit, section->regression_percent);
        }
    }
    return true;
}

static bool refuse_name(const struct trial *trial,
                        const struct section *section, GError **error)
{
    g_autoptr(GString) known = g_string_new(NULL);

    FOR_EACH_ROW(context, headings_rows(trial->headings)) {
        g_string_append_printf(known, "%s%s", known->len ? ", " : "",
                               context->label);
    }
    return input_error(error, "%u: there is no context '%s'; the run has %s",
                       section->line, section->context, known->str);
}

static bool judge_section(const struct trial *trial,
                          const struct section *section,
                          const struct selection *selection, GError **error)
{
    bool sound = true;

    if (selection->shared) {
        bool is_foreign = snapshot_is_foreign(trial->snapshot);

        return input_error(
            error,
            "%u: so many names of tasks ended that '%s' may be "
            "among the row '%s'%s%s",
            section->line, section->context, selection->shared->label,
            is_foreign ? "" : "; build the kernel with a larger ",
            is_foreign ? "" : kernel_terms.ended_rows);
    }
    if (!selection->rows->len &&
        (!trial->stopped_short || !section->limits->len)) {
        return error && refuse_name(trial, section, error);
    }
    for (unsigned i = 0; (sound || !error) && i < section->limits->len; i++) {
        sound &= judge_limit(trial, section,
                             &g_array_index(section->limits, struct limit, i),
                             selection, error);
    }
    return sound;
}

static double length_seconds(const struct usage *usage)
{
    return snapshot_seconds(usage->snapshot, usage->snapshot->head.elapsed);
}

/*
 * A program that ends by itself has done its work, however long that took. A
 * program that is stopped has done as much as there was time for.
 */
static double baseline_scale(const struct usage *usage,
                             const struct usage *baseline)
{
    double ratio = length_seconds(usage) / length_seconds(baseline);
    bool both_finished = usage->exited && !usage->exit.timed &&
                         baseline->exited && !baseline->exit.timed;

    if (!isfinite(ratio) || fabs(ratio - 1) < SAME_LENGTH) {
        return 1;
    }

    g_autofree char *was = text_duration(length_seconds(baseline));
    g_autofree char *is = text_duration(length_seconds(usage));

    warn("the baseline lasted %s and this run %s; %s", was, is,
         both_finished
             ? "both ended by themselves, so totals are compared as they are"
             : "its total times and counts are scaled to this length");
    return both_finished ? 1 : ratio;
}

char *verdict_explain(const struct verdict *verdict)
{
    return g_strdup_printf("%s: %s is %s, but the run has %s", verdict->context,
                           verdict->key, verdict->limit, verdict->value);
}

static void clear_verdict(void *data)
{
    struct verdict *verdict = data;

    g_free(verdict->context);
    g_free(verdict->limit);
    g_free(verdict->value);
}

GArray *verdicts_new(void)
{
    GArray *verdicts = g_array_new(FALSE, FALSE, sizeof(struct verdict));

    g_array_set_clear_func(verdicts, clear_verdict);
    return verdicts;
}

bool verdicts_judge(GArray *verdicts, const GArray *sections,
                    const struct usage *usage, const struct usage *baseline,
                    GError **error)
{
    struct headings *headings = headings_new(usage->snapshot);
    g_autoptr(GArray) baseline_rows =
        baseline ? instances_combine(baseline->snapshot) : NULL;
    g_autoptr(GHashTable) counterparts =
        baseline ? instances_pair(headings_rows(headings), baseline_rows)
                 : NULL;
    g_autoptr(GHashTable) keys = g_hash_table_new(NULL, NULL);
    g_autoptr(GPtrArray) run_row = g_ptr_array_new();
    const struct selection of_run = { .rows = run_row };
    const struct trial trial = {
        verdicts,
        usage->snapshot,
        baseline ? baseline->snapshot : NULL,
        headings,
        counterparts,
        keys,
        baseline ? baseline_scale(usage, baseline) : 1,
        findings_explain_absence(usage),
    };
    bool sound = true;

    g_ptr_array_add(run_row, (void *)&whole_run);
    if (usage->snapshot->version < 2 &&
        snapshot_find(usage->snapshot, IRTOS_ID_ENDED)) {
        warn("tasks ended, and this kernel is too old to say what each had; "
             "the limits do not cover them");
    }
    for (unsigned i = 1; i < sections->len; i++) {
        note_own_keys(&trial, &g_array_index(sections, struct section, i));
    }
    for (unsigned i = 0; (sound || !error) && i < sections->len; i++) {
        const struct section *section =
            &g_array_index(sections, struct section, i);

        sound &= judge_section(
            &trial, section,
            i ? headings_select(headings, section->context) : &of_run, error);
    }
    headings_free(headings);
    return sound;
}
