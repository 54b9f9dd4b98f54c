/* SPDX-License-Identifier: MIT */
/* What the observer's statistics come to, at one instant. */
#ifndef SUMMARY_H
#define SUMMARY_H

#include "statistics.h"

/* The rows are in the order in which a kernel sends them. */
struct snapshot *summary_snapshot(const struct statistics *statistics);

/*
 * The handler that has had most of the last two windows, or NULL. `share`
 * becomes that of all the handlers together.
 */
const struct context *
summary_busiest_handler(const struct statistics *statistics, double *share);

#endif
