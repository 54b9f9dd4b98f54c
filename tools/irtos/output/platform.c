/* SPDX-License-Identifier: MIT */
/* What a run was on: the board, the kernel and the kind of time. */
#include "output.h"

const char *platform_kernel(const struct usage *usage)
{
    /* Only one kernel sends packets, or has probes, and needs no name. */
    return usage->kernel_name
               ?: usage->snapshot && !snapshot_is_foreign(usage->snapshot)
                  ? kernel_terms.name
                  : NULL;
}

static const char *time_sentence(const struct usage *usage,
                                 const struct board *known)
{
    if (usage->time == TIME_CYCLES) {
        return " Time is in cycles.";
    }
    if (!known || !known->processor->instruction_time) {
        return "";
    }
    return known->core->has_cycle_model ? " Each instruction takes one cycle."
                                        : " This core has no model, so each "
                                          "instruction takes one cycle.";
}

char *platform_describe(const struct usage *usage)
{
    if (!usage->board_name) {
        return NULL;
    }

    const struct board *known = board_named(usage->board_name);
    const char *kernel = platform_kernel(usage);
    g_autoptr(GString) text = g_string_new(NULL);

    g_string_printf(text, "Board: %s", usage->board_name);
    if (known) {
        g_string_append_printf(text, " (%s)", known->core->name);
    }
    g_string_append_printf(text, "%s%s.%s", kernel ? ". Kernel: " : "",
                           kernel ?: "", time_sentence(usage, known));
    return text_safe(text->str);
}

void show_platform(const struct usage *usage)
{
    g_autofree char *text = platform_describe(usage);

    if (text) {
        puts(text);
    }
}
