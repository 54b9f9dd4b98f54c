/* SPDX-License-Identifier: MIT */
/*
 * Periodic tasks. A job is the work of one period: it is released at a tick,
 * starts when the task runs, and ends at the next MK_PeriodWait().
 *
 *     MK_PeriodStart(&period, 10, 0);
 *     for (;;) {
 *         work();
 *         MK_PeriodWait();
 *     }
 */
#ifndef IRTOS_PERIOD_H
#define IRTOS_PERIOD_H

#include <irtos/types.h>

MK_BEGIN_DECLS

/* The mean is total_counts over the number of jobs. */
typedef struct {
    uint64_t min_counts;
    uint64_t max_counts;
    uint64_t total_counts;
} MK_SPREAD;

typedef struct {
    uint32_t period_ticks;
    uint32_t deadline_ticks;
    uint64_t jobs;      /* that have ended */
    uint64_t missed;    /* with unfinished jobs whose deadline has passed */
    MK_SPREAD cpu;      /* the task's own time in a job */
    MK_SPREAD response; /* from release to end */
    MK_SPREAD latency;  /* from release to start; max - min is the jitter */
} MK_JOBS;

typedef struct mk_period {
    MK_JOBS jobs;
    uint64_t release_tick;
    uint64_t latency_counts;
    uint64_t cpu_counts; /* the task's total when the job started */
    uint32_t running;    /* a job has started and not ended */
} MK_PERIOD;

/*
 * Makes the calling task periodic, and sleeps until its first release at the
 * next tick. The deadline counts from each release; 0 means the period.
 *
 * `period` stays in use until the task ends; MK_ERR_STATE if it is another
 * task's. A second call changes the period, and keeps the figures so far.
 * Task; waits.
 */
MK_STATUS MK_PeriodStart(MK_PERIOD *period, uint32_t period_ticks,
                         uint32_t deadline_ticks);

/*
 * Ends the job and sleeps until the next release. Releases never drift and
 * none is skipped, so a task that is behind goes on at once. MK_LATE if the
 * job missed its deadline; MK_ERR_STATE if the task is not periodic. Task;
 * waits.
 */
MK_STATUS MK_PeriodWait(void);

MK_END_DECLS

#endif
