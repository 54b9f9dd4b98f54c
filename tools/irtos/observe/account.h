/* SPDX-License-Identifier: MIT */
/* What the observer's statistics keep for one context. */
#ifndef ACCOUNT_H
#define ACCOUNT_H

#include "../recording/recording.h"

struct account {
    struct context row; /* a snapshot adds the time ready and overdue jobs */

    uint64_t window_counts, last_window_counts;
    uint64_t runnable_counts; /* the sum of the ends less that of the starts */
    bool runnable;
    uint64_t release_tick; /* of the job under way */
    uint32_t latency;      /* of the same */
    struct account *group; /* the row of ended tasks that this one will join */

    /* For a debugger. */
    uint32_t block; /* the kernel's pointer to the task, once that has run */
    struct irtos_task_block wait; /* its last */
};

/* `name` is copied. */
struct account *account_new(uint32_t id, unsigned kind, const char *name);
void account_free(void *account);

void account_set_runnable(struct account *account, bool runnable, uint64_t now);
uint64_t account_ready_counts(const struct account *account, uint64_t now);

void account_end_job(struct account *account, const struct irtos_job_end *job);

/* Jobs that have not ended, and whose deadlines have passed by `tick`. */
uint64_t account_overdue_jobs(const struct account *account, uint64_t tick);

void account_close_window(struct account *account, uint64_t window_counts);

/* Forgets what was measured before `now`. */
void account_reset(struct account *account, uint64_t now);

#endif
