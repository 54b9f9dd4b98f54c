/* SPDX-License-Identifier: MIT */
/*
 * The worst of what befell each context, gathered in one pass over the trace.
 */
#ifndef INCIDENTS_H
#define INCIDENTS_H

#include "standstill.h"

enum incident_kind {
    INCIDENT_DEADLOCK,
    INCIDENT_MISSED,
    INCIDENT_STARVED,
    INCIDENT_INVERSION,
    INCIDENT_FULL,    /* a sender waited */
    INCIDENT_REFUSED, /* or would not */
};

/* A task that has ended shares one with all others of its name. */
struct incident {
    enum incident_kind kind;
    struct who who;
    const char *queue;     /* its text, for a full queue or a refusal */
    struct incident *next; /* of the same kind and context, for another queue */
    uint64_t times;
    bool ended;
    bool open; /* the worst had not ended when the run did */
    struct cause worst;
};

struct incidents {
    GPtrArray *all;
    struct history *history;
    struct spans *spans;
    bool has_gap;
    struct span first_gap;
    struct standstill *standstill;

    /* The rest is incidents.c's own. */
    GHashTable *by_key;
    GHashTable *releases; /* the last release that ended, for each task */
    double start;
    uint32_t timer_hz;
};

struct incidents *incidents_new(void);
void incidents_free(struct incidents *incidents);

/* A packet_handler. */
void incidents_take_packet(void *data, const struct packet *packet);

/* Once all packets have come. */
void incidents_finish(struct incidents *incidents, const struct snapshot *last);

#endif
