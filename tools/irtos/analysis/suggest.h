/* SPDX-License-Identifier: MIT */
/* A first budget file, from a run. */
#ifndef SUGGEST_H
#define SUGGEST_H

#include "usage.h"

/* The run passes it. Free it. */
char *suggest_budgets(const struct snapshot *snapshot);

#endif
