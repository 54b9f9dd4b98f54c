/* SPDX-License-Identifier: MIT */
/* Why a task did not get on, from the spans that came just before. */
#ifndef CAUSES_H
#define CAUSES_H

#include "spans.h"

/* A context's id, and its name for when the context has ended. */
struct who {
    uint32_t id;
    const char *name; /* interned, or NULL */
};

struct who who_is(const struct spans *spans, uint32_t id);

enum step_kind {
    STEP_MASKED, /* `other` had interrupts off */
    STEP_WAITED,
    STEP_RAN,
    STEP_KEPT, /* it was ready, and `other` ran */
};

/* What took most of a task's time. */
struct step {
    enum step_kind kind;
    struct who who, other;
    int priority, other_priority; /* or -1 */
    double counts;                /* of the time in question */
    uint32_t address;
    struct span wait;
};

#define MAX_STEPS 5
#define MAX_RUNNERS 4

/* Each step after the first is about whoever the one before waited for. */
struct cause {
    double start, end;  /* both 0 if there is none */
    bool cut;           /* a gap in the trace hides a part */
    double seen_counts; /* how much of it the runners' figures cover */
    uint32_t messages;  /* that came meanwhile, if it is of a refusal */
    unsigned step_count;
    struct step steps[MAX_STEPS];
    struct {
        struct who who;
        double counts;
    } runners[MAX_RUNNERS]; /* by falling time, without idle */
};

struct history;

struct history *history_new(void);
void history_free(struct history *history);

/* Each span, before it is asked about. */
void history_add(struct history *history, const struct spans *spans,
                 const struct span *span);

/* Another object has been created at this address. */
void history_forget(struct history *history, uint32_t object);

/*
 * Searching is slow, so a long series of ever worse cases has only some of its
 * causes found. True if `counts` is worth it beside the worst so far.
 */
bool history_is_worth(const struct history *history, double counts,
                      const struct cause *worst);

void history_explain(struct history *history, const struct spans *spans,
                     struct who task, double start, double end,
                     struct cause *cause);

/*
 * What a queue's receiver was doing as the queue filled. Replaces the `cause`
 * of earlier refusals if more messages came meanwhile.
 */
void history_explain_full(struct history *history, const struct spans *spans,
                          const struct span *refusal, struct cause *cause);

/*
 * Explains a wait for a lock. Returns whether a task that is less urgent than
 * the waiter kept the owner from running.
 */
bool history_explain_inversion(struct history *history,
                               const struct spans *spans,
                               const struct span *wait, struct cause *cause);

#endif
