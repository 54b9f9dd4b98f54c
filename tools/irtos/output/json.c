/* SPDX-License-Identifier: MIT */
/* The usage for programs. What a build did not measure is left out. */
#include "output.h"

#include <math.h>
#include <stdio.h>

#define SET_INT json_object_set_int_member
#define SET_TEXT json_object_set_string_member

static JsonObject *add_object(JsonObject *parent, const char *name)
{
    JsonObject *object = json_object_new();

    json_object_set_object_member(parent, name, object);
    return object;
}

static void add_spread(JsonObject *parent, const char *name,
                       const struct irtos_jobs *jobs, uint64_t min,
                       uint64_t total, uint64_t max)
{
    JsonObject *spread = add_object(parent, name);

    SET_INT(spread, "min", min);
    json_object_set_double_member(spread, "mean", jobs_mean(jobs, total));
    SET_INT(spread, "max", max);
}

static void add_jobs(JsonObject *parent, const struct irtos_jobs *jobs)
{
    JsonObject *object = add_object(parent, "jobs");

    SET_INT(object, "period_ticks", jobs->period_ticks);
    SET_INT(object, "deadline_ticks", jobs->deadline_ticks);
    SET_INT(object, "count", jobs->jobs);
    SET_INT(object, "missed_deadlines", jobs->missed);
    if (jobs->jobs) {
        add_spread(object, "cpu_counts", jobs, jobs->min_cpu, jobs->total_cpu,
                   jobs->max_cpu);
        add_spread(object, "response_counts", jobs, jobs->min_response,
                   jobs->total_response, jobs->max_response);
        add_spread(object, "latency_counts", jobs, jobs->min_latency,
                   jobs->total_latency, jobs->max_latency);
        SET_INT(object, "jitter_counts", jobs_jitter_counts(jobs));
    }
}

static JsonObject *context_json(const struct snapshot *snapshot,
                                const struct context *context)
{
    JsonObject *object = json_object_new();
    bool stats = snapshot_has_statistics(snapshot);
    bool observed = snapshot_is_foreign(snapshot);

    SET_TEXT(object, "name", context->name);
    SET_TEXT(object, "label", context->label);
    SET_TEXT(object, "kind", context_kind(context));
    SET_INT(object, "counts", context->totals.counts);
    SET_INT(object, "sampled_ticks", context->totals.sampled_ticks);
    SET_INT(object, "slices", context->totals.slices);
    SET_INT(object, "id",
            id_downgrade(context->totals.context, snapshot->version));
    if (snapshot->head.window) {
        SET_INT(object, "load_ppm", context->totals.load_ppm);
        SET_INT(object, "peak_load_ppm", context->totals.peak_load_ppm);
    }
    if (context->lives.lives) {
        SET_INT(object, "lives", context->lives.lives);
    }
    if (context_is_task(context) && context->has_state) {
        const struct irtos_task *task = &context->task;

        SET_TEXT(object, "state", context_state(context));
        SET_INT(object, "priority", context_priority(context));
        SET_INT(object, "base_priority", context_base_priority(context));
        if (task->stack_bytes) {
            SET_INT(object, "stack_bytes", task->stack_bytes);
            SET_INT(object, "stack_used_bytes", task->stack_used_bytes);
        }
        SET_INT(object, "voluntary_switches", task->voluntary_switches);
        SET_INT(object, "forced_switches", task->forced_switches);
        if (!observed) {
            SET_INT(object, "budget_overruns", task->budget_overruns);
        }
        if (stats) {
            SET_INT(object, "ready_counts", task->ready_counts);
        }
    } else if (context->totals.kind == MK_KIND_ISR) {
        if (!observed || (snapshot_has_masks(snapshot) &&
                          context->interrupt.priority != UNKNOWN_PRIORITY)) {
            SET_INT(object, "priority", context->interrupt.priority);
        }
        SET_INT(object, "runs", context->interrupt.runs);
        if (stats) {
            SET_INT(object, "longest_run_counts",
                    context->interrupt.longest_run_counts);
        }
    }
    if (context->jobs.period_ticks) {
        add_jobs(object, &context->jobs);
    }
    return object;
}

static JsonObject *add_location(JsonObject *parent, const char *name,
                                const char *context, uint32_t address,
                                const char *location)
{
    JsonObject *object = add_object(parent, name);

    SET_TEXT(object, "context", context);
    SET_INT(object, "address", address);
    if (location) {
        SET_TEXT(object, "place", location);
    }
    return object;
}

static void add_backtrace(JsonObject *root, const struct usage *usage)
{
    JsonArray *frames = json_array_new();

    for (unsigned i = 0; i < usage->backtrace->len; i++) {
        uint32_t address = g_array_index(usage->backtrace, uint32_t, i);
        JsonObject *frame = json_object_new();

        SET_INT(frame, "address", address);
        if (usage_location(usage, address)) {
            SET_TEXT(frame, "place", usage_location(usage, address));
        }
        json_array_add_object_element(frames, frame);
    }
    if (usage->last_context) {
        SET_TEXT(root, "last_context", usage->last_context);
    }
    json_object_set_array_member(root, "backtrace", frames);
}

static void add_findings(JsonObject *root, const struct usage *usage)
{
    JsonArray *findings = json_array_new();

    FOR_EACH_FINDING(finding, usage) {
        JsonObject *object = json_object_new();

        SET_TEXT(object, "kind", finding_kind_name(finding->kind));
        if (finding->context) {
            SET_TEXT(object, "context", finding->context);
        }
        SET_TEXT(object, "text", finding->text);
        if (finding->end) {
            SET_INT(object, "start", (gint64)finding->start);
            SET_INT(object, "end", (gint64)finding->end);
        }
        json_array_add_object_element(findings, object);
    }
    json_object_set_array_member(root, "findings", findings);
}

void show_changes_in_json(JsonObject *root, const struct usage *usage,
                          const struct usage *baseline)
{
    g_autoptr(GArray) changes = changes_find(usage, baseline);
    JsonArray *rows = json_array_new();

    for (unsigned i = 0; i < changes->len; i++) {
        const struct change *change = &g_array_index(changes, struct change, i);
        JsonObject *row = json_object_new();

        SET_TEXT(row, "context", change->context);
        SET_TEXT(row, "figure", change->figure);
        SET_TEXT(row, "unit",
                 change->unit == UNIT_PERCENT   ? "percent"
                 : change->unit == UNIT_SECONDS ? "seconds"
                 : change->unit == UNIT_BYTES   ? "bytes"
                                                : "count");
        if (!isnan(change->before)) {
            json_object_set_double_member(row, "before", change->before);
        }
        if (!isnan(change->after)) {
            json_object_set_double_member(row, "after", change->after);
        }
        json_array_add_object_element(rows, row);
    }
    json_object_set_array_member(root, "changes", rows);
}

JsonObject *show_as_json(const struct usage *usage)
{
    const struct snapshot *snapshot = usage->snapshot;
    JsonObject *root = json_object_new();
    JsonArray *contexts = json_array_new();

    SET_INT(root, "format", JSON_FORMAT);
    if (usage->time) {
        SET_TEXT(root, "time", time_kind_name(usage->time));
    }
    if (usage->board_name) {
        SET_TEXT(root, "board", usage->board_name);
    }
    if (platform_kernel(usage)) {
        SET_TEXT(root, "kernel", platform_kernel(usage));
    }
    if (snapshot) {
        const struct irtos_snapshot *head = &snapshot->head;

        SET_TEXT(root, "source",
                 snapshot_is_observed(snapshot) ? "observer" : "kernel");
        SET_INT(root, "timer_hz", snapshot->timer_hz);
        SET_INT(root, "tick_counts", head->tick_counts);
        SET_INT(root, "elapsed", head->elapsed);
        SET_INT(root, "start", head->start);
        if (head->window) {
            SET_INT(root, "window_counts", head->window);
        }
        if (head->masked_counts) {
            JsonObject *masked =
                add_location(root, "longest_masked",
                             snapshot_name(snapshot, head->masked_context),
                             head->masked_address, usage->masked_location);

            SET_INT(masked, "counts", head->masked_counts);
            if (snapshot->masked_start) {
                SET_INT(masked, "start", snapshot->masked_start);
            }
        }
        FOR_EACH_CONTEXT(context, snapshot) {
            json_array_add_object_element(contexts,
                                          context_json(snapshot, context));
        }
    }
    json_object_set_array_member(root, "contexts", contexts);
    if (snapshot && snapshot->ended->len) {
        JsonArray *ended = json_array_new();

        FOR_EACH_ROW(row, snapshot->ended) {
            json_array_add_object_element(ended, context_json(snapshot, row));
        }
        json_object_set_array_member(root, "ended_tasks", ended);
    }
    if (usage->exited) {
        SET_INT(root, "exit_status", usage->exit.status);
    }
    if (usage->fault_cause) {
        SET_TEXT(add_location(root, "fault", usage->fault_context,
                              usage->fault.address, usage->fault_location),
                 "cause", usage->fault_cause);
    }
    if (usage->failure) {
        JsonObject *failure = add_object(root, "failure");

        SET_TEXT(failure, "kind", failure_family(usage->failure_kind));
        SET_TEXT(failure, "detail", failure_name(usage->failure_kind));
        SET_TEXT(failure, "text", usage->failure);
    }
    if (usage->backtrace) {
        add_backtrace(root, usage);
    }
    if (usage->findings) {
        add_findings(root, usage);
    }

    JsonObject *lost = add_object(root, "lost");

    SET_INT(lost, "bytes", usage->losses.damaged_bytes);
    SET_INT(lost, "packets", usage->losses.missing_packets);
    SET_INT(lost, "events", usage->losses.dropped_events);
    if (usage->missing) {
        SET_TEXT(root, "report_is_cut", usage->missing);
    }
    if (snapshot && snapshot->trace_is_cut) {
        json_object_set_boolean_member(root, "trace_is_cut", true);
    }
    return root;
}

/*
 * json-glib lets some control characters through, and a page must not see
 * "</script>". Outside strings, none of these occurs but the line feed.
 */
static char *generate(JsonNode *node, bool pretty)
{
    g_autofree char *text = json_to_string(node, pretty);
    GString *safe = g_string_new(NULL);

    for (const char *at = text; *at; at = g_utf8_next_char(at)) {
        gunichar c = g_utf8_get_char(at);

        if ((g_unichar_iscntrl(c) && c != '\n') || c == '<') {
            g_string_append_printf(safe, "\\u%04x", c);
        } else {
            g_string_append_unichar(safe, c);
        }
    }
    json_node_unref(node);
    return g_string_free(safe, FALSE);
}

char *show_json_text(JsonNode *node)
{
    return generate(node, false);
}

void show_json(JsonObject *object)
{
    g_autofree char *text =
        generate(json_node_init_object(json_node_alloc(), object), true);

    json_object_unref(object);
    puts(text);
}
