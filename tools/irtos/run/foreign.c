/* SPDX-License-Identifier: MIT */
/* Firmware on another kernel, which the observer follows from outside. */
#include "foreign.h"

/*
 * FreeRTOS sets its pointer as tasks are created, long before they run. A
 * compiler may inline its `scheduler`, but must keep the volatile `running`.
 */
static const struct kernel {
    const char *current_task;
    const char *running;   /* a flag that is set just before the first task */
    const char *scheduler; /* failing that, the code that starts the task */
} kernels[] = {
    { "pxCurrentTCB", "xSchedulerRunning", "xPortStartScheduler" },
    { "_tx_thread_current_ptr", NULL, "_tx_thread_schedule" },
    { "ch0.rlist.current", NULL, NULL },
};

/* The one whose pointer is at `*address`. With NULL, the first there is. */
static const struct kernel *find_kernel(const struct symbols *symbols,
                                        const uint32_t *address)
{
    for (size_t i = 0; i < G_N_ELEMENTS(kernels); i++) {
        g_autoptr(GError) error = NULL;
        struct named_pointer pointer;

        if (types_find_pointer(symbols, kernels[i].current_task, &pointer,
                               &error)) {
            if (!address || pointer.address == *address) {
                return &kernels[i];
            }
        } else if (!address && pointer.lacks_type) {
            warn("the tasks cannot be followed: %s", error->message);
        }
    }
    return NULL;
}

static void add_start(GString *options, const struct symbols *symbols,
                      const struct kernel *kernel)
{
    uint32_t address;

    if (kernel->running &&
        symbols_find(symbols, kernel->running, &address, NULL)) {
        g_string_append_printf(options, ",running=%u", address);
    } else if (kernel->scheduler &&
               symbols_find(symbols, kernel->scheduler, &address, NULL)) {
        g_string_append_printf(options, ",scheduler=%u", address & ~1U);
    } else if (kernel->running) {
        warn("the program has neither %s nor %s, so its start-up may be "
             "billed to a task",
             kernel->running, kernel->scheduler);
    }
}

char *foreign_options(const struct symbols *symbols, const char *current_task)
{
    const struct kernel *kernel =
        current_task ? NULL : find_kernel(symbols, NULL);
    g_autoptr(GError) error = NULL;
    struct named_pointer pointer;

    if (!current_task && !kernel) {
        return NULL;
    }
    current_task = current_task ?: kernel->current_task;
    if (!types_find_pointer(symbols, current_task, &pointer, &error)) {
        fail(EXIT_BAD_INPUT, "--current-task: %s", error->message);
    }
    if (pointer.lacks_type) {
        warn("there is no debug information for %s, so the tasks' names cannot "
             "be read",
             current_task);
    }

    GString *options = g_string_new(NULL);

    g_string_printf(options, ",current=%u", pointer.address);
    if ((kernel = kernel ?: find_kernel(symbols, &pointer.address))) {
        add_start(options, symbols, kernel);
    }
    if (pointer.has_name) {
        g_string_append_printf(options, ",name-%s=%u",
                               pointer.name_is_pointer ? "pointer" : "array",
                               pointer.name_offset);
    }
    return g_string_free(options, FALSE);
}

char *foreign_task_name(const struct symbols *symbols, uint32_t address,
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

char *foreign_source_name(unsigned source)
{
    static const struct {
        unsigned first, count;
        const char *before, *after;
    } groups[] = {
        { 0, 8, "extint", "" },      { 14, 3, "timer", "" },
        { 19, 2, "uart", "-rx" },    { 21, 2, "uart", "-tx" },
        { 23, 2, "uart", "-error" },
    };

    for (size_t i = 0; i < G_N_ELEMENTS(groups); i++) {
        if (source - groups[i].first < groups[i].count) {
            return g_strdup_printf("%s%u%s", groups[i].before,
                                   source - groups[i].first, groups[i].after);
        }
    }
    return g_strdup_printf("interrupt %u", source);
}
