/* SPDX-License-Identifier: MIT */
/* Why a task did not get on, from the spans that came just before. */
#include "causes.h"

#include "../base/base.h"
#include "backlog.h"

/* Of the latest slices, and of the latest waits and other spans. */
#define SLICES (1 << 17)
#define OTHERS (1 << 14)

/* Spans that may be searched for each that is added. */
#define SEARCH_RATIO 16
#define FIRST_CREDIT (1 << 22)

/* Of a wait, which a less urgent task must have taken to make an inversion. */
#define INVERSION_SHARE 0.1

struct slice {
    double start;
    float counts;
    uint32_t context, address;
    int32_t priority;
    const char *name;
};

struct other {
    struct span span;
    struct who who,
        cause; /* the mutex's owner, the queue's other end, or a waker */
};

struct queue {
    struct backlog backlog;
    struct who receiver, sender;
};

struct history {
    struct slice slices[SLICES];
    struct other others[OTHERS];
    uint64_t slice_count, other_count;
    int64_t credit;
    GHashTable *queues;
    GHashTable *last_owners; /* a struct who for each mutex */
};

struct history *history_new(void)
{
    struct history *history = g_new0(struct history, 1);

    history->credit = FIRST_CREDIT;
    history->queues = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    history->last_owners = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    return history;
}

void history_free(struct history *history)
{
    g_hash_table_unref(history->queues);
    g_hash_table_unref(history->last_owners);
    g_free(history);
}

void history_forget(struct history *history, uint32_t object)
{
    g_hash_table_remove(history->queues, KEY(object));
    g_hash_table_remove(history->last_owners, KEY(object));
}

struct who who_is(const struct spans *spans, uint32_t id)
{
    return (struct who){ id, spans_name_of(spans, id) };
}

static bool is_task(struct who who)
{
    return who.id >= IRTOS_ID_FIRST_TASK && who.id != NO_CONTEXT;
}

static struct other describe_wait(const struct history *history,
                                  const struct spans *spans,
                                  const struct span *wait)
{
    struct other other = { *wait, who_is(spans, wait->context),
                           who_is(spans, wait->other) };
    const struct queue *queue =
        g_hash_table_lookup(history->queues, KEY(wait->object));
    const struct who *last =
        g_hash_table_lookup(history->last_owners, KEY(wait->object));

    if (wait->was_held) {
        uint32_t owner = spans_owner_of(spans, wait->object);

        other.cause = owner != NO_CONTEXT && owner != wait->context
                          ? who_is(spans, owner)
                      : last ? *last
                             : other.cause;
    } else if (wait->value == IRTOS_REASON_QUEUE && queue) {
        if (!is_task(other.cause)) {
            other.cause = wait->was_full ? queue->receiver : queue->sender;
        }
    } else if (wait->value < IRTOS_REASON_JOIN) {
        other.cause.id = NO_CONTEXT;
    }
    return other;
}

static void note_queue(struct history *history, const struct spans *spans,
                       const struct span *span)
{
    struct queue *queue =
        entry_of(history->queues, span->object, sizeof *queue);

    if (span->kind == SPAN_DEPTH) {
        *(span->value > queue->backlog.depth ? &queue->sender
                                             : &queue->receiver) =
            who_is(spans, span->context);
        backlog_set_depth(&queue->backlog, span->value, span->start);
    } else if (!span->was_full) {
        queue->receiver = who_is(spans, span->context);
    } else if (is_task(who_is(spans, span->other))) {
        /* A receive that lets a sender in leaves the depth as it was. */
        queue->receiver = who_is(spans, span->other);
        backlog_set_depth(&queue->backlog, queue->backlog.depth, span->end);
    }
}

static struct slice slice_of(const struct spans *spans, const struct span *run)
{
    return (struct slice){
        run->start,
        run->end - run->start,
        run->context,
        run->address,
        spans_priority_of(spans, run->context),
        spans_name_of(spans, run->context),
    };
}

/* Puts the slice that is under way where the next one will go. */
static void add_open_slice(struct history *history, const struct spans *spans)
{
    struct span run = spans_slice_so_far(spans);

    history->slices[history->slice_count % SLICES] = slice_of(spans, &run);
}

void history_add(struct history *history, const struct spans *spans,
                 const struct span *span)
{
    history->credit += SEARCH_RATIO;
    if (span->kind == SPAN_RUN) {
        history->slices[history->slice_count++ % SLICES] =
            slice_of(spans, span);
    } else if (span->kind == SPAN_WAIT) {
        if (span->value == IRTOS_REASON_QUEUE) {
            note_queue(history, spans, span);
        }
        history->others[history->other_count++ % OTHERS] =
            describe_wait(history, spans, span);
    } else if (span->kind == SPAN_MASKED || span->kind == SPAN_GAP) {
        history->others[history->other_count++ % OTHERS] =
            (struct other){ *span, .who = who_is(spans, span->context) };
    } else if (span->kind == SPAN_DEPTH) {
        note_queue(history, spans, span);
    } else if (span->kind == SPAN_OWNER) {
        *(struct who *)entry_of(history->last_owners, span->object,
                                sizeof(struct who)) =
            who_is(spans, span->context);
    }
}

bool history_is_worth(const struct history *history, double counts,
                      const struct cause *worst)
{
    return counts >
           (worst->end - worst->start) * (history->credit > 0 ? 1 : 1.25);
}

static double overlap(double start, double end, double from, double to)
{
    return MAX(MIN(end, to) - MAX(start, from), 0);
}

struct runner {
    struct who who;
    int priority;
    double counts;
};

/*
 * The `age`th slice before the open slice, if that older slice ends after
 * `from`.
 */
static const struct slice *slice_after(struct history *history, uint64_t age,
                                       double from)
{
    const struct slice *slice =
        &history->slices[(history->slice_count - age) % SLICES];

    history->credit--;
    return age <= MIN(history->slice_count, SLICES - 1) &&
                   slice->start + slice->counts > from
               ? slice
               : NULL;
}

static int by_falling_time(const void *left, const void *right)
{
    const struct runner *a = left, *b = right;

    return a->counts != b->counts
               ? (a->counts < b->counts) - (a->counts > b->counts)
               : (a->who.id > b->who.id) - (a->who.id < b->who.id);
}

/* Of struct runner, by falling time. */
static GArray *find_runners(struct history *history, double from, double to)
{
    GArray *runners = g_array_new(FALSE, FALSE, sizeof(struct runner));
    g_autoptr(GHashTable) positions = g_hash_table_new(NULL, NULL);
    const struct slice *slice;

    for (uint64_t age = 0; (slice = slice_after(history, age, from)); age++) {
        double counts =
            overlap(slice->start, slice->start + slice->counts, from, to);
        unsigned position = GPOINTER_TO_UINT(
            g_hash_table_lookup(positions, KEY(slice->context)));

        if (counts && !position) {
            struct runner runner = { { slice->context, slice->name },
                                     slice->priority,
                                     0 };

            position = g_array_append_val(runners, runner)->len;
            g_hash_table_insert(positions, KEY(slice->context), KEY(position));
        }
        if (counts) {
            g_array_index(runners, struct runner, position - 1).counts +=
                counts;
        }
    }
    g_array_sort(runners, by_falling_time);
    return runners;
}

static uint32_t hot_spot(struct history *history, uint32_t context, double from,
                         double to)
{
    g_autoptr(GHashTable) hits = g_hash_table_new(NULL, NULL);
    const struct slice *slice;
    uint32_t best = 0;
    unsigned most = 0;

    for (uint64_t age = 0; (slice = slice_after(history, age, from)); age++) {
        if (slice->context == context && slice->address && slice->start < to) {
            unsigned count = GPOINTER_TO_UINT(g_hash_table_lookup(
                                 hits, KEY(slice->address))) +
                             1;

            g_hash_table_insert(hits, KEY(slice->address), KEY(count));
            best = count > most ? slice->address : best;
            most = MAX(most, count);
        }
    }
    return best;
}

struct search {
    struct other wait, masked;
    double wait_counts, all_waits_counts, masked_counts;
    bool cut;
};

static void consider(struct search *search, const struct other *other,
                     uint32_t task, double from, double to, bool is_subject)
{
    const struct span *span = &other->span;
    double counts = overlap(span->start, span->end, from, to);

    /* A late job's sleep until its release was late for some other reason. */
    bool is_release =
        is_subject && span->value == IRTOS_REASON_SLEEP && span->start < from;

    if (span->kind == SPAN_GAP) {
        search->cut |= span->start <= to && span->end >= from;
    } else if (span->kind == SPAN_MASKED && counts > search->masked_counts) {
        search->masked = *other;
        search->masked_counts = counts;
    } else if (span->kind == SPAN_WAIT && span->context == task &&
               !is_release) {
        search->all_waits_counts += counts;
        if (counts > search->wait_counts) {
            search->wait = *other;
            search->wait_counts = counts;
        }
    }
}

static struct search search_others(struct history *history,
                                   const struct spans *spans, uint32_t task,
                                   double from, double to, bool is_subject)
{
    struct search search = { 0 };
    const struct span *open = spans_wait_of(spans, task);

    for (uint64_t left = MIN(history->other_count, OTHERS),
                  at = history->other_count - 1;
         left && history->others[at % OTHERS].span.end >= from;
         left--, at--, history->credit--) {
        consider(&search, &history->others[at % OTHERS], task, from, to,
                 is_subject);
    }
    if (open) {
        struct other other = describe_wait(history, spans, open);

        other.span.end = to;
        other.span.open = true;
        consider(&search, &other, task, from, to, is_subject);
    }
    return search;
}

/* False if nothing is known of that time. */
static bool find_step(struct history *history, const struct spans *spans,
                      struct step *step, double from, double to,
                      struct cause *cause)
{
    struct search search = search_others(history, spans, step->who.id, from, to,
                                         !cause->step_count);
    g_autoptr(GArray) runners = find_runners(history, from, to);
    const struct runner *rival = NULL;
    double own = 0, seen = 0;

    for (unsigned i = 0; i < runners->len; i++) {
        const struct runner *runner = &g_array_index(runners, struct runner, i);

        seen += runner->counts;
        if (runner->who.id == step->who.id) {
            own = runner->counts;
        } else if (!rival && runner->who.id != IRTOS_ID_IDLE) {
            rival = runner;
        }
    }

    double kept = rival ? MAX(seen - own - search.all_waits_counts, 0) : 0;
    double most = MAX(MAX(own, kept), search.all_waits_counts);

    cause->cut |= search.cut;
    if (search.masked_counts > most / 2) {
        step->kind = STEP_MASKED;
        step->other = search.masked.who;
        step->wait = search.masked.span;
        step->address = search.masked.span.address;
        step->counts = search.masked_counts;
    } else if (most == search.all_waits_counts) {
        step->kind = STEP_WAITED;
        step->other = search.wait.cause;
        step->wait = search.wait.span;
        step->address = search.wait.span.address;
        step->counts = search.wait_counts;
    } else if (most == own || !rival) {
        step->kind = STEP_RAN;
        step->address = hot_spot(history, step->who.id, from, to);
        step->counts = own;
    } else {
        step->kind = STEP_KEPT;
        step->other = rival->who;
        step->other_priority = rival->priority;
        step->address = hot_spot(history, rival->who.id, from, to);
        step->counts = rival->counts;
    }
    return step->counts;
}

static void follow(struct history *history, const struct spans *spans,
                   struct who task, double from, double to, struct cause *cause)
{
    while (cause->step_count < MAX_STEPS) {
        struct step *step = &cause->steps[cause->step_count];

        *step = (struct step){ .who = task,
                               .priority = spans_priority_of(spans, task.id) };
        if (!find_step(history, spans, step, from, to, cause)) {
            return;
        }
        cause->step_count++;
        if (step->kind != STEP_WAITED || !is_task(step->other) ||
            step->other.id == task.id) {
            return;
        }
        task = step->other;
        from = MAX(from, step->wait.start);
        to = MIN(to, step->wait.end);
    }
}

void history_explain(struct history *history, const struct spans *spans,
                     struct who task, double start, double end,
                     struct cause *cause)
{
    add_open_slice(history, spans);

    g_autoptr(GArray) runners = find_runners(history, start, end);
    unsigned listed = 0;

    *cause = (struct cause){ .start = start, .end = end };
    for (unsigned i = 0; i < runners->len; i++) {
        const struct runner *runner = &g_array_index(runners, struct runner, i);

        cause->seen_counts += runner->counts;
        if (runner->who.id != IRTOS_ID_IDLE && listed < MAX_RUNNERS) {
            cause->runners[listed].who = runner->who;
            cause->runners[listed++].counts = runner->counts;
        }
    }
    follow(history, spans, task, start, end, cause);
}

void history_explain_full(struct history *history, const struct spans *spans,
                          const struct span *refusal, struct cause *cause)
{
    struct queue *queue =
        entry_of(history->queues, refusal->object, sizeof *queue);
    struct pause pause = backlog_refuse(&queue->backlog, refusal->end);

    if (cause->step_count &&
        pause.messages <= cause->messages * (history->credit > 0 ? 1 : 1.25)) {
        return;
    }
    *cause = (struct cause){
        .messages = pause.messages,
        .start = pause.start,
        .end = pause.end,
        .step_count = 1,
        .steps[0] = { .kind = STEP_WAITED,
                      .who = who_is(spans, refusal->context),
                      .address = refusal->address,
                      .wait = *refusal },
    };
    cause->steps[0].wait.value = IRTOS_REASON_QUEUE;
    cause->steps[0].wait.was_full = true;
    add_open_slice(history, spans);
    if (is_task(queue->receiver)) {
        follow(history, spans, queue->receiver, cause->start, cause->end,
               cause);
    }
}

/* An owner may have spent most of the wait running, and still been held up. */
static void find_inverter(struct history *history, const struct spans *spans,
                          struct cause *cause)
{
    struct step *last = &cause->steps[cause->step_count - 1];
    double from = cause->start, to = cause->end;

    for (const struct step *step = cause->steps; step < last; step++) {
        from = MAX(from, step->wait.start);
        to = MIN(to, step->wait.end);
    }

    g_autoptr(GArray) runners = find_runners(history, from, to);
    struct search search =
        search_others(history, spans, last->who.id, from, to, false);

    for (unsigned i = 0; i < runners->len; i++) {
        const struct runner *runner = &g_array_index(runners, struct runner, i);

        /* What ran while the owner waited did not keep it from running. */
        if (is_task(runner->who) && runner->who.id != last->who.id &&
            runner->priority > cause->steps->priority &&
            runner->counts - search.all_waits_counts >=
                INVERSION_SHARE * (cause->end - cause->start)) {
            last->kind = STEP_KEPT;
            last->other = runner->who;
            last->other_priority = runner->priority;
            last->address = hot_spot(history, runner->who.id, from, to);
            last->counts = runner->counts;
            return;
        }
    }
}

static bool is_inversion(const struct cause *cause)
{
    const struct step *last = &cause->steps[cause->step_count - 1];

    return last->kind == STEP_KEPT && is_task(last->other) &&
           last->other_priority > cause->steps->priority;
}

bool history_explain_inversion(struct history *history,
                               const struct spans *spans,
                               const struct span *wait, struct cause *cause)
{
    history_explain(history, spans, who_is(spans, wait->context), wait->start,
                    wait->end, cause);
    if (cause->step_count < 2 || cause->steps->priority < 0) {
        return false;
    }
    if (!is_inversion(cause)) {
        find_inverter(history, spans, cause);
    }
    return is_inversion(cause);
}
