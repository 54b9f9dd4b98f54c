/* SPDX-License-Identifier: MIT */
/* The figure that a limit is about, and its text. */
#ifndef FIGURES_H
#define FIGURES_H

#include "budgets.h"
#include "instances.h"

/* NULL if the figure was measured. `context` is from instances_combine(). */
const char *figure_why_unmeasured(const struct snapshot *snapshot,
                                  const struct context *context,
                                  enum figure figure);

/* In the limit's unit. NAN for the jobs of a task that finished none. */
double figure_measure(const struct snapshot *snapshot,
                      const struct context *context, const struct limit *limit);

/* Whether the figure grows with the length of a run. */
bool figure_adds_up(const struct limit *limit);

char *figure_describe(double value, enum unit unit, int digits);

#endif
