/* SPDX-License-Identifier: MIT */
/* Following a kernel by its pointer to the running task. */
#include "current-task.h"

char *current_task_path(const struct kernel *kernel,
                        const struct symbols *symbols)
{
    g_auto(GStrv) paths = g_strsplit(kernel->current_task ?: "", "|", -1);
    struct field field;

    for (char **path = paths; *path; path++) {
        if (types_find_variable(symbols, *path, &field)) {
            return g_strdup(*path);
        }
    }
    return g_strdup(paths[0]);
}

static bool find_pointer(const struct kernel *kernel,
                         const struct firmware *firmware,
                         struct named_pointer *pointer)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *path = current_task_path(kernel, firmware->symbols);
    struct named_pointer own;

    if (!firmware->current_task) {
        bool found = path && types_find_pointer(firmware->symbols, path,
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
    return !path ||
           (types_find_pointer(firmware->symbols, path, &own, &error) &&
            own.address == pointer->address);
}

bool current_task_find(const struct kernel *kernel, struct firmware *firmware)
{
    struct named_pointer pointer;

    if (!find_pointer(kernel, firmware, &pointer)) {
        return false;
    }

    /* by_watches_find() may find the types elsewhere, and says so if not. */
    if (pointer.lacks_type && !kernel->followed) {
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
    firmware->source_data = firmware->idle_task;
    if (!firmware->idle_task && kernel->idle_block &&
        symbols_have(firmware->symbols, kernel->idle_block)) {
        firmware->source_data = kernel->idle_block;
    }
    return true;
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
            context->name = exceptions_name(context->key);
        } else if (name) {
            context->name =
                outside_task_name(firmware->symbols, context->key, name);
        } else if (firmware->kernel->current_task || firmware->current_task) {
            context->name = g_strdup(OUTSIDE_START_UP);
        }
    }
}

struct state {
    struct outside outside;
    GArray *ids; /* by the observer's numbers */
};

static void begin(struct translator *translator)
{
    struct state *state = g_new(struct state, 1);
    uint32_t first = IRTOS_ID_FIRST_TASK;

    translator->state = state;
    state->ids = g_array_new(FALSE, FALSE, sizeof first);
    g_array_append_val(state->ids, first);
    outside_begin(&state->outside, translator, OUTSIDE_START_UP);
}

/* --idle-task may give the task's own name, or its variable's. */
static bool is_idle(const struct translator_settings *settings,
                    uint32_t address, const char *name)
{
    const char *wanted = settings->source_data;
    g_autofree char *variable =
        wanted ? outside_task_name(settings->symbols, address, "") : NULL;

    return !g_ascii_strcasecmp(name, wanted ?: "idle") ||
           (wanted && g_str_equal(variable, wanted));
}

static void take(struct translator *translator,
                 const struct observed_event *event)
{
    struct state *state = translator->state;
    const uint32_t *numbers = event->numbers;

    outside_advance(&state->outside, event);
    if (event->letter == OBSERVER_SWITCH && numbers[0] < state->ids->len) {
        outside_switch(&state->outside,
                       g_array_index(state->ids, uint32_t, numbers[0]));
    } else if (event->letter == OBSERVER_NEW_TASK) {
        g_autofree char *name = outside_task_name(
            translator->settings.symbols, numbers[1], event->text ?: "");
        const struct account *account =
            outside_add_task(&state->outside, name,
                             is_idle(&translator->settings, numbers[1], name));

        g_array_append_val(state->ids, account->row.totals.context);
    } else {
        outside_take(&state->outside, event);
    }
}

static void conclude(struct translator *translator)
{
    outside_conclude(translator->state, translator->settings.source_data);
}

static void free_state(void *state)
{
    g_array_unref(((struct state *)state)->ids);
    g_free(state);
}

const struct event_source current_task_events = {
    .begin = begin,
    .take = take,
    .conclude = conclude,
    .free_state = free_state,
};

void current_task_boots_as_task(struct firmware *firmware)
{
    g_string_append(firmware->options, ",boots-as-task=on");
}
