/* SPDX-License-Identifier: MIT */
/* What was lost of a run, and how it ended. */
#include "recording.h"

#include <inttypes.h>

void usage_warn_losses(const struct usage *usage)
{
    const struct losses *losses = &usage->losses;

    if (losses->damaged_bytes || losses->missing_packets) {
        warn("lost: %" PRIu64 " bytes are damaged or cut off, and %" PRIu64
             " packets are missing",
             losses->damaged_bytes, losses->missing_packets);
    }
    if (losses->dropped_events) {
        warn("lost: UART 1 could not keep up with %" PRIu64
             " trace events; the totals are still exact",
             losses->dropped_events);
    }
    if (losses->earlier_runs) {
        warn("the guest started %" PRIu64 " times; this is its last run",
             losses->earlier_runs + 1);
    }
    if (usage->snapshot && !usage->exited) {
        warn("the end of the run is missing; this is its last whole snapshot");
    }
}

int usage_warn_ending(const struct usage *usage)
{
    if (usage->fault_cause) {
        warn("the guest failed in %s at 0x%08x%s%s: %s",
             snapshot_name(usage->snapshot, usage->fault.context),
             usage->fault.address, usage->fault_place ? ", " : "",
             usage->fault_place ? usage->fault_place : "", usage->fault_cause);
    } else if (usage->exit.status) {
        warn("the guest exited with status %d", usage->exit.status);
    }
    return usage->exited && !usage->exit.status ? EXIT_OK : EXIT_FAILED;
}
