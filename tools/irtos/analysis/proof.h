/* SPDX-License-Identifier: MIT */
/* Holding the kernel's totals to what the observer saw. */
#ifndef PROOF_H
#define PROOF_H

#include "usage.h"

struct proof {
    double true_counts;
    uint64_t ran;       /* instructions or cycles */
    double blur_counts; /* the part of the bound that is for memory's stalls */
    uint64_t bound_counts;
    bool ok;
};

/*
 * Fills in one proof for each row of the snapshot; `proofs` starts as zeros.
 * Returns whether the rows account for all the time, and warns if they do not.
 */
bool proofs_judge(const struct snapshot *snapshot,
                  const struct observation *observation, struct proof *proofs);

#endif
