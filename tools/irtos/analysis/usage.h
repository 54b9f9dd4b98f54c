/* SPDX-License-Identifier: MIT */
/* The figures and the words that a snapshot's counts and codes stand for. */
#ifndef USAGE_H
#define USAGE_H

#include "../run/run.h"

double snapshot_percent(const struct snapshot *snapshot, double counts);
double snapshot_seconds(const struct snapshot *snapshot, double counts);

/* A live task, or a row of ended ones. */
bool context_is_task(const struct context *context);

const char *context_kind(const struct context *context);
const char *context_state(const struct context *context);

#endif
