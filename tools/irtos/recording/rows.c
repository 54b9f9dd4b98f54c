/* SPDX-License-Identifier: MIT */
/* Arithmetic on the rows of a snapshot. */
#include "rows.h"

#define ADD_SPREAD(to, from, name)                                         \
    do {                                                                   \
        (to)->min_##name = (to)->jobs                                      \
                               ? MIN((to)->min_##name, (from)->min_##name) \
                               : (from)->min_##name;                       \
        (to)->max_##name = MAX((to)->max_##name, (from)->max_##name);      \
        (to)->total_##name += (from)->total_##name;                        \
    } while (0)

void jobs_add(struct irtos_jobs *to, const struct irtos_jobs *from)
{
    if (from->jobs) {
        ADD_SPREAD(to, from, cpu);
        ADD_SPREAD(to, from, response);
        ADD_SPREAD(to, from, latency);
    }
    to->period_ticks = from->period_ticks ?: to->period_ticks;
    to->deadline_ticks = from->deadline_ticks ?: to->deadline_ticks;
    to->jobs += from->jobs;
    to->missed += from->missed;
}

struct stack_use context_fullest_stack(const struct context *context)
{
    const struct irtos_lives *lives = &context->lives;

    return lives->lives ? (struct stack_use){ lives->fullest_stack_used_bytes,
                                              lives->fullest_stack_bytes }
                        : (struct stack_use){ context->task.stack_used_bytes,
                                              context->task.stack_bytes };
}

double context_stack_percent(const struct context *context)
{
    struct stack_use stack = context_fullest_stack(context);

    return 100.0 * stack.used_bytes / MAX(stack.bytes, 1);
}

/* `task` keeps the stack with the most bytes used, and `lives` the fullest. */
static void add_stack(struct context *to, const struct context *later)
{
    struct stack_use stack = context_fullest_stack(later);
    struct irtos_lives *lives = &to->lives;

    if (!lives->lives ||
        later->task.stack_used_bytes > to->task.stack_used_bytes) {
        to->task.stack_bytes = later->task.stack_bytes;
        to->task.stack_used_bytes = later->task.stack_used_bytes;
    }
    if (irtos_stack_is_fullest(stack.used_bytes, stack.bytes,
                               lives->fullest_stack_used_bytes,
                               lives->fullest_stack_bytes)) {
        lives->fullest_stack_bytes = stack.bytes;
        lives->fullest_stack_used_bytes = stack.used_bytes;
    }
}

void context_add_instance(struct context *to, const struct context *later)
{
    to->totals.counts += later->totals.counts;
    to->totals.slices += later->totals.slices;
    to->totals.sampled_ticks += later->totals.sampled_ticks;
    to->totals.peak_load_ppm =
        MAX(to->totals.peak_load_ppm, later->totals.peak_load_ppm);
    to->task.ready_counts += later->task.ready_counts;
    to->task.voluntary_switches += later->task.voluntary_switches;
    to->task.forced_switches += later->task.forced_switches;
    to->task.budget_overruns += later->task.budget_overruns;
    jobs_add(&to->jobs, &later->jobs);
    add_stack(to, later);
    to->lives.lives++;
}
