/* SPDX-License-Identifier: MIT */
/* What a run's end comes to. */
#ifndef OUTCOME_H
#define OUTCOME_H

#include "../kernels/kernels.h"

/* All that is known as QEMU ends, beside what the packets say. */
struct outcome {
    const char *path;
    const struct kernel *kernel;
    int wait_status;
    int signal;         /* that irtos got, or 0 */
    bool ended_by_us;   /* for `signal`, or as the caller had seen enough */
    bool was_stopped;   /* so, and not by a debugger or for its silence */
    bool ran_nothing;   /* in all the time that it was given to end */
    bool may_be_silent; /* the guest need not have reported */
    bool must_not_fault;
    bool gave_up;  /* on the guest's silence */
    bool reported; /* there has been a packet */
    unsigned newer_version;
    struct final_state final;
    const GArray *frames; /* of struct frame_row */
};

#define SILENCE_SECONDS 10

/*
 * Appends the observer's arguments for finding failures. With `may_stop`, the
 * run ends where the firmware cannot go on.
 */
void outcome_add_options(const struct firmware *firmware, bool may_stop,
                         GString *options);

/*
 * The ending for a kernel that never reports. False if the run had no end.
 */
bool outcome_observed_ending(const struct outcome *outcome,
                             struct irtos_exit *ending);

/* Notes how the run failed, if it did, and where it was. Empties `final`. */
void outcome_conclude(struct outcome *outcome, struct usage *usage);

/* Says how the run failed, and returns the exit status. */
int outcome_explain(const struct outcome *outcome, struct usage *usage);

#endif
