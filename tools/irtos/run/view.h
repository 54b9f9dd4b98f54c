/* SPDX-License-Identifier: MIT */
/* A snapshot of the observer's accounts. */
#ifndef VIEW_H
#define VIEW_H

#include "../recording/recording.h"

struct ledger_row {
    char *name;
    struct irtos_context totals;
    struct irtos_task task;
    struct irtos_jobs jobs;
    struct irtos_interrupt interrupt;
    struct irtos_lives lives;

    /* The rest is ledger.c's own. */
    uint64_t window_counts, last_window_counts;
    uint64_t runnable_counts; /* the sum of the ends less that of the starts */
    bool runnable;
    uint64_t release_tick;
    uint32_t latency;
    struct ledger_row *group; /* that it will be added to when it ends */
};

/* A snapshot. Its rows are in the order in which they are sent. */
struct view {
    struct irtos_snapshot head;
    struct irtos_masked_start masked_start;
    GArray *rows; /* of struct ledger_row */
};

void view_free(struct view *view);
void view_send(const struct view *view, struct encoder *encoder);

#endif
