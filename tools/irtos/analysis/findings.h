/* SPDX-License-Identifier: MIT */
/* What is wrong with a run, worst first. */
#ifndef FINDINGS_H
#define FINDINGS_H

#include "incidents.h"

/* Worst first. */
enum finding_kind {
    FINDING_FAULT,
    FINDING_HANG,
    FINDING_RESET,
    FINDING_STORM,
    FINDING_DEADLOCK,
    FINDING_STUCK,
    FINDING_MISSED,
    FINDING_STARVED,
    FINDING_INVERSION,
    FINDING_FULL,
    FINDING_STACK,
    FINDING_MASKED,
    FINDING_LOST,
    FINDING_BUSIEST, /* the only one that is no alarm */
};

struct finding {
    enum finding_kind kind;
    char *context; /* that suffered, or was running; NULL for the whole run */
    char *text;
    double start, end; /* when, in counts; both 0 if that is not known */
    double weight;     /* among those of its kind */
};

const char *finding_kind_name(enum finding_kind kind);

#define FOR_EACH_FINDING(variable, usage)                                      \
    for (const struct finding *variable =                                      \
             (usage)->findings ? (const void *)(usage)->findings->data : NULL; \
         variable &&                                                           \
         variable != (const struct finding *)(usage)->findings->data +         \
                         (usage)->findings->len;                               \
         (variable)++)

/* Has a guest's packets go to new incidents. */
struct incidents *findings_watch(struct guest *guest);

/* Sets the usage's findings, and frees the incidents. */
void findings_conclude(struct incidents *incidents, struct usage *usage);

/* Whether a deadlock, or the like, may have kept the firmware from going on. */
bool findings_explain_absence(const struct usage *usage);

/*
 * Something that was expected never happened, so the stuck tasks are findings.
 */
void findings_add_stuck(struct usage *usage);

/* As guest_run() and recording_read(), with findings. */
int findings_run(struct guest *guest);
void findings_read(const char *path, struct usage *usage);

#endif
