/* SPDX-License-Identifier: MIT */
/* The times and call trees that the observer writes as QEMU ends. */
#ifndef OBSERVATION_H
#define OBSERVATION_H

#include <stdio.h>

#include "../recording/recording.h"

/* Times are in instructions, or in cycles if the run keeps time in those. */

/* A node of a call tree. The parent is the last earlier node of less depth. */
struct observed_call {
    uint32_t function;
    unsigned depth;
    uint64_t time;
    uint64_t stalls[OBSERVER_STALLS];
};

struct observed_context {
    bool is_interrupt;
    uint32_t key; /* the source, or an address in the task's stack */

    /* The kernel's identify_contexts() sets one of these, if it can. */
    char *name;                /* until then, as the observer read it */
    const struct context *row; /* in the last snapshot */

    uint64_t time;  /* from the measurement's start to the snapshot */
    uint64_t stall; /* of memory, between a boundary and the kernel's reading */
    GArray *calls;
};

struct observation {
    GArray *contexts;
    double cycle_ns;     /* at the last snapshot; 0 in instruction time */
    uint64_t elapsed_ns; /* of the measurement, by QEMU's clock */
    uint64_t asleep_ns;  /* since reset */
    uint64_t unreturned; /* interrupts that came inside their own handler */
};

/* False unless the file is whole. `file` may be NULL. */
bool observation_read(FILE *file, struct observation *observation);

#endif
