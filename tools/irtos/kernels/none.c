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

static void conclude(struct translator *translator)
{
    unsigned source = board->processor->switch_source;
    const struct account *handler =
        source ? statistics_find(&translator->statistics, source) : NULL;

    if (handler) {
        warn("%s ran, so there may be a kernel that irtos does not know, with "
             "all its tasks in the row 'main'; %s",
             handler->row.name,
             symbols_functions(translator->settings.symbols)->len
                 ? "name its pointer to the running task with --current-task"
                 : "give an ELF file that has its symbols");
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

const struct kernel kernel_none = {
    .name = "none",
    .reports = KERNEL_REPORTS_NEVER,
    .find = find,
    .events = &(const struct event_source){ .begin = begin,
                                            .take = take,
                                            .conclude = conclude,
                                            .free_state = g_free },
    .identify_contexts = current_task_identify,
    .why_silent = "the observer sent no event",
};
