/* SPDX-License-Identifier: MIT */
/* Running a guest under the observer, and reading what it saw. */
#ifndef OBSERVATION_H
#define OBSERVATION_H

#include "guest.h"

/* A node of a call tree. Its parent is the last earlier one of less depth. */
struct observed_call {
    uint32_t function;
    unsigned depth;
    uint64_t instructions;
};

struct observed_context {
    bool is_interrupt;
    uint32_t key; /* the source, or an address in the task's stack */

    /* The snapshot's row that it belongs to, or NULL. */
    const struct context *row;

    uint64_t instructions; /* from the measurement's start to the snapshot */
    GArray *calls;         /* over the whole run */
};

struct observation {
    GArray *contexts;
    uint64_t total_instructions;
    bool slept;
};

/*
 * Runs the guest to its end, and returns guest_finish()'s status. Fails if the
 * observer did not report.
 */
int observe(struct guest *guest, bool follow_calls,
            struct observation *observation);

#endif
