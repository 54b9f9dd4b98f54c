/* SPDX-License-Identifier: MIT */
/* Following a kernel by what it stores. */
#include "by-watches.h"

static void refuse_several_cores(const struct kernel *kernel,
                                 const struct firmware *firmware)
{
    struct field field;

    for (const char *const *sign = kernel->signs_of_several_cores;
         !firmware->current_task && sign && *sign; sign++) {
        if (types_find_variable(firmware->symbols, *sign, &field)) {
            fail(EXIT_BAD_INPUT,
                 "%s has %s built for several cores, as %s shows, and irtos "
                 "follows only one; build it for one core",
                 firmware->path, kernel->name, *sign);
        }
    }
}

static void explain_unknown(const struct kernel *kernel,
                            const struct firmware *firmware,
                            const char *missing)
{
    if (symbols_units(firmware->symbols) &&
        symbols_units(firmware->symbols)->len) {
        warn("the layout of this %s is not one that irtos knows: %s was not "
             "found. Tasks get their names and times only. If the kernel was "
             "built without -g, add that",
             kernel->name, missing);
    } else {
        warn("%s has no debug information, so the tasks of %s get their times "
             "only; build it with -g for states, stacks and waits",
             firmware->path, kernel->name);
    }
}

bool by_watches_find(const struct kernel *kernel, struct firmware *firmware)
{
    refuse_several_cores(kernel, firmware);
    if (!current_task_find(kernel, firmware)) {
        return false;
    }

    struct following *following = g_new(struct following, 1);

    *following =
        (struct following){ kernel->followed, plan_new(firmware->symbols),
                            g_malloc0(kernel->followed->data_bytes),
                            firmware->idle_task };
    kernel->followed->plan(following->plan, following->data);
    if (following->plan->missing) {
        explain_unknown(kernel, firmware, following->plan->missing);
        plan_free(following->plan);
        g_free(following->data);
        g_free(following);
        return true;
    }
    firmware->events = &follower_events;
    firmware->source_data = following;
    firmware->watches = following->plan->rules;
    return true;
}
