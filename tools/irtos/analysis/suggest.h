/* SPDX-License-Identifier: MIT */
/* A first budget file, from a run. */
#ifndef SUGGEST_H
#define SUGGEST_H

#include "usage.h"

/* A budget file that the run passes. The caller frees the text. */
char *suggest_budgets(const struct snapshot *snapshot);

#endif
