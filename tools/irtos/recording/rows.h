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

/* Adds the figures of a task's `later` instance to those of earlier ones. */
void context_add_instance(struct context *to, const struct context *later);

/*
 * Whether a span with IRQ off belongs to the context that ran before the last
 * switch or return. It does if most of the span's `counts` came before that.
 */
static inline bool masked_span_is_earlier(double counts, double since_boundary)
{
    return since_boundary < counts / 2;
}

#endif
