/* SPDX-License-Identifier: MIT */
/* Firmware on another kernel, which the observer follows from outside. */
#include "foreign.h"

/* FreeRTOS sets its pointer as tasks are created, long before they run. */
static const struct {
    const char *current_task, *scheduler;
} kernels[] = {
    { "pxCurrentTCB", "xPortStartScheduler" },
    { "_tx_thread_current_ptr", "_tx_thread_schedule" },
    { "ch0.rlist.current", "" },
};

char *foreign_options(const struct symbols *symbols, const char *current_task)
{
    g_autoptr(GError) error = NULL;
    struct named_pointer pointer;
    uint32_t scheduler = 0;

    for (size_t i = 0; !current_task && i < G_N_ELEMENTS(kernels); i++) {
        if (types_find_pointer(symbols, kernels[i].current_task, &pointer,
                               NULL)) {
            current_task = kernels[i].current_task;
            symbols_find(symbols, kernels[i].scheduler, &scheduler, NULL);
        }
    }
    if (!current_task) {
        return NULL;
    }
    if (!types_find_pointer(symbols, current_task, &pointer, &error)) {
        fail(EXIT_BAD_INPUT, "--current-task: %s", error->message);
    }

    GString *options = g_string_new(NULL);

    g_string_printf(options, ",current=%u,scheduler=%u", pointer.address,
                    scheduler & ~1U);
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
