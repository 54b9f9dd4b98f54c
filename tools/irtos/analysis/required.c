/* SPDX-License-Identifier: MIT */
/* What a command requires of a recording. */
#include "required.h"

void recording_need_snapshot(const char *path, const struct usage *usage)
{
    if (!usage->snapshot && usage->losses.cause) {
        usage_warn_ending(usage);
        fail(EXIT_BAD_INPUT, "%s has no whole snapshot: %s", path,
             usage->losses.cause);
    }
    if (!usage->snapshot) {
        usage_warn_ending(usage);
        fail(EXIT_BAD_INPUT,
             "%s has no whole snapshot. A guest sends one as it ends, and more "
             "if it calls %s",
             path, kernel_terms.monitor_start);
    }
}

void recording_check_usage(const char *path, const struct usage *usage)
{
    usage_warn_losses(usage);
    if (!usage->failure) {
        recording_need_snapshot(path, usage);
    }
}

void recording_need_whole(const char *path, const struct usage *usage)
{
    if (usage->missing && !usage->failure) {
        fail(EXIT_BAD_INPUT, "%s is not whole, so no check can pass by it: %s",
             path, usage->missing);
    }
}
