/* SPDX-License-Identifier: MIT */
/* What was lost of a run, and how it ended. */
#include "ending.h"

#include <inttypes.h>

#include "../base/base.h"

void usage_fail(struct usage *usage, const char *kind, const char *format, ...)
{
    va_list arguments;

    if (!usage->failure_kind) {
        va_start(arguments, format);
        usage->failure_kind = g_strdup(kind);
        usage->failure = g_strdup_vprintf(format, arguments);
        va_end(arguments);
    }
}

void usage_conclude(struct usage *usage, bool started_again)
{
    g_autofree char *when =
        started_again || usage->earlier_runs
            ? g_strdup_printf("in run %" PRIu64 ", ", usage->earlier_runs + 1)
            : g_strdup("");

    if (usage->snapshot) {
        usage->snapshot->lost_events =
            usage->losses.dropped_events + usage->losses.missing_packets;
    }
    if (usage->fault_cause && usage->fault_run == usage->earlier_runs) {
        usage_fail(usage, "fault", "%sthe guest failed in %s at 0x%08x%s%s: %s",
                   when, usage->fault_context, usage->fault.address,
                   usage->fault_place ? ", " : "", usage->fault_place ?: "",
                   usage->fault_cause);
    } else if (usage->exit.status) {
        usage_fail(usage, "exit", "%sthe guest exited with status %d", when,
                   usage->exit.status);
    } else if (started_again && !usage->exited) {
        usage_fail(usage, "reset",
                   "%sthe chip was reset before the program had ended", when);
    }
}

void usage_warn_losses(const struct usage *usage)
{
    const struct losses *losses = &usage->losses;

    if (losses->damaged_bytes || losses->missing_packets) {
        warn("lost: %" PRIu64 " bytes are damaged or cut off, and %" PRIu64
             " packets are missing",
             losses->damaged_bytes, losses->missing_packets);
    }
    if (losses->cause) {
        warn("the capture is damaged: %s", losses->cause);
    }
    if (losses->repair) {
        warn("the capture: %s", losses->repair);
    }
    if (losses->dropped_events) {
        warn("lost: UART 1 could not keep up with %" PRIu64
             " trace events; the totals are still exact",
             losses->dropped_events);
    }
    if (usage->earlier_runs) {
        warn("the guest started %" PRIu64 " times; this is its last run",
             usage->earlier_runs + 1);
    }
    if (usage->snapshot && !usage->exited && !usage->failure &&
        !usage->backtrace) {
        warn("the end of the run is missing; this is its last whole snapshot");
    }
}

int usage_warn_ending(const struct usage *usage)
{
    if (usage->failure) {
        warn("%s", usage->failure);
    }
    return usage->failure ? EXIT_FAILED : EXIT_OK;
}
