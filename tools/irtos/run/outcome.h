/* SPDX-License-Identifier: MIT */
/* What a run's end comes to. */
#ifndef OUTCOME_H
#define OUTCOME_H

#include "witness.h"

/* All that is known as QEMU ends, beside what the packets say. */
struct outcome {
    const char *path;
    int wait_status;
    int signal;         /* that we got, or 0 */
    bool ended_by_us;   /* for that, or as the caller had seen enough */
    bool may_be_silent; /* the guest need not have reported */
    bool must_not_abort;
    bool gave_up; /* on its silence */
    bool is_irtos, is_foreign;
    bool reported; /* there has been a packet */
    unsigned newer_version;
    struct last_sight sight;
    const GArray *frames; /* of struct frame_row */
};

#define SILENCE_SECONDS 10

/*
 * The ending of another kernel's run, which sends none. False if it has none.
 */
bool outcome_foreign_ending(const struct outcome *outcome,
                            struct irtos_exit *ending);

/* Notes how the run failed, if it did, and where it was. Takes the sight. */
void outcome_conclude(struct outcome *outcome, struct usage *usage);

/* Says that, and returns the exit status. */
int outcome_explain(const struct outcome *outcome, struct usage *usage);

#endif
