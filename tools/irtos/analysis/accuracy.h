/* SPDX-License-Identifier: MIT */
/* Holding the kernel's totals to what the observer saw. */
#ifndef ACCURACY_H
#define ACCURACY_H

#include "usage.h"

struct accuracy {
    double true_counts;
    uint64_t ran;        /* instructions or cycles */
    double stall_counts; /* the part of the bound that is for memory's stalls */
    uint64_t bound_counts;
    bool ok;
};

/*
 * Fills in one of `accuracies` for each row of the snapshot; they start as
 * zeros. Returns whether the rows account for all the time, and warns if they
 * do not.
 */
bool accuracy_judge(const struct snapshot *snapshot,
                    const struct observation *observation,
                    struct accuracy *accuracies);

#endif
