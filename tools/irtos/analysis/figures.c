/* SPDX-License-Identifier: MIT */
/* The figure that a limit is about, and its text. */
#include "figures.h"

#include <math.h>

/* The text is kept for good. */
G_GNUC_PRINTF(1, 2) static const char *advice(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);

    g_autofree char *text = g_strdup_vprintf(format, arguments);

    va_end(arguments);
    return g_intern_string(text);
}

static const char *needs_stats(void)
{
    return advice("without the observer, only a kernel built as %s has it",
                  kernel_terms.stats_builds);
}

static bool is_seen_from_outside(const struct snapshot *snapshot,
                                 const struct context *context,
                                 enum figure figure)
{
    switch (figure) {
    case FIGURE_CPU:
    case FIGURE_PEAK_LOAD:
    case FIGURE_RUN:
    case FIGURE_LOST:
        return true;
    case FIGURE_MASKED:
        return snapshot_has_masks(snapshot);
    case FIGURE_READY:
        return !context_is_task(context) || context->has_state;
    case FIGURE_STACK:
        return !context_is_task(context) || context->task.stack_bytes;
    default:
        return false;
    }
}

const char *figure_why_unmeasured(const struct snapshot *snapshot,
                                  const struct context *context,
                                  enum figure figure)
{
    bool stats = snapshot_has_statistics(snapshot);

    if (snapshot_is_foreign(snapshot) &&
        !is_seen_from_outside(snapshot, context, figure)) {
        return "it cannot be seen from outside this firmware's kernel";
    }
    switch (figure) {
    case FIGURE_CPU:
    case FIGURE_LOST:
        return NULL;
    case FIGURE_READY:
        return !context_is_task(context) ? "it is not a task"
               : stats                   ? NULL
                                         : needs_stats();
    case FIGURE_PEAK_LOAD:
        if (!snapshot->head.window && snapshot_is_foreign(snapshot)) {
            return "no window had closed. One lasts 100 ms";
        }
        return snapshot->head.window ? NULL
                                     : advice("no window had closed. One lasts "
                                              "100 ms, or as %s says",
                                              kernel_terms.monitor_start);
    case FIGURE_STACK:
    case FIGURE_OVERRUNS:
        return context_is_task(context) ? NULL : "it is not a task";
    case FIGURE_RUN:
        if (context->totals.kind != MK_KIND_ISR) {
            return "it is not an interrupt";
        }
        return stats ? NULL : needs_stats();
    case FIGURE_MASKED:
        return stats ? NULL : needs_stats();
    default:
        return context->jobs.period_ticks
                   ? NULL
                   : advice("it did not call %s", kernel_terms.period_start);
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
        return snapshot_seconds(snapshot, jobs_mean(jobs, jobs->total_cpu));
    case FIGURE_RESPONSE:
        return snapshot_seconds(snapshot, jobs->max_response);
    case FIGURE_JITTER:
        return snapshot_seconds(snapshot, jobs_jitter_counts(jobs));
    default:
        return jobs->missed;
    }
}

double figure_measure(const struct snapshot *snapshot,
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
        return percent ? context_stack_percent(context)
                       : context->task.stack_used_bytes;
    case FIGURE_READY:
        return percent ? snapshot_percent(snapshot, context->task.ready_counts)
                       : snapshot_seconds(snapshot, context->task.ready_counts);
    case FIGURE_LOST:
        return snapshot->trace_is_cut ? INFINITY
                                      : (double)snapshot->lost_events;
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

bool figure_adds_up(const struct limit *limit)
{
    return limit->unit == UNIT_COUNT ||
           ((limit->figure == FIGURE_CPU || limit->figure == FIGURE_READY) &&
            limit->unit == UNIT_SECONDS);
}

char *figure_describe(double value, enum unit unit, int digits)
{
    if (isnan(value)) {
        return g_strdup("no job finished");
    }
    if (isinf(value) && unit == UNIT_COUNT) {
        return g_strdup("a trace that is not whole");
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
