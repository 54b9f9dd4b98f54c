/* SPDX-License-Identifier: MIT */
/* What was lost of a run, and how it ended. */
#include "ending.h"

#include <inttypes.h>

#include "../boards/boards.h"

const char *failure_name(enum irtos_failure_kind kind)
{
    static const char *const names[] = {
        [IRTOS_FAILURE_FAULT] = "fault",
        [IRTOS_FAILURE_EXIT] = "exit",
        [IRTOS_FAILURE_RESET] = "reset",
        [IRTOS_FAILURE_HANG] = "hang",
        [IRTOS_FAILURE_STORM] = "interrupt_storm",
        [IRTOS_FAILURE_SILENCE] = "silence",
        [IRTOS_FAILURE_QEMU] = "qemu",
    };

    return kind && kind < G_N_ELEMENTS(names) ? names[kind] : "unknown";
}

const char *failure_family(enum irtos_failure_kind kind)
{
    return failure_name(kind == IRTOS_FAILURE_STORM ? IRTOS_FAILURE_HANG
                                                    : kind);
}

void usage_fail(struct usage *usage, enum irtos_failure_kind kind,
                const char *format, ...)
{
    va_list arguments;

    if (!usage->failure) {
        va_start(arguments, format);
        usage->failure_kind = kind;
        usage->failure = g_strdup_vprintf(format, arguments);
        va_end(arguments);
    }
}

/* What the packets themselves show to be missing, or NULL. */
static const char *missing_part(const struct usage *usage)
{
    const struct parts *parts = &usage->parts;

    if (parts->has_begin && !parts->has_end) {
        return "its report is cut short";
    }
    if (parts->has_end &&
        parts->packets[IRTOS_STREAM_REPORT] != parts->end.report_packets) {
        return "packets of its report are missing";
    }
    if (parts->is_stale) {
        return "a part of the report after the last whole snapshot is missing";
    }
    return parts->exit_is_due && !usage->exited
               ? "the kernel had stopped, but what it said of why is missing"
               : NULL;
}

static bool trace_is_cut(const struct usage *usage)
{
    const struct parts *parts = &usage->parts;

    if (parts->has_end) {
        return parts->packets[IRTOS_STREAM_TRACE] != parts->end.trace_packets;
    }
    return !parts->trace_has_stop &&
           (parts->stop_is_due ||
            (usage->exited &&
             usage->snapshot->head.options & IRTOS_OPTION_TRACE));
}

void usage_conclude(struct usage *usage, bool started_again)
{
    g_autofree char *when =
        started_again || usage->earlier_runs
            ? g_strdup_printf("in run %" PRIu64 ", ", usage->earlier_runs + 1)
            : g_strdup("");

    usage->missing = usage->missing ?: missing_part(usage);
    if (usage->snapshot) {
        usage->snapshot->trace_is_cut = trace_is_cut(usage);
        usage->snapshot->lost_events =
            usage->losses.dropped_events + usage->losses.missing_packets;
    }
    if (usage->fault_cause && usage->fault_run == usage->earlier_runs) {
        usage_fail(usage, IRTOS_FAILURE_FAULT,
                   "%sthe guest failed in %s at 0x%08x%s%s%s%s: %s", when,
                   usage->fault_context, usage->fault.address,
                   usage->fault_location ? ", " : "",
                   usage->fault_location ?: "",
                   usage->fault_caller ? ", called from " : "",
                   usage->fault_caller ?: "", usage->fault_cause);
    } else if (usage->exit.status) {
        usage_fail(usage, IRTOS_FAILURE_EXIT,
                   "%sthe guest exited with status %d", when,
                   usage->exit.status);
    } else if (started_again && !usage->exited) {
        usage_fail(usage, IRTOS_FAILURE_RESET,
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
        warn("lost: %s could not keep up with %" PRIu64
             " trace events; the totals are still exact",
             board->report_line, losses->dropped_events);
    }
    if (usage->earlier_runs) {
        warn("the guest started %" PRIu64 " times; this is its last run",
             usage->earlier_runs + 1);
    }
    if (usage->snapshot && usage->snapshot->trace_is_cut) {
        warn("lost: the trace is not whole, so findings may be missing");
    }
    if (usage->missing && usage->exited) {
        warn("lost: %s", usage->missing);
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
