/* SPDX-License-Identifier: MIT */
/* Holding a snapshot to its budgets. */
#include "verdicts.h"

#include <math.h>
#include <string.h>

#include "figures.h"

/* A value that equals its limit passes, however the decimals were rounded. */
#define ROUNDING 1e-14

/* Runs whose lengths differ by less than this are compared as they are. */
#define SAME_LENGTH 0.01

static const struct context whole_run = { .name = (char *)WHOLE_RUN,
                                          .label = (char *)WHOLE_RUN };

struct trial {
    GArray *verdicts;
    const GArray *sections;
    const struct snapshot *snapshot, *baseline;
    GArray *rows, *baseline_rows; /* from lives_combine() */
    double scale;                 /* for the baseline's figures that add up */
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
            : lives_counterpart(trial->rows, context, trial->baseline_rows);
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

static char *fold(const char *name)
{
    g_autofree char *folded = g_utf8_casefold(name, -1);

    return g_utf8_normalize(folded, -1, G_NORMALIZE_NFKC);
}

/* By name or by label. Letter case counts only where it tells two apart. */
static GPtrArray *contexts_named(const GArray *rows, const char *name)
{
    g_autoptr(GPtrArray) exact = g_ptr_array_new(), alike = g_ptr_array_new();
    g_autofree char *wanted = fold(name);

    FOR_EACH_ROW(context, rows) {
        g_autofree char *folded_name = fold(context->name);
        g_autofree char *folded_label = fold(context->label);

        if (g_str_equal(context->name, name) ||
            g_str_equal(context->label, name)) {
            g_ptr_array_add(exact, (void *)context);
        } else if (g_str_equal(folded_name, wanted) ||
                   g_str_equal(folded_label, wanted)) {
            g_ptr_array_add(alike, (void *)context);
        }
    }
    return g_ptr_array_ref(exact->len ? exact : alike);
}

/* A name that has a '*' or a '?' in it is still that context's name. */
static bool is_pattern(const struct trial *trial, const struct section *section)
{
    if (!section->context || !strpbrk(section->context, "*?")) {
        return false;
    }

    g_autoptr(GPtrArray) named = contexts_named(trial->rows, section->context);

    return !named->len || g_str_equal(section->context, "*");
}

/* Tasks and interrupts. A limit that suits those would seldom suit idle. */
static GPtrArray *contexts_like(const GArray *rows, const char *pattern)
{
    GPtrArray *like = g_ptr_array_new();
    g_autofree char *wanted = fold(pattern);

    FOR_EACH_ROW(context, rows) {
        g_autofree char *name = fold(context->name),
                        *label = fold(context->label);

        if ((context_is_task(context) || context->totals.kind == MK_KIND_ISR) &&
            (g_pattern_match_simple(wanted, name) ||
             g_pattern_match_simple(wanted, label))) {
            g_ptr_array_add(like, (void *)context);
        }
    }
    return like;
}

/* A context's own section wins over a pattern, key by key. */
static bool has_own_limit(const struct trial *trial,
                          const struct context *context, const char *key)
{
    for (unsigned i = 1; i < trial->sections->len; i++) {
        const struct section *section =
            &g_array_index(trial->sections, struct section, i);
        g_autoptr(GPtrArray) named = NULL;

        for (unsigned n = 0; n < section->limits->len && !named; n++) {
            if (g_array_index(section->limits, struct limit, n).key == key &&
                !is_pattern(trial, section)) {
                named = contexts_named(trial->rows, section->context);
            }
        }
        if (named && g_ptr_array_find(named, context, NULL)) {
            return true;
        }
    }
    return false;
}

/*
 * A task and an interrupt may share a name, and each takes the limits that suit
 * it. A task that lacks a figure which its namesake has is named in a warning.
 */
static bool judge_limit(const struct trial *trial,
                        const struct section *section,
                        const struct limit *limit, const GPtrArray *named,
                        GError **error)
{
    const struct context *first = named->pdata[0];
    bool by_pattern = is_pattern(trial, section);
    unsigned judged = 0;

    for (unsigned i = 0; i < named->len; i++) {
        judged += !figure_why_unmeasured(trial->snapshot, named->pdata[i],
                                         limit->figure);
    }
    if (!judged) {
        /*
         * An interrupt comes last, and has the better reason for its own key.
         */
        const struct context *context =
            limit->figure == FIGURE_RUN ? named->pdata[named->len - 1] : first;

        return input_error(
            error, "%u: %s of %s was not measured: %s", limit->line, limit->key,
            context->label,
            figure_why_unmeasured(trial->snapshot, context, limit->figure));
    }
    for (unsigned i = 0; i < named->len; i++) {
        const struct context *context = named->pdata[i];
        const char *why =
            figure_why_unmeasured(trial->snapshot, context, limit->figure);

        if (why || (by_pattern && has_own_limit(trial, context, limit->key))) {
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

/* The row that may hide lives of this name among others, or NULL. */
static const struct context *shared_row(const struct snapshot *snapshot,
                                        const char *name,
                                        const GPtrArray *named)
{
    g_autofree char *numbered = fold(name);
    bool has_number = irtos_fold_numbers(numbered);
    bool may_be_a_task = !named->len || context_is_task(named->pdata[0]);

    FOR_EACH_ROW(row, snapshot->ended) {
        g_autofree char *folded = fold(row->name);

        if (may_be_a_task && !g_str_equal(row->name, name) &&
            (row->lives.grouping == IRTOS_GROUP_OTHERS ||
             (row->lives.grouping == IRTOS_GROUP_NUMBERED && has_number &&
              g_str_equal(folded, numbered)))) {
            return row;
        }
    }
    return NULL;
}

static bool refuse_name(const struct trial *trial,
                        const struct section *section, GError **error)
{
    g_autoptr(GString) known = g_string_new(NULL);

    FOR_EACH_ROW(context, trial->rows) {
        g_string_append_printf(known, "%s%s", known->len ? ", " : "",
                               context->label);
    }
    return input_error(error, "%u: there is no context '%s'; the run has %s",
                       section->line, section->context, known->str);
}

static bool judge_section(const struct trial *trial,
                          const struct section *section, GError **error)
{
    bool by_pattern = is_pattern(trial, section);
    g_autoptr(GPtrArray) named =
        by_pattern         ? contexts_like(trial->rows, section->context)
        : section->context ? contexts_named(trial->rows, section->context)
                           : g_ptr_array_new();
    const struct context *shared =
        section->context && !g_str_equal(section->context, "*")
            ? shared_row(trial->snapshot, section->context, named)
            : NULL;

    if (shared) {
        return input_error(error,
                           "%u: so many names of tasks ended that '%s' may be "
                           "among the row '%s'; build the kernel with a larger "
                           "MK_ENDED_ROWS",
                           section->line, section->context, shared->label);
    }
    if (!section->context) {
        g_ptr_array_add(named, (void *)&whole_run);
    }
    if (!named->len) {
        return refuse_name(trial, section, error);
    }
    for (unsigned i = 0; i < section->limits->len; i++) {
        if (!judge_limit(trial, section,
                         &g_array_index(section->limits, struct limit, i),
                         named, error)) {
            return false;
        }
    }
    return true;
}

static double length_seconds(const struct usage *usage)
{
    return snapshot_seconds(usage->snapshot, usage->snapshot->head.elapsed);
}

/*
 * A program that ends by itself has done its work, however long that took. One
 * that is stopped has done as much as there was time for.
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
    g_autoptr(GArray) rows = lives_combine(usage->snapshot);
    g_autoptr(GArray) baseline_rows =
        baseline ? lives_combine(baseline->snapshot) : NULL;
    const struct trial trial = {
        verdicts,
        sections,
        usage->snapshot,
        baseline ? baseline->snapshot : NULL,
        rows,
        baseline_rows,
        baseline ? baseline_scale(usage, baseline) : 1,
    };

    if (usage->snapshot->version < 2 &&
        snapshot_find(usage->snapshot, IRTOS_ID_ENDED)) {
        warn("tasks ended, and this kernel is too old to say what each had; "
             "the limits do not cover them");
    }
    for (unsigned i = 0; i < sections->len; i++) {
        if (!judge_section(&trial, &g_array_index(sections, struct section, i),
                           error)) {
            return false;
        }
    }
    return true;
}
