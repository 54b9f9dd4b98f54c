/* SPDX-License-Identifier: MIT */
/* Following a kernel by its pointer to the running task. */
#include "current-task.h"

/* The kernel's own tick is not known, so samples are taken at this rate. */
#define SAMPLE_HZ 1000

static bool find_pointer(const struct kernel *kernel,
                         const struct firmware *firmware,
                         struct named_pointer *pointer)
{
    g_autoptr(GError) error = NULL;
    struct named_pointer own;

    if (!firmware->current_task) {
        bool found = kernel->current_task &&
                     types_find_pointer(firmware->symbols, kernel->current_task,
                                        pointer, &error);

        if (error && pointer->lacks_type) {
            warn("the tasks cannot be followed: %s", error->message);
        }
        return found;
    }
    if (!types_find_pointer(firmware->symbols, firmware->current_task, pointer,
                            &error)) {
        fail(EXIT_BAD_INPUT, "--current-task: %s", error->message);
    }
    return !kernel->current_task ||
           (types_find_pointer(firmware->symbols, kernel->current_task, &own,
                               &error) &&
            own.address == pointer->address);
}

bool current_task_find(const struct kernel *kernel, struct firmware *firmware)
{
    struct named_pointer pointer;

    if (!find_pointer(kernel, firmware, &pointer)) {
        return false;
    }
    if (pointer.lacks_type) {
        warn("there is no debug information for %s, so the tasks' names cannot "
             "be read",
             firmware->current_task ?: kernel->current_task);
    }
    g_string_append_printf(firmware->options, ",current=%u", pointer.address);
    if (kernel->add_start) {
        kernel->add_start(firmware);
    }
    if (pointer.has_name) {
        g_string_append_printf(firmware->options, ",name-%s=%u",
                               pointer.name_is_pointer ? "pointer" : "array",
                               pointer.name_offset);
    }
    firmware->has_live_figures = true;
    return true;
}

/* `name` is what the observer read in the task's block, and may be empty. */
static char *task_name(const struct symbols *symbols, uint32_t address,
                       const char *name)
{
    if (!address) {
        return g_strdup("idle");
    }
    if (*name) {
        return g_utf8_make_valid(name, -1);
    }

    const char *variable = symbols_variable_at(symbols, address);

    return variable ? g_utf8_make_valid(variable, -1)
                    : g_strdup_printf("task at 0x%08x", address);
}

void current_task_identify(const struct firmware *firmware,
                           const struct snapshot *last,
                           struct observation *observation)
{
    for (unsigned i = 0; i < observation->contexts->len; i++) {
        struct observed_context *context =
            &g_array_index(observation->contexts, struct observed_context, i);
        g_autofree char *name = g_steal_pointer(&context->name);

        if (context->is_interrupt) {
            context->name = board_source_name(context->key);
        } else if (name) {
            context->name = task_name(firmware->symbols, context->key, name);
        }
    }
}

/* The translator's `state` is an array of ids, by the observer's numbers. */
static void add_task(struct translator *translator, const char *name)
{
    struct statistics *statistics = &translator->statistics;
    GArray *ids = translator->state;
    uint32_t id = !g_ascii_strcasecmp(name, "idle") &&
                          !statistics_find(statistics, IRTOS_ID_IDLE)
                      ? IRTOS_ID_IDLE
                      : IRTOS_ID_FIRST_TASK + ids->len;

    statistics_add(statistics, id, name, 0);
    g_array_append_val(ids, id);
}

static void begin(struct translator *translator)
{
    struct statistics *statistics = &translator->statistics;

    translator->state = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    translator_start_clock(translator, board->clock_hz,
                           board->clock_hz / SAMPLE_HZ);
    add_task(translator, "start-up");
    STATISTICS_TAKE(statistics, task_switch, NULL, IRTOS_ID_FIRST_TASK);
    statistics_take(statistics, IRTOS_EVENT_usage_reset, NULL, NULL);
}

static void enter(struct statistics *statistics, uint16_t source)
{
    if (!statistics_find(statistics, source)) {
        g_autofree char *name = board_source_name(source);

        statistics_add(statistics, source, name, 0);
    }
    STATISTICS_TAKE(statistics, irq_enter, NULL, source);
}

static void take(struct translator *translator,
                 const struct observed_event *event)
{
    struct statistics *statistics = &translator->statistics;
    const GArray *ids = translator->state;
    uint32_t first = event->numbers[0];

    statistics_advance(statistics, translator_counts_at(translator, event->ns));
    if (event->letter == OBSERVER_IRQ_ENTER) {
        enter(statistics, MIN(first, IRTOS_ID_SPURIOUS));
    } else if (event->letter == OBSERVER_IRQ_EXIT && statistics->depth) {
        statistics_take(statistics, IRTOS_EVENT_irq_exit, NULL, NULL);
        statistics_owner(statistics)->row.totals.slices++;
    } else if (event->letter == OBSERVER_SWITCH && first < ids->len) {
        STATISTICS_TAKE(statistics, task_switch, NULL,
                        g_array_index(ids, uint32_t, first));
    } else if (event->letter == OBSERVER_NEW_TASK) {
        g_autofree char *name = task_name(translator->settings.symbols,
                                          event->numbers[1], event->text ?: "");

        add_task(translator, name);
    } else {
        translator_take_common(translator, event);
    }
}

static void free_state(void *ids)
{
    g_array_unref(ids);
}

const struct event_source current_task_events = {
    .begin = begin,
    .take = take,
    .free_state = free_state,
};
