/* SPDX-License-Identifier: MIT */
/*
 * The worst of what befell each context, gathered in one pass over the trace.
 */
#include "incidents.h"

#include "../base/base.h"

/* Shorter ones are everyday. */
#define STARVED_SECONDS 0.02
#define INVERSION_SECONDS 50e-6
#define FULL_SECONDS 1e-3
#define CIRCLE_SECONDS 0.02 /* a time-out may soon break it */

#define MAX_INCIDENTS 4096

static void *key_of(enum incident_kind kind, uint32_t id)
{
    return (void *)((uintptr_t)id << 8 | kind);
}

/* NULL if there are too many. */
static struct incident *incident_of(struct incidents *incidents,
                                    enum incident_kind kind,
                                    const struct span *span)
{
    uint32_t id = span->context;
    const char *queue = kind >= INCIDENT_FULL ? span->text : NULL;
    struct incident *first =
        g_hash_table_lookup(incidents->by_key, key_of(kind, id));
    struct incident *incident = first;

    while (incident && incident->queue != queue) {
        incident = incident->next;
    }
    if (!incident && incidents->all->len < MAX_INCIDENTS) {
        incident = g_new0(struct incident, 1);
        incident->kind = kind;
        incident->queue = queue;
        incident->next = first;
        incident->who = who_is(incidents->spans, id);
        g_ptr_array_add(incidents->all, incident);
        g_hash_table_insert(incidents->by_key, key_of(kind, id), incident);
    }
    return incident;
}

static void note(struct incidents *incidents, enum incident_kind kind,
                 const struct span *span)
{
    struct incident *incident = incident_of(incidents, kind, span);
    double start =
        MAX(span->start, kind == INCIDENT_MISSED ? 0 : incidents->start);

    if (incident) {
        incident->times++;
        if (history_is_worth(incidents->history, span->end - start,
                             &incident->worst)) {
            history_explain(incidents->history, incidents->spans, incident->who,
                            start, span->end, &incident->worst);
            incident->worst.cut |= span->cut;
            incident->open = span->open;
        }
    }
}

static void note_mutex_wait(struct incidents *incidents,
                            const struct span *wait)
{
    struct cause cause;
    struct incident *incident =
        history_explain_inversion(incidents->history, incidents->spans, wait,
                                  &cause)
            ? incident_of(incidents, INCIDENT_INVERSION, wait)
            : NULL;

    if (incident) {
        incident->times++;
        if (wait->end - wait->start >
            incident->worst.end - incident->worst.start) {
            incident->worst = cause;
        }
    }
}

static void note_refusal(struct incidents *incidents,
                         const struct span *refusal)
{
    struct incident *incident =
        incident_of(incidents, INCIDENT_REFUSED, refusal);

    if (incident) {
        incident->times++;
        history_explain_full(incidents->history, incidents->spans, refusal,
                             &incident->worst);
    }
}

/* The steps are the circle: each waits for a mutex that the next holds. */
static void note_deadlock(struct incidents *incidents,
                          const struct span *refusal)
{
    struct incident *incident =
        incident_of(incidents, INCIDENT_DEADLOCK, refusal);

    if (!incident || incident->times++) {
        return;
    }

    struct cause *cause = &incident->worst;

    *cause = (struct cause){ .start = refusal->start, .end = refusal->end };
    incident->open = refusal->kind == SPAN_WAIT;
    for (const struct span *wait = refusal;
         wait && cause->step_count < MAX_STEPS;) {
        uint32_t owner = spans_owner_of(incidents->spans, wait->object);

        cause->steps[cause->step_count++] = (struct step){
            .kind = STEP_WAITED,
            .other = who_is(incidents->spans, owner),
            .address = wait->address,
            .wait = *wait,
        };
        wait = owner == refusal->context
                   ? NULL
                   : spans_wait_of(incidents->spans, owner);
    }
}

static void note_job(struct incidents *incidents, const struct span *job)
{
    double *release =
        entry_of(incidents->releases, job->context, sizeof *release);

    *release = job->start;
    if (job->kind == SPAN_MISSED) {
        note(incidents, INCIDENT_MISSED, job);
    }
}

static void take_span(void *data, const struct span *span)
{
    struct incidents *incidents = data;
    double seconds =
        (span->end - MAX(span->start, incidents->start)) / incidents->timer_hz;

    history_add(incidents->history, incidents->spans, span);
    if (span->kind == SPAN_WAIT) {
        standstill_add_wait(incidents->standstill, incidents->spans, span);
    }
    if (span->kind == SPAN_JOB || span->kind == SPAN_MISSED) {
        note_job(incidents, span);
    } else if (span->kind == SPAN_READY && seconds >= STARVED_SECONDS) {
        note(incidents, INCIDENT_STARVED, span);
    } else if (span->kind == SPAN_WAIT && span->was_held &&
               seconds >= INVERSION_SECONDS) {
        note_mutex_wait(incidents, span);
    } else if (span->kind == SPAN_WAIT && span->was_full &&
               seconds >= FULL_SECONDS) {
        note(incidents, INCIDENT_FULL, span);
    } else if (span->kind == SPAN_REFUSAL) {
        note_refusal(incidents, span);
    } else if (span->kind == SPAN_DEADLOCK) {
        note_deadlock(incidents, span);
    } else if (span->kind == SPAN_GAP && !incidents->has_gap) {
        incidents->has_gap = true;
        incidents->first_gap = *span;
    }
}

static void join_ended(struct incidents *incidents, struct incident *mine)
{
    for (unsigned i = 0; i < incidents->all->len; i++) {
        struct incident *other = incidents->all->pdata[i];

        if (other->ended && other->kind == mine->kind &&
            other->who.name == mine->who.name && other->queue == mine->queue) {
            other->times += mine->times;
            if (mine->worst.end - mine->worst.start >
                other->worst.end - other->worst.start) {
                other->worst = mine->worst;
            }
            g_ptr_array_remove(incidents->all, mine);
            return;
        }
    }
    mine->ended = true;
}

static void end_instance(void *data, uint32_t id)
{
    struct incidents *incidents = data;

    g_hash_table_remove(incidents->releases, KEY(id));
    standstill_forget_task(incidents->standstill, id);
    for (int kind = INCIDENT_DEADLOCK; kind <= INCIDENT_REFUSED; kind++) {
        struct incident *next =
            g_hash_table_lookup(incidents->by_key, key_of(kind, id));

        g_hash_table_remove(incidents->by_key, key_of(kind, id));
        while (next) {
            struct incident *mine = next;

            next = g_steal_pointer(&mine->next);
            join_ended(incidents, mine);
        }
    }
}

static void new_object(void *data, uint32_t address)
{
    struct incidents *incidents = data;

    history_forget(incidents->history, address);
    standstill_forget_object(incidents->standstill, address);
}

static void restart(void *data, double counts)
{
    struct incidents *incidents = data;

    g_hash_table_remove_all(incidents->by_key);
    g_ptr_array_set_size(incidents->all, 0);
    incidents->has_gap = false;
    incidents->start = counts;
}

static void begin_run(struct incidents *incidents)
{
    incidents->history = history_new();
    incidents->standstill = standstill_new();
    incidents->spans =
        spans_new(&(struct spans_sink){ .span = take_span,
                                        .end_instance = end_instance,
                                        .restart = restart,
                                        .new_object = new_object,
                                        .data = incidents },
                  0);
    g_hash_table_remove_all(incidents->releases);
    restart(incidents, 0);
}

static void end_run(struct incidents *incidents)
{
    history_free(incidents->history);
    standstill_free(incidents->standstill);
    spans_free(incidents->spans);
}

struct incidents *incidents_new(void)
{
    struct incidents *incidents = g_new0(struct incidents, 1);

    incidents->all = g_ptr_array_new_with_free_func(g_free);
    incidents->by_key = g_hash_table_new(NULL, NULL);
    incidents->releases = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    incidents->timer_hz = 1;
    begin_run(incidents);
    return incidents;
}

void incidents_free(struct incidents *incidents)
{
    end_run(incidents);
    g_ptr_array_unref(incidents->all);
    g_hash_table_unref(incidents->by_key);
    g_hash_table_unref(incidents->releases);
    g_free(incidents);
}

void incidents_take_packet(void *data, const struct packet *packet)
{
    struct incidents *incidents = data;

    if (packet->new_run) {
        end_run(incidents);
        begin_run(incidents);
    }
    if (packet->header->stream_id == IRTOS_STREAM_TRACE) {
        incidents->timer_hz = packet->header->timer_hz;
        spans_take_packet(incidents->spans, packet);
    }
}

/* Whether the task's wait for a lock was the one to close a circle of those. */
static bool closes_circle(const struct spans *spans, const struct span *first)
{
    const struct span *wait = first;

    for (unsigned i = 0;
         i < MAX_STEPS && wait && wait->was_held && wait->start <= first->start;
         i++) {
        uint32_t owner = spans_owner_of(spans, wait->object);

        if (owner == first->context) {
            return true;
        }
        wait = spans_wait_of(spans, owner);
    }
    return false;
}

/* Another kernel does not refuse such a wait, so the tasks are left in it. */
static void find_circles(struct incidents *incidents,
                         const struct snapshot *last)
{
    double end = snapshot_end_counts(&last->head);

    FOR_EACH_CONTEXT(row, last) {
        const struct span *wait =
            spans_wait_of(incidents->spans, row->totals.context);

        if (wait && end - wait->start >= CIRCLE_SECONDS * incidents->timer_hz &&
            closes_circle(incidents->spans, wait)) {
            struct span whole = *wait;

            whole.end = end;
            note_deadlock(incidents, &whole);
        }
    }
}

void incidents_finish(struct incidents *incidents, const struct snapshot *last)
{
    double end = last ? snapshot_end_counts(&last->head) : 0;

    if (last && snapshot_is_foreign(last)) {
        find_circles(incidents, last);
    }
    spans_finish(incidents->spans, end);
    if (!last) {
        return;
    }

    /* A job that never ended has no event. */
    FOR_EACH_CONTEXT(context, last) {
        uint32_t id = context->totals.context;
        const double *release =
            g_hash_table_lookup(incidents->releases, KEY(id));
        double tick = last->head.tick_counts;
        struct span job = {
            .start = release ? *release + tick * context->jobs.period_ticks
                             : incidents->start,
            .end = end,
            .context = id,
            .open = true,
        };

        if (context->jobs.missed && spans_name_of(incidents->spans, id) &&
            (!incidents->has_gap || incidents->first_gap.start >= end) &&
            job.end - job.start >= tick * context->jobs.deadline_ticks) {
            note(incidents, INCIDENT_MISSED, &job);
        }
    }
}
