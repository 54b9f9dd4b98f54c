/* SPDX-License-Identifier: MIT */
/* Passing on the kernel's packets, with what the observer has to add. */
#ifndef RELAY_H
#define RELAY_H

#include "view.h"

struct relay {
    /* Set these, and leave the rest as zeros. */
    struct encoder report;
    bool keeps_kernel_trace; /* and not the observer's */

    bool exited;

    /* The rest is relay.c's own. */
    GQueue views;      /* for the kernel's snapshots that are on their way */
    struct view *view; /* for the one that is passing, or NULL */
    GHashTable *rows;  /* of that, by id and kind */
    const struct ledger_row *row;
    uint32_t kernel_options;
    bool has_windows;
    GQueue tail; /* the observer's trace since the kernel's last packet */
    struct encoder trace;
};

/* The kernel has taken a snapshot, and this is how the observer had it then. */
void relay_expect(struct relay *relay, struct view *view);

void relay_take_kernels(struct relay *relay, const struct packet *packet);

/* A packet_handler for the observer's trace. */
void relay_take_observers(void *data, const struct packet *packet);

/* The kernel will send no more, so the observer's trace takes over. */
void relay_send_tail(struct relay *relay);

void relay_clear(struct relay *relay);

#endif
