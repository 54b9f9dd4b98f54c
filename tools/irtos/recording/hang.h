/* SPDX-License-Identifier: MIT */
/* Whether a run that was stopped from outside had hung by then. */
#ifndef HANG_H
#define HANG_H

#include "snapshot.h"

/* A run has hung if it ends after so long with IRQ off. */
#define HANG_SECONDS 0.1

/* Or if handlers have more than this share of its last time. */
#define HANG_HANDLER_SHARE 0.99

/*
 * How the observer's last snapshot and the trace show a hang, in words that
 * follow "the guest hung in a task", or NULL if they show none.
 */
const char *hang_sign(const struct usage *usage);

/* Fails a recording that shows a hang, though its recorder noted none. */
void hang_find_unnoted(struct usage *usage);

#endif
