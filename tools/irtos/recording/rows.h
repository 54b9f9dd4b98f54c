/* SPDX-License-Identifier: MIT */
/*
 * Arithmetic on the rows of a snapshot, for the observer's statistics and for
 * analysis alike.
 */
#ifndef ROWS_H
#define ROWS_H

#include "snapshot.h"

/* `from` has the later jobs, so its period and deadline stand. */
void jobs_add(struct irtos_jobs *to, const struct irtos_jobs *from);

/* `total` is one of the totals in `jobs`. 0 if there was no job. */
static inline double jobs_mean(const struct irtos_jobs *jobs, uint64_t total)
{
    return (double)total / MAX(jobs->jobs, 1);
}

static inline uint32_t jobs_jitter_counts(const struct irtos_jobs *jobs)
{
    return jobs->max_latency - jobs->min_latency;
}

struct stack_use {
    uint32_t used_bytes, bytes;
};

/* A live task's stack, or the fullest of a row of several instances. */
struct stack_use context_fullest_stack(const struct context *context);
double context_stack_percent(const struct context *context);

/* A task's priority, now or its base, as its kernel numbers it. */
static inline int32_t context_priority(const struct context *task)
{
    return task->has_own_priority ? task->own_priority.priority
                                  : task->task.priority;
}

static inline int32_t context_base_priority(const struct context *task)
{
    return task->has_own_priority ? task->own_priority.base_priority
                                  : task->task.base_priority;
}

/* Adds the figures of a task's `later` instance to those of earlier ones. */
void context_add_instance(struct context *to, const struct context *later);

/* Whether a live task has the name of an ended row, and began after its end. */
static inline bool context_follows(const struct context *task,
                                   const struct context *ended)
{
    return task->totals.context >= ended->lives.next_id &&
           g_str_equal(task->name, ended->name);
}

/*
 * A span with IRQ off lasts `counts` up to `end`. It belongs to the context
 * that ran up to the last switch or return, at `boundary`, if that context was
 * there at the span's middle. `entry` is when such a handler began, or 0 for a
 * task. An unmaskable handler makes no boundary, as it may come anywhere in
 * another's span.
 */
static inline bool masked_span_is_earlier(double end, double counts,
                                          double entry, double boundary)
{
    double middle = end - counts / 2;

    return entry <= middle && middle < boundary;
}

/* The priority of a source that interrupts even with IRQ off. */
#define UNMASKABLE_PRIORITY (-1)

/* That of a source whose priority cannot be seen. */
#define UNKNOWN_PRIORITY INT32_MAX

/*
 * Whether an unmaskable handler that returned at `exit` lasted to the middle of
 * such a span, within the count that rounding takes.
 */
static inline bool masked_span_is_reached(double end, double counts,
                                          double exit)
{
    return exit + 1 >= end - counts / 2;
}

#endif
