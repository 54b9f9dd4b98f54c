/* SPDX-License-Identifier: MIT */
/* Running a guest while the observer counts the time of each context. */
#ifndef COUNTS_H
#define COUNTS_H

#include "guest.h"

enum counted_calls {
    CALLS_NONE,
    CALLS_WHILE_MEASURING,
    CALLS_FROM_RESET
};

/*
 * Runs the guest to its end, and returns guest_finish()'s status. Fails if the
 * observer did not report.
 */
int counts_run(struct guest *guest, enum counted_calls calls,
               struct observation *observation);

#endif
