/* SPDX-License-Identifier: MIT */
/* iRTOS, which reports by itself and has probes. */
#include "irtos-events.h"
#include "irtos-probes.h"

/* The measurement's ends, and a snapshot's instant. */
#define BEGINS "MK_UsageBegins"
#define STOP "mk_usage_stop"
#define INSTANT "MK_UsageInstant"

const struct kernel_terms kernel_terms = {
    .name = "iRTOS",
    .prefix = "MK_",
    .start = "MK_Start()",
    .monitor_start = "MK_MonitorStart()",
    .period_start = "MK_PeriodStart()",
    .span_begin = "MK_TraceBegin()",
    .span_end = "MK_TraceEnd()",
    .ended_rows = "MK_ENDED_ROWS",
    .stats_builds = "irtos-stats or irtos-trace",
};

static bool find_perhaps(const struct kernel *kernel, struct firmware *firmware)
{
    firmware->probes = probes_list(firmware->symbols);
    firmware->marks_stop = symbols_have(firmware->symbols, STOP);
    firmware->has_live_figures = true;
    return true;
}

static bool find(const struct kernel *kernel, struct firmware *firmware)
{
    if (!symbols_have(firmware->symbols, BEGINS)) {
        return false;
    }
    if (firmware->current_task || firmware->idle_task) {
        fail(EXIT_BAD_INPUT,
             "--%s-task is for other kernels, and %s is built on %s",
             firmware->current_task ? "current" : "idle", firmware->path,
             kernel->name);
    }
    find_perhaps(kernel, firmware);

    /* The first release has no probes. */
    firmware->has_live_figures =
        firmware->probes || symbols_have(firmware->symbols, "MK_MonitorStart");
    return true;
}

static void add_labels(const struct firmware *firmware, GString *options,
                       bool ends_at_stop)
{
    if (firmware_add_label(firmware, options, "begins", BEGINS)) {
        g_string_append(options, ",switches-by-stack=on,defers-interrupts=on,"
                                 "faults-are-fatal=on");
    }
    firmware_add_label(firmware, options, "instant", INSTANT);
    firmware_add_label(firmware, options, "task-entry", "mk_port_task_entry");
    if (ends_at_stop) {
        firmware_add_label(firmware, options, "ends", STOP);
    }
}

static bool is_on_stack(const struct context *row, uint32_t address)
{
    return row->totals.kind == MK_KIND_TASK &&
           address - row->task.stack_base < row->task.stack_bytes;
}

/*
 * The observer knows a task by its stack. Of the contexts that have used one
 * stack, the last is the live task, unless that task has yet to run. The first
 * context is main().
 */
static void identify_contexts(const struct firmware *firmware,
                              const struct snapshot *last,
                              struct observation *observation)
{
    GArray *contexts = observation->contexts;
    g_autoptr(GHashTable) taken = g_hash_table_new(NULL, NULL);
    struct region idle = { 0 };

    symbols_find(firmware->symbols, "mk_idle_stack", &idle.start, &idle.bytes);
    for (unsigned i = contexts->len - 1; last && i > 0; i--) {
        struct observed_context *context =
            &g_array_index(contexts, struct observed_context, i);

        if (context->is_interrupt) {
            context->row = snapshot_find(last, context->key == board->no_source
                                                   ? IRTOS_ID_SPURIOUS
                                                   : context->key);
            continue;
        }
        context->row = snapshot_find(last, region_has(idle, context->key)
                                               ? IRTOS_ID_IDLE
                                               : IRTOS_ID_ENDED);
        FOR_EACH_CONTEXT(row, last) {
            if (is_on_stack(row, context->key) &&
                (row->totals.slices || !context->time) &&
                g_hash_table_add(taken, (void *)row)) {
                context->row = row;
            }
        }
    }
}

const struct kernel kernel_irtos = {
    .name = "iRTOS",
    .reports = KERNEL_REPORTS_ALWAYS,
    .find = find,
    .events = &irtos_events,
    .add_labels = add_labels,
    .identify_contexts = identify_contexts,
    .source_marker = "kernel/system/start.c",
    .source_folders =
        (const char *const[]){ "kernel/", "port/", "board/", "drivers/",
                               "libc/", "cmsis/", "common/", "include/irtos/",
                               NULL },
    .why_silent = "it did not reach MK_Start()",
    .gdb_scripts =
        (const char *const[]){ "gdb-tasks.py", "gdb-faults.py", NULL },
};

/*
 * A program in which no kernel was found. An image or a stripped ELF file may
 * have iRTOS all the same, so its packets and any probes are taken.
 */
const struct kernel kernel_unknown = {
    .name = "no known kernel",
    .reports = KERNEL_REPORTS_PERHAPS,
    .find = find_perhaps,
    .events = &irtos_events,
    .add_labels = add_labels,
    .identify_contexts = identify_contexts,
    .why_silent = "it does not seem to be built on iRTOS; for another kernel, "
                  "give --current-task",
};
