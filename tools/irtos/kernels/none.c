/* SPDX-License-Identifier: MIT */
/* Firmware with no kernel: main(), its interrupts, and the time asleep. */
#include "current-task.h"

static void begin(struct translator *translator)
{
    translator->state = g_new(struct outside, 1);
    outside_begin(translator->state, translator, "main");
    outside_add_task(translator->state, "idle", true);
}

static void take(struct translator *translator,
                 const struct observed_event *event)
{
    struct outside *outside = translator->state;

    outside_advance(outside, event);
    if (event->letter == OBSERVER_SLEEP) {
        outside_switch(outside, IRTOS_ID_IDLE);
    } else if (event->letter == OBSERVER_WAKE) {
        outside_switch(outside, IRTOS_ID_FIRST_TASK);
    } else {
        outside_take(outside, event);
    }
}

static void suspect_kernel(const struct translator *translator,
                           const struct account *handler, const char *sign)
{
    warn(
        "%s %s, so there may be a kernel that irtos does not know, whose tasks "
        "have no rows; %s",
        handler->row.name, sign,
        symbols_functions(translator->settings.symbols)->len
            ? "name its pointer to the running task with --current-task"
            : "give an ELF file that has its symbols");
}

static void conclude(struct translator *translator)
{
    const struct statistics *statistics = &translator->statistics;
    unsigned source = board->processor->switch_source;

    if (source && statistics_find(statistics, source)) {
        suspect_kernel(translator, statistics_find(statistics, source), "ran");
    } else if (statistics->depth == STATISTICS_MAX_DEPTH) {
        suspect_kernel(translator, statistics_owner(statistics),
                       "never returned");
    }
}

static bool has_own_kernel(const struct symbols *symbols)
{
    const GArray *functions = symbols_functions(symbols);

    for (unsigned i = 0; i < functions->len; i++) {
        if (g_str_has_prefix(g_array_index(functions, struct function, i).name,
                             kernel_terms.prefix)) {
            return true;
        }
    }
    return false;
}

/* Where iRTOS can report, only symbols can show that the firmware lacks it. */
static bool find(const struct kernel *kernel, struct firmware *firmware)
{
    if (board->report_line &&
        (!symbols_functions(firmware->symbols)->len ||
         firmware->may_load_more || has_own_kernel(firmware->symbols))) {
        return false;
    }
    if (firmware->idle_task) {
        fail(EXIT_BAD_INPUT,
             "--idle-task: no kernel was found in %s; give --current-task too",
             firmware->path);
    }
    g_string_append(firmware->options, ",interrupts=on");
    firmware->has_live_figures = true;
    return true;
}

/* Where a profile was released with its sources' numbers, it keeps those. */
static void identify_contexts(const struct firmware *firmware,
                              const struct snapshot *last,
                              struct observation *observation)
{
    if (!board->report_line) {
        current_task_identify(firmware, last, observation);
    }
}

const struct kernel kernel_none = {
    .name = "none",
    .reports = KERNEL_REPORTS_NEVER,
    .find = find,
    .events = &(const struct event_source){ .begin = begin,
                                            .take = take,
                                            .conclude = conclude,
                                            .free_state = g_free },
    .identify_contexts = identify_contexts,
    .why_silent = "the observer sent no event",
};
