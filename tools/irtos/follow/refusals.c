/* SPDX-License-Identifier: MIT */
/*
 * Senders that a full queue has refused. A kernel stores nothing as it refuses,
 * so a refusal is known by what the sender does not do next.
 */
#include "state.h"

/* No kernel takes so long from finding the queue full to starting a wait. */
#define PATIENCE_COUNTS 10000

struct refusal *refusals_current(struct follower *follower)
{
    return follower->running && !follower_in_handler(follower)
               ? &follower->running->refusal
               : &follower->handlers_refusal;
}

void refusals_confirm(struct follower *follower, struct refusal *refusal)
{
    uint32_t queue = refusal->queue;

    if (!queue) {
        return;
    }
    refusal->queue = 0;
    objects_announce(follower, queue);
    STATISTICS_TAKE(follower->statistics, queue_refusal, NULL, queue);
    if (refusal->caller) {
        STATISTICS_TAKE(follower->statistics, place, NULL, refusal->caller);
    }
}

static uint64_t counts_run(const struct follower *follower)
{
    return statistics_owner(follower->statistics)->row.totals.counts;
}

/* A call that was inlined has many addresses. */
static bool is_same_line(const struct follower *follower, uint32_t left,
                         uint32_t right)
{
    if (left == right) {
        return true;
    }

    const struct symbols *symbols = follower->following.plan->symbols;
    g_autofree char *first = symbols_location(symbols, left);
    g_autofree char *second = symbols_location(symbols, right);

    return first && !g_strcmp0(first, second);
}

void follower_found_full(struct follower *follower, uint32_t block,
                         const struct access *access)
{
    struct refusal *refusal = refusals_current(follower);

    /* One call may look at the queue twice, but not by one instruction. */
    if (refusal->queue == block && refusal->pc != access->pc &&
        is_same_line(follower, refusal->caller, access->caller)) {
        return;
    }
    refusals_confirm(follower, refusal);
    *refusal = (struct refusal){ block, access->caller, access->pc,
                                 counts_run(follower) };
}

/*
 * An event belongs to the context that runs. So a task's refusal is confirmed
 * before the handler begins in which the task will lose the processor.
 */
static bool has_given_up(struct follower *follower, uint32_t queue)
{
    struct task_view view = tasks_view(follower, follower->running);

    return view.state > TASK_READY && (view.state != TASK_WAITING ||
                                       (view.object && view.object != queue) ||
                                       view.reason == IRTOS_REASON_SLEEP);
}

void refusals_expire(struct follower *follower,
                     const struct observed_event *event)
{
    struct refusal *refusal = refusals_current(follower);

    if (!refusal->queue) {
        return;
    }

    uint64_t since =
        translator_counts_at(follower->outside.translator, event->ns) -
        follower->statistics->now + counts_run(follower) - refusal->counts;
    bool is_boundary = event->letter == OBSERVER_IRQ_ENTER ||
                       event->letter == OBSERVER_IRQ_EXIT ||
                       event->letter == OBSERVER_SWITCH;

    if (since > PATIENCE_COUNTS || event->letter == OBSERVER_END ||
        (is_boundary && (refusal == &follower->handlers_refusal ||
                         has_given_up(follower, refusal->queue)))) {
        refusals_confirm(follower, refusal);
    }
}
