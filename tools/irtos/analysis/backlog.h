/* SPDX-License-Identifier: MIT */
/*
 * How a queue came by the messages that it holds.
 *
 * A queue grows only while nothing is taken from it. So its history is a series
 * of pauses of its receiver, of which each has left some messages over. Later
 * receives take away from the latest first, so that a steady flow, at whatever
 * depth, leaves nothing behind.
 */
#ifndef BACKLOG_H
#define BACKLOG_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

struct pause {
    double start, end;
    uint32_t messages;
};

#define MAX_PAUSES 32

/* A backlog starts out as zeros. */
struct backlog {
    uint32_t depth;
    uint32_t refused; /* in the last pause */
    unsigned count;
    struct pause pauses[MAX_PAUSES]; /* the last is under way */
};

/* A depth that is no greater than before is a receive. */
void backlog_set_depth(struct backlog *backlog, uint32_t depth, double counts);

/*
 * The pause that has most to do with a refusal at `counts`. The pause's
 * `messages` rank it against the pauses of other refusals.
 */
struct pause backlog_refuse(struct backlog *backlog, double counts);

#endif
