/* SPDX-License-Identifier: MIT */
/* What differs between a run and its baseline. */
#ifndef CHANGES_H
#define CHANGES_H

#include "figures.h"
#include "findings.h"

struct change {
    const char *context; /* a label of either run, or WHOLE_RUN */
    const char *figure;
    enum unit unit;
    double before, after; /* NAN if that run lacks the context */
};

/* Of struct change, those that grew most first. Both have a snapshot. */
GArray *changes_find(const struct usage *usage, const struct usage *baseline);

/* Whether a run has a finding of that kind about that context. */
bool changes_has_like(const struct usage *usage, const struct finding *finding);

/* Fails if the two keep time in different ways. */
void changes_need_same_time(const struct usage *baseline, enum time_kind time);

#endif
