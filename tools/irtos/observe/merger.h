/* SPDX-License-Identifier: MIT */
/* Passing on the kernel's packets, with what the observer has to add. */
#ifndef MERGER_H
#define MERGER_H

#include "../recording/recording.h"

struct merger {
    /* The caller sets these, and leaves the rest as zeros. */
    struct encoder report;
    bool keeps_kernel_trace; /* and not the observer's */

    bool exited; /* the kernel has sent its exit */

    /* The rest is merger.c's own. */
    GQueue expected; /* the observer's snapshot for each of the kernel's */
    struct snapshot *observed; /* for the kernel's that is passing, or NULL */
    GHashTable *rows;          /* of `observed`, by id and kind */
    const struct context *row; /* for the kernel's row that is passing */
    uint32_t kernel_options;
    bool has_windows;
    GQueue tail; /* the observer's trace since the kernel's last packet */
    struct encoder trace;
};

/* The kernel has taken a snapshot. Takes the observer's of the same instant. */
void merger_expect(struct merger *merger, struct snapshot *observed);

void merger_take_kernels(struct merger *merger, const struct packet *packet);

/* A packet_handler for the observer's trace. */
void merger_take_observers(void *data, const struct packet *packet);

/* The kernel will send no more, so the observer's trace takes over. */
void merger_send_tail(struct merger *merger);

void merger_clear(struct merger *merger);

#endif
