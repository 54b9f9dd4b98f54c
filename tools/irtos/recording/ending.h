/* SPDX-License-Identifier: MIT */
/* How a run ended, and what was lost of it. */
#ifndef ENDING_H
#define ENDING_H

#include "snapshot.h"

/* Notes a failure, unless there has been one. The text is a sentence. */
void usage_fail(struct usage *usage, enum irtos_failure_kind kind,
                const char *format, ...) G_GNUC_PRINTF(3, 4);

/*
 * Such as "interrupt_storm", and the wider kind that it is of, such as "hang".
 */
const char *failure_name(enum irtos_failure_kind kind);
const char *failure_family(enum irtos_failure_kind kind);

/*
 * Notes the failure that a run's packets show, once all have come. If the guest
 * has `started_again`, a run that had not ended has failed too. Also notes
 * whether a part of the run is missing.
 */
void usage_conclude(struct usage *usage, bool started_again);

/* Says on standard error what was lost, if anything was. */
void usage_warn_losses(const struct usage *usage);

/* Says how the run failed, if it did, and returns the exit status. */
int usage_warn_ending(const struct usage *usage);

#endif
