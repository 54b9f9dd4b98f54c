/* SPDX-License-Identifier: MIT */
/* How a run ended, and what was lost of it. */
#ifndef ENDING_H
#define ENDING_H

#include "snapshot.h"

/* The text of a hang has this if the cause was a storm. */
#define STORM_WORDS "in a storm of interrupts"

/*
 * Notes a failure, unless there has been one. The kinds are "fault", "exit",
 * "reset", "hang", "silence" and "qemu". The text is a sentence.
 */
void usage_fail(struct usage *usage, const char *kind, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

/*
 * Notes the failure that a run's packets show, once all have come. If the guest
 * has `started_again`, a run that had not ended has failed too.
 */
void usage_conclude(struct usage *usage, bool started_again);

/* Says on standard error what was lost, if anything was. */
void usage_warn_losses(const struct usage *usage);

/* Says how the run failed, if it did, and returns the exit status. */
int usage_warn_ending(const struct usage *usage);

#endif
