/* SPDX-License-Identifier: MIT */
/* What the report stream says: the latest snapshot, and how the run ended. */
#ifndef SNAPSHOT_H
#define SNAPSHOT_H

#include <irtos/usage.h>

#include "decoder.h"

struct context {
    char *name; /* valid UTF-8 */
    struct irtos_context totals;
    struct irtos_task task;           /* for MK_KIND_TASK */
    struct irtos_jobs jobs;           /* unless period_ticks is 0 */
    struct irtos_interrupt interrupt; /* for MK_KIND_ISR */
};

struct snapshot {
    struct irtos_snapshot head;
    uint32_t timer_hz;
    GArray *contexts; /* of struct context */
};

#define FOR_EACH_CONTEXT(variable, snapshot)                              \
    for (const struct context *variable =                                 \
             (const struct context *)(snapshot)->contexts->data;          \
         variable &&                                                      \
         variable != (const struct context *)(snapshot)->contexts->data + \
                         (snapshot)->contexts->len;                       \
         (variable)++)

struct usage {
    struct snapshot *snapshot; /* the last whole one, or NULL */
    struct snapshot *partial;
    uint64_t snapshots;
    uint32_t timer_hz; /* of the last packet */

    bool exited;
    struct irtos_exit exit;
    char *fault_cause; /* NULL if there was none */
    struct irtos_fault fault;

    struct losses losses;

    /* "function (file:line)", or NULL if unknown. */
    char *masked_place;
    char *fault_place;
};

/* A packet_handler for a struct usage that starts out as zeros. */
void usage_take_packet(void *data, const struct packet *packet);
void usage_clear(struct usage *usage);

const struct context *snapshot_find(const struct snapshot *snapshot,
                                    uint32_t id);

/* The name of a context that may have ended since. */
const char *snapshot_name(const struct snapshot *snapshot, uint32_t id);

/* Says on standard error what was lost, if anything was. */
void usage_warn_losses(const struct usage *usage);

/* Says how the guest failed, if it did, and returns the exit status. */
int usage_warn_ending(const struct usage *usage);

#endif
