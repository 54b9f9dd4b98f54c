/* SPDX-License-Identifier: MIT */
/* Running a program again with the cycle model's low and high estimates. */
#ifndef ESTIMATES_H
#define ESTIMATES_H

#include "guest.h"

enum {
    ESTIMATES_LOW,
    ESTIMATES_HIGH,
    ESTIMATE_SETS
};

extern const char *const estimate_set_names[ESTIMATE_SETS];

/* Fails unless the settings and `board` allow --range. */
void estimates_need_cycles(void);

/*
 * Runs with each set, with no console. A run that fails has that in its usage.
 * Returns the worse exit status, and ends irtos if a signal or an error came.
 */
int estimates_run(const char *path, struct usage usages[ESTIMATE_SETS]);

#endif
