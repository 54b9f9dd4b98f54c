/* SPDX-License-Identifier: MIT */
/* What the report stream says: the latest snapshot, and how the run ended. */
#ifndef SNAPSHOT_H
#define SNAPSHOT_H

#include <irtos/usage.h>

#include "decoder.h"

struct context {
    char *name;  /* valid UTF-8 */
    char *label; /* the name, with more if another row has that name too */
    struct irtos_context totals;
    bool has_state, has_own_priority; /* whether the next two are known */
    struct irtos_task task;           /* for a task, live or ended */
    struct irtos_own_priority own_priority;
    struct irtos_jobs jobs;           /* unless period_ticks is 0 */
    struct irtos_interrupt interrupt; /* for MK_KIND_ISR */
    struct irtos_lives lives;         /* for IRTOS_KIND_ENDED_TASK */
};

struct snapshot {
    struct irtos_snapshot head;
    uint64_t masked_start; /* of the head's longest span, or 0 if unknown */
    uint32_t timer_hz;
    unsigned version; /* of the format in which the kernel sent it */
    GArray *contexts; /* of struct context; their counts add up to elapsed */
    GArray *ended;    /* the same, for the tasks in the "ended" row */

    /* Of the run, with one for each packet that is known to be missing. */
    uint64_t lost_events;
    bool trace_is_cut; /* so that there may be any number more */
};

/* With no rows. A row's texts are freed with the snapshot. */
struct snapshot *snapshot_new(const struct irtos_snapshot *head);
void snapshot_free(struct snapshot *snapshot);

/* The instant of a snapshot, on the kernel's clock. */
static inline uint64_t snapshot_end_counts(const struct irtos_snapshot *head)
{
    return head->start + head->elapsed;
}

static inline bool snapshot_is_observed(const struct snapshot *snapshot)
{
    return snapshot->head.options & IRTOS_OPTION_OBSERVED;
}

/* Whether it is of firmware that keeps no accounts of its own. */
static inline bool snapshot_is_foreign(const struct snapshot *snapshot)
{
    return snapshot_is_observed(snapshot) &&
           !(snapshot->head.options & IRTOS_OPTION_STATS);
}

static inline bool snapshot_has_masks(const struct snapshot *snapshot)
{
    return snapshot->head.options & (IRTOS_OPTION_STATS | IRTOS_OPTION_MASKS);
}

/* Whether there are times ready, and handlers' longest runs. */
static inline bool snapshot_has_statistics(const struct snapshot *snapshot)
{
    return snapshot->head.options & IRTOS_OPTION_STATS ||
           snapshot_is_foreign(snapshot);
}

#define FOR_EACH_ROW(variable, rows)                                     \
    for (const struct context *variable =                                \
             (const struct context *)(rows)->data;                       \
         variable &&                                                     \
         variable != (const struct context *)(rows)->data + (rows)->len; \
         (variable)++)

#define FOR_EACH_CONTEXT(variable, snapshot) \
    FOR_EACH_ROW(variable, (snapshot)->contexts)

/* What moved the guest's clock. */
enum time_kind {
    TIME_UNKNOWN, /* a capture, perhaps from a board */
    TIME_INSTRUCTIONS,
    TIME_CYCLES,
};

/* NULL for TIME_UNKNOWN. */
const char *time_kind_name(enum time_kind kind);
enum time_kind time_kind_named(const char *name);

/* What tells whether all of a run has come. */
struct parts {
    uint64_t packets[2];     /* by stream */
    bool has_begin, has_end; /* the recorder's */
    struct irtos_recording_end end;
    bool is_stale; /* report packets were lost since the last whole snapshot */
    bool exit_is_due; /* the kernel has begun its last snapshot */
    bool stop_is_due, trace_has_stop, trace_has_places;
    uint64_t trace_end_counts;
    uint64_t last_irq_counts[IRTOS_ID_SPURIOUS + 1]; /* by source */
};

struct symbols;

struct usage {
    struct snapshot *snapshot; /* the last whole one, or NULL */
    struct snapshot *partial;
    uint64_t snapshots;
    uint32_t timer_hz;     /* of the last packet */
    char *masked_location; /* "function (file:line)", or NULL if unknown */

    bool exited;
    struct irtos_exit exit;
    struct parts parts;

    /* The fields from here on last when the guest starts again. */

    enum time_kind time;
    char *board_name, *kernel_name; /* NULL if that is not known */
    unsigned old_format; /* that the kernel sends, or 0 for the latest */
    struct losses losses;
    uint64_t earlier_runs;

    /*
     * Unless NULL, a failure or a broken limit may be lost, as this clause
     * says.
     */
    const char *missing;
    bool time_is_missing; /* the recording had its kind */

    /* The latest fault. */
    char *fault_cause; /* NULL if there was none */
    char *fault_context;
    char *fault_location;
    const char
        *fault_caller; /* the application's location, if that is another */
    struct irtos_fault fault;
    uint64_t fault_run; /* how many runs came before the fault's */

    /* Where a run that did not end well was last. NULL if that is not known. */
    char *last_context;
    GArray *backtrace; /* of addresses, innermost first */

    /* The analysis layer's, or NULL. See findings.h and nesting.h. */
    GArray *findings, *stuck;
    GHashTable *span_habits;

    /* See locations.h. */
    const struct symbols *symbols;
    GHashTable *locations;
    const GArray *frames;     /* of struct frame_row, or NULL */
    GHashTable *library_code; /* the addresses that a recording says are so */

    /* The first failure: see ending.h. */
    char *failure; /* NULL if there was none */
    enum irtos_failure_kind failure_kind;

    /* Unless NULL, this is shown each earlier run before it is forgotten. */
    void (*on_earlier_run)(void *data, const struct usage *usage);
    void *on_earlier_run_data;
};

/* A packet_handler for a struct usage that starts out as zeros. */
void usage_take_packet(void *data, const struct packet *packet);
void usage_clear(struct usage *usage);

const struct context *snapshot_find(const struct snapshot *snapshot,
                                    uint32_t id);

/* The label of a context that may have ended since. */
const char *snapshot_name(const struct snapshot *snapshot, uint32_t id);

#endif
