/* SPDX-License-Identifier: MIT */
/* Running a guest under the observer, and reading what it saw. */
#ifndef OBSERVATION_H
#define OBSERVATION_H

#include "guest.h"

/* Times are in instructions, or in cycles if the run keeps time in those. */

/* A node of a call tree. Its parent is the last earlier one of less depth. */
struct observed_call {
    uint32_t function;
    unsigned depth;
    uint64_t time;
    uint64_t stalls[OBSERVER_STALLS];
};

struct observed_context {
    bool is_interrupt;
    uint32_t key; /* the source, or an address in the task's stack */

    char *name; /* under another kernel, or else NULL */

    /* The snapshot's row that it belongs to, or NULL. */
    const struct context *row;

    uint64_t time; /* from the measurement's start to the snapshot */
    uint64_t blur; /* memory's stalls between its boundaries and readings */
    GArray *calls;
};

struct observation {
    GArray *contexts;
    bool is_whole;
    double cycle_ns;     /* at the last snapshot; 0 in instruction time */
    uint64_t elapsed_ns; /* of the measurement, by QEMU's clock */
    uint64_t unreturned; /* interrupts that came inside their own handler */
};

enum observed_calls {
    CALLS_NONE,
    CALLS_WHILE_MEASURING,
    CALLS_FROM_RESET
};

/*
 * Runs the guest to its end, and returns guest_finish()'s status. Fails if the
 * observer did not report.
 */
int observe(struct guest *guest, enum observed_calls calls,
            struct observation *observation);

#endif
