/* SPDX-License-Identifier: MIT */
/* Holding a snapshot to its budgets. */
#include "verdicts.h"

#include <math.h>

/* A value that equals its limit passes, however the decimals were rounded. */
#define ROUNDING 1e-14

#define NEEDS_STATS "only a kernel built as irtos-stats or irtos-trace has it"

static const struct context whole_run = { .name = (char *)WHOLE_RUN };

struct trial {
    GArray *verdicts;
    const struct snapshot *snapshot;
    const struct snapshot *baseline;
};

/* NULL if the figure was measured. */
static const char *why_unmeasured(const struct snapshot *snapshot,
                                  const struct context *context,
                                  enum figure figure)
{
    bool stats = snapshot->head.options & IRTOS_OPTION_STATS;

    switch (figure) {
    case FIGURE_CPU:
        return NULL;
    case FIGURE_PEAK_LOAD:
        return snapshot->head.window
                   ? NULL
                   : "no window of MK_MonitorStart() had closed";
    case FIGURE_STACK:
    case FIGURE_OVERRUNS:
        return context->totals.kind == MK_KIND_TASK ? NULL : "it is not a task";
    case FIGURE_RUN:
        if (context->totals.kind != MK_KIND_ISR) {
            return "it is not an interrupt";
        }
        return stats ? NULL : NEEDS_STATS;
    case FIGURE_MASKED:
        return stats ? NULL : NEEDS_STATS;
    default:
        return context->jobs.period_ticks ? NULL
                                          : "it did not call MK_PeriodStart()";
    }
}

/* NAN for a task that finished no job, which must not pass as a quick one. */
static double measure_jobs(const struct snapshot *snapshot,
                           const struct irtos_jobs *jobs, enum figure figure)
{
    if (!jobs->jobs) {
        return NAN;
    }
    switch (figure) {
    case FIGURE_JOB:
        return snapshot_seconds(snapshot, jobs->max_cpu);
    case FIGURE_MEAN_JOB:
        return snapshot_seconds(snapshot, jobs->total_cpu) / jobs->jobs;
    case FIGURE_RESPONSE:
        return snapshot_seconds(snapshot, jobs->max_response);
    case FIGURE_JITTER:
        return snapshot_seconds(snapshot,
                                jobs->max_latency - jobs->min_latency);
    default:
        return jobs->missed;
    }
}

/* In the limit's unit. */
static double measure(const struct snapshot *snapshot,
                      const struct context *context, const struct limit *limit)
{
    bool percent = limit->unit == UNIT_PERCENT;

    switch (limit->figure) {
    case FIGURE_CPU:
        return percent ? snapshot_percent(snapshot, context->totals.counts)
                       : snapshot_seconds(snapshot, context->totals.counts);
    case FIGURE_PEAK_LOAD:
        return context->totals.peak_load_ppm / 1e4;
    case FIGURE_STACK:
        return context->task.stack_used_bytes *
               (percent ? 100.0 / MAX(context->task.stack_bytes, 1) : 1);
    case FIGURE_OVERRUNS:
        return context->task.budget_overruns;
    case FIGURE_RUN:
        return snapshot_seconds(snapshot,
                                context->interrupt.longest_run_counts);
    case FIGURE_MASKED:
        return snapshot_seconds(snapshot, snapshot->head.masked_counts);
    default:
        return measure_jobs(snapshot, &context->jobs, limit->figure);
    }
}

static char *describe(double value, enum unit unit, int digits)
{
    if (isnan(value)) {
        return g_strdup("no job finished");
    }
    if (unit == UNIT_PERCENT) {
        return g_strdup_printf("%.*g%%", digits, value);
    }
    if (unit != UNIT_SECONDS) {
        return g_strdup_printf("%.15g%s", value,
                               unit == UNIT_BYTES ? " B" : "");
    }
    if (value >= 1) {
        return g_strdup_printf("%.*g s", digits, value);
    }
    return value >= 1e-3 ? g_strdup_printf("%.*g ms", digits, value * 1e3)
                         : g_strdup_printf("%.*g us", digits, value * 1e6);
}

static struct verdict compare(const char *context, const struct limit *limit,
                              double bound, double value)
{
    struct verdict verdict = {
        .passed = limit->is_minimum ? value >= bound * (1 - ROUNDING)
                                    : value <= bound * (1 + ROUNDING),
        .context = context,
        .key = limit->key,
        .line = limit->line,
    };

    /* A failure gets enough digits to show the difference. */
    for (int digits = 5;; digits++) {
        verdict.limit = describe(bound, limit->unit, digits);
        verdict.value = describe(value, limit->unit, digits);
        if (verdict.passed || digits == DBL_DIG ||
            !g_str_equal(verdict.limit, verdict.value)) {
            return verdict;
        }
        g_free(verdict.limit);
        g_free(verdict.value);
    }
}

/* The context with the same name and, among those, the same place in order. */
static const struct context *counterpart(const struct trial *trial,
                                         const struct context *context)
{
    unsigned earlier = 0;

    FOR_EACH_CONTEXT(other, trial->snapshot) {
        earlier += other < context && g_str_equal(other->name, context->name);
    }
    FOR_EACH_CONTEXT(other, trial->baseline) {
        if (g_str_equal(other->name, context->name) && !earlier--) {
            return other;
        }
    }
    return NULL;
}

static void judge_change(const struct trial *trial,
                         const struct context *context,
                         const struct limit *limit, double percent)
{
    const struct context *old =
        context == &whole_run ? context : counterpart(trial, context);
    const char *name = context->name;
    double before = NAN;

    if (old && !why_unmeasured(trial->baseline, old, limit->figure)) {
        before = measure(trial->baseline, old, limit);
    }
    if (isnan(before)) {
        warn("the baseline has no figure for %s of %s", limit->key, name);
        return;
    }

    double change = limit->is_minimum ? -percent : percent;
    struct verdict verdict = compare(name, limit, before * (1 + change / 100),
                                     measure(trial->snapshot, context, limit));
    g_autofree char *bound = verdict.limit;
    g_autofree char *was = describe(before, limit->unit, 5);

    verdict.limit =
        g_strdup_printf("%s (baseline %s %+g%%)", bound, was, change);
    verdict.against_baseline = true;
    g_array_append_val(trial->verdicts, verdict);
}

static bool judge(const struct trial *trial, const struct section *section,
                  const struct context *context, GError **error)
{
    const char *name = context->name;

    for (unsigned i = 0; i < section->limits->len; i++) {
        const struct limit *limit =
            &g_array_index(section->limits, struct limit, i);
        const char *why =
            why_unmeasured(trial->snapshot, context, limit->figure);

        if (why) {
            return input_error(error, "%u: %s of %s was not measured: %s",
                               limit->line, limit->key, name, why);
        }

        struct verdict verdict =
            compare(name, limit, limit->value,
                    measure(trial->snapshot, context, limit));

        g_array_append_val(trial->verdicts, verdict);
        if (trial->baseline) {
            judge_change(trial, context, limit, section->regression_percent);
        }
    }
    return true;
}

static char *fold(const char *name)
{
    g_autofree char *folded = g_utf8_casefold(name, -1);

    return g_utf8_normalize(folded, -1, G_NORMALIZE_NFKC);
}

/* Letter case counts only where it tells two contexts apart. */
static GPtrArray *contexts_named(const struct snapshot *snapshot,
                                 const char *name)
{
    g_autoptr(GPtrArray) exact = g_ptr_array_new(), alike = g_ptr_array_new();
    g_autofree char *wanted = fold(name);

    FOR_EACH_CONTEXT(context, snapshot) {
        g_autofree char *folded = fold(context->name);

        if (g_str_equal(folded, wanted)) {
            g_ptr_array_add(g_str_equal(context->name, name) ? exact : alike,
                            (void *)context);
        }
    }
    return g_ptr_array_ref(exact->len ? exact : alike);
}

static bool judge_section(const struct trial *trial,
                          const struct section *section, GError **error)
{
    if (!section->context) {
        return judge(trial, section, &whole_run, error);
    }

    g_autoptr(GPtrArray) named =
        contexts_named(trial->snapshot, section->context);

    for (unsigned i = 0; i < named->len; i++) {
        if (!judge(trial, section, named->pdata[i], error)) {
            return false;
        }
    }
    if (named->len) {
        return true;
    }

    g_autoptr(GString) known = g_string_new(NULL);

    FOR_EACH_CONTEXT(context, trial->snapshot) {
        g_string_append_printf(known, "%s%s", known->len ? ", " : "",
                               context->name);
    }
    return input_error(error, "%u: there is no context '%s'; the run has %s",
                       section->line, section->context, known->str);
}

char *verdict_explain(const struct verdict *verdict)
{
    return g_strdup_printf("%s: %s is %s, but the run has %s", verdict->context,
                           verdict->key, verdict->limit, verdict->value);
}

static void clear_verdict(void *data)
{
    struct verdict *verdict = data;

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
                    const struct snapshot *snapshot,
                    const struct snapshot *baseline, GError **error)
{
    const struct trial trial = { verdicts, snapshot, baseline };

    for (unsigned i = 0; i < sections->len; i++) {
        if (!judge_section(&trial, &g_array_index(sections, struct section, i),
                           error)) {
            return false;
        }
    }
    return true;
}
