/* SPDX-License-Identifier: MIT */
/* The usage for people. */
#include "output.h"

#include <inttypes.h>
#include <stdio.h>

static void add_counts(struct table *table, const struct snapshot *snapshot,
                       double counts)
{
    table_add_duration(table, snapshot_seconds(snapshot, counts));
}

static void add_totals_table(GPtrArray *tables, const struct snapshot *snapshot)
{
    struct table *table = table_new(
        "<context|<kind|time|share|measured ticks|sampled ticks|slices");

    FOR_EACH_CONTEXT(context, snapshot) {
        uint64_t counts = context->totals.counts;

        table_add(table, "%s", context->label);
        table_add(table, "%s", context_kind(context));
        add_counts(table, snapshot, counts);
        table_add(table, "%.2f%%", snapshot_percent(snapshot, counts));
        table_add(table, "%.2f", (double)counts / snapshot->head.tick_counts);
        table_add(table, "%" PRIu64, context->totals.sampled_ticks);
        table_add(table, "%" PRIu64, context->totals.slices);
    }
    g_ptr_array_add(tables, table);
}

static void add_peak(struct table *table, const struct snapshot *snapshot,
                     const struct context *context)
{
    if (snapshot->head.window) {
        table_add(table, "%.2f%%", context->totals.peak_load_ppm / 1e4);
    } else {
        table_add(table, "-");
    }
}

static void add_stat(struct table *table, const struct snapshot *snapshot,
                     uint64_t counts)
{
    if (snapshot_has_statistics(snapshot)) {
        add_counts(table, snapshot, counts);
    } else {
        table_add(table, "-");
    }
}

static void add_stack(struct table *table, const struct irtos_task *task)
{
    if (task->stack_bytes) {
        table_add(table, "%u / %u", task->stack_used_bytes, task->stack_bytes);
    } else {
        table_add(table, "-");
    }
}

static bool has_states(const struct snapshot *snapshot)
{
    FOR_EACH_CONTEXT(context, snapshot) {
        if (context->has_state) {
            return true;
        }
    }
    return false;
}

static void add_details_table(GPtrArray *tables,
                              const struct snapshot *snapshot)
{
    bool only_times = !has_states(snapshot);
    struct table *tasks =
        table_new(only_times ? "<task|peak load"
                             : "<task|priority|peak load|kept "
                               "waiting|voluntary|forced|stack used");
    struct table *handlers = table_new("<interrupt|peak load|runs|longest run");

    FOR_EACH_CONTEXT(context, snapshot) {
        const struct irtos_task *task = &context->task;

        if (context->totals.kind == MK_KIND_TASK && only_times) {
            table_add(tasks, "%s", context->label);
            add_peak(tasks, snapshot, context);
        } else if (context->totals.kind == MK_KIND_TASK && context->has_state) {
            table_add(tasks, "%s", context->label);
            table_add(tasks, "%d", context_base_priority(context));
            add_peak(tasks, snapshot, context);
            add_stat(tasks, snapshot, task->ready_counts);
            table_add(tasks, "%" PRIu64, task->voluntary_switches);
            table_add(tasks, "%" PRIu64, task->forced_switches);
            add_stack(tasks, task);
        } else if (context->totals.kind == MK_KIND_ISR) {
            table_add(handlers, "%s", context->label);
            add_peak(handlers, snapshot, context);
            table_add(handlers, "%" PRIu64, context->interrupt.runs);
            add_stat(handlers, snapshot, context->interrupt.longest_run_counts);
        }
    }
    g_ptr_array_add(tables, tasks);
    g_ptr_array_add(tables, handlers);
}

static void add_ended_table(GPtrArray *tables, const struct snapshot *snapshot)
{
    struct table *table = table_new(
        "<ended task|lives|time|share|peak load|kept waiting|stack used");

    FOR_EACH_ROW(row, snapshot->ended) {
        table_add(table, "%s", row->label);
        table_add(table, "%" PRIu64, row->lives.lives);
        add_counts(table, snapshot, row->totals.counts);
        table_add(table, "%.2f%%",
                  snapshot_percent(snapshot, row->totals.counts));
        add_peak(table, snapshot, row);
        add_stat(table, snapshot, row->task.ready_counts);
        add_stack(table, &row->task);
    }
    g_ptr_array_add(tables, table);
}

static void add_jobs(struct table *table, const struct snapshot *snapshot,
                     const GArray *rows)
{
    FOR_EACH_ROW(context, rows) {
        const struct irtos_jobs *jobs = &context->jobs;

        if (jobs->period_ticks) {
            table_add(table, "%s", context->label);
            table_add(table, "%" PRIu64, jobs->jobs);
            table_add(table, "%" PRIu64, jobs->missed);
            add_counts(table, snapshot, jobs->min_cpu);
            add_counts(table, snapshot, jobs_mean(jobs, jobs->total_cpu));
            add_counts(table, snapshot, jobs->max_cpu);
            add_counts(table, snapshot, jobs->max_response);
            add_counts(table, snapshot, jobs_jitter_counts(jobs));
        }
    }
}

static void add_jobs_table(GPtrArray *tables, const struct snapshot *snapshot)
{
    struct table *table = table_new(
        "<periodic|jobs|missed|min CPU|mean CPU|max CPU|max response|jitter");

    add_jobs(table, snapshot, snapshot->contexts);
    add_jobs(table, snapshot, snapshot->ended);
    g_ptr_array_add(tables, table);
}

GPtrArray *usage_tables(const struct snapshot *snapshot)
{
    GPtrArray *tables = g_ptr_array_new();

    add_totals_table(tables, snapshot);
    add_details_table(tables, snapshot);
    add_ended_table(tables, snapshot);
    add_jobs_table(tables, snapshot);
    return tables;
}

static void show_snapshot(const struct usage *usage)
{
    const struct snapshot *snapshot = usage->snapshot;
    const struct irtos_snapshot *head = &snapshot->head;
    g_autofree char *elapsed =
        text_duration(snapshot_seconds(snapshot, head->elapsed));
    g_autofree char *tick =
        text_duration(snapshot_seconds(snapshot, head->tick_counts));

    printf("Usage over %s (%" PRIu64 " counts). A tick is %s.\n", elapsed,
           head->elapsed, tick);
    show_platform(usage);
    if (snapshot_is_foreign(snapshot)) {
        puts("The figures are the observer's, and so is that tick.");
    } else if (snapshot_is_observed(snapshot)) {
        puts("The kernel did not report, so the figures are the observer's.");
    }

    g_autoptr(GPtrArray) tables = usage_tables(snapshot);

    for (unsigned i = 0; i < tables->len; i++) {
        table_print(tables->pdata[i]);
    }
    if (head->masked_counts) {
        g_autofree char *span =
            text_duration(snapshot_seconds(snapshot, head->masked_counts));
        g_autofree char *name =
            text_safe(snapshot_name(snapshot, head->masked_context));
        g_autofree char *own = masked_own_location(usage);
        g_autofree char *location =
            own ? text_safe(own)
                : g_strdup_printf("0x%08x", head->masked_address);
        g_autofree char *when =
            text_duration(snapshot_seconds(snapshot, snapshot->masked_start));

        printf("\nInterrupts were off longest for %s%s%s: %s, in %s.\n", span,
               snapshot->masked_start ? ", at " : "",
               snapshot->masked_start ? when : "", name, location);
    }
}

void show_tables(const struct usage *usage)
{
    if (usage->snapshot) {
        show_snapshot(usage);
    }
}
