/* SPDX-License-Identifier: MIT */
/* The figures and the words that a snapshot's counts and codes stand for. */
#include "usage.h"

double snapshot_percent(const struct snapshot *snapshot, double counts)
{
    return snapshot->head.elapsed ? 100 * counts / snapshot->head.elapsed : 0;
}

double snapshot_seconds(const struct snapshot *snapshot, double counts)
{
    return counts / snapshot->timer_hz;
}

bool context_is_task(const struct context *context)
{
    return context->totals.kind == MK_KIND_TASK ||
           context->totals.kind == IRTOS_KIND_ENDED_TASK;
}

const char *context_kind(const struct context *context)
{
    static const char *const kinds[] = {
        [MK_KIND_TASK] = "task",          [MK_KIND_ISR] = "isr",
        [MK_KIND_IDLE] = "idle",          [MK_KIND_ENDED] = "ended",
        [IRTOS_KIND_ENDED_TASK] = "task",
    };
    unsigned kind = context->totals.kind;

    return kind < G_N_ELEMENTS(kinds) ? kinds[kind] : "?";
}

const char *context_state(const struct context *context)
{
    static const char *const states[] = {
        [MK_TASK_RUNNING] = "running",     [MK_TASK_READY] = "ready",
        [MK_TASK_WAITING] = "waiting",     [MK_TASK_SUSPENDED] = "suspended",
        [MK_TASK_THROTTLED] = "throttled", [MK_TASK_ENDED] = "ended",
    };
    unsigned state = context->task.state;

    return state < G_N_ELEMENTS(states) ? states[state] : "?";
}
