/* SPDX-License-Identifier: MIT */
/* Whether a run that was stopped from outside had hung by then. */
#include "hang.h"

#include "../boards/boards.h"

#include "ending.h"

/* A tick has stopped after so long, and so many of its periods. */
#define NO_TICK_SECONDS 0.6
#define NO_TICK_PERIODS 3

/* Another kernel's timer is taken for its tick once it has run so often. */
#define TICK_RUNS 10

/* The last heartbeat, which measures the span, comes a little before the end.
 */
#define HEARTBEAT_SECONDS 0.01

/* A run that came out of a longer span before may come out of this one too. */
static bool ends_masked(const struct snapshot *last)
{
    double after = (double)snapshot_end_counts(&last->head) -
                   (double)(last->masked_start + last->head.masked_counts);

    return last->head.masked_counts >= HANG_SECONDS * last->timer_hz &&
           after < HEARTBEAT_SECONDS * last->timer_hz;
}

/* In the last window. */
static double share_of(const struct snapshot *last, unsigned kind)
{
    double share = 0;

    FOR_EACH_CONTEXT(row, last) {
        share += row->totals.kind == kind ? row->totals.load_ppm * 1e-6 : 0;
    }
    return share;
}

static bool is_overdue(const struct snapshot *last, double silent_counts,
                       double period_counts)
{
    return silent_counts > MAX(NO_TICK_SECONDS * last->timer_hz,
                               NO_TICK_PERIODS * period_counts);
}

/* A kernel's own trace may leave interrupts out, so the count must agree. */
static bool own_tick_has_stopped(const struct usage *usage)
{
    const struct snapshot *last = usage->snapshot;
    const struct irtos_snapshot *head = &last->head;

    FOR_EACH_CONTEXT(row, last) {
        if (row->totals.context <= IRTOS_ID_SPURIOUS &&
            g_str_equal(row->name, "tick")) {
            double came = usage->parts.last_irq_counts[row->totals.context];
            double covered = (double)row->interrupt.runs * head->tick_counts;

            return is_overdue(last,
                              MIN((double)snapshot_end_counts(head) - came,
                                  (double)head->elapsed - covered),
                              head->tick_counts);
        }
    }
    return false;
}

/* Another kernel may stop its tick while it is idle, and use any timer. */
static bool all_timers_have_stopped(const struct usage *usage)
{
    const struct snapshot *last = usage->snapshot;
    bool had_tick = false;

    FOR_EACH_CONTEXT(row, last) {
        /* The row may have a function's name, which says nothing. */
        g_autofree char *source = board_source_name(row->totals.context);

        if (row->totals.context <= IRTOS_ID_SPURIOUS &&
            g_str_has_prefix(source, "timer") &&
            row->interrupt.runs >= TICK_RUNS) {
            double came = usage->parts.last_irq_counts[row->totals.context];

            if (!is_overdue(last,
                            (double)snapshot_end_counts(&last->head) - came,
                            came / (double)row->interrupt.runs)) {
                return false;
            }
            had_tick = true;
        }
    }
    return had_tick && !last->trace_is_cut && !share_of(last, MK_KIND_IDLE);
}

const char *hang_sign(const struct usage *usage)
{
    const struct snapshot *last = usage->snapshot;

    if (!last || !snapshot_is_observed(last) || usage->exited) {
        return NULL;
    }
    if (ends_masked(last)) {
        return "with interrupts off";
    }
    if (share_of(last, MK_KIND_ISR) > HANG_HANDLER_SHARE) {
        return "in handlers that left no time for anything else";
    }
    return (snapshot_is_foreign(last) ? all_timers_have_stopped(usage)
                                      : own_tick_has_stopped(usage))
               ? "with no tick any more"
               : NULL;
}

void hang_find_unnoted(struct usage *usage)
{
    const char *sign = hang_sign(usage);

    if (sign) {
        usage_fail(usage, IRTOS_FAILURE_HANG, "the guest hung%s%s, %s",
                   usage->last_context ? " in " : "", usage->last_context ?: "",
                   sign);
    }
}
