/* SPDX-License-Identifier: MIT */
/*
 * The observer's statistics, kept from the events of a trace, which they pass
 * on. A kernel on a real board must keep the same figures itself, and
 * tests/observer/test_statistics.py compares the two.
 */
#ifndef STATISTICS_H
#define STATISTICS_H

#include "groups.h"

#define STATISTICS_MAX_DEPTH 64
#define STATISTICS_PAST_OWNERS 8

struct statistics {
    /* The caller sets these before statistics_init(). */
    struct encoder trace;
    uint32_t tick_counts, overhead_64ths, options;
    bool samples_only_tasks; /* a tick never finds a handler running */
    bool entry_keeps_mask;   /* an exception does not itself turn IRQ off */
    void (*on_window)(void *data); /* a load window has closed */
    void *data;

    /* The caller may read these. */
    uint64_t now;
    bool started, stopped;
    struct account *task; /* that runs, or that a handler has interrupted */
    unsigned depth;       /* of nested handlers */
    struct irtos_snapshot masked; /* the longest span with IRQ off */
    uint64_t masked_start;
    GHashTable *object_names; /* by address */

    /* The rest is this layer's own. */
    GHashTable *by_id;
    GQueue tasks;
    uint32_t next_id; /* above that of every task so far */
    struct groups groups;
    struct account *ended;
    struct account *last_owner; /* up to `boundary` */
    uint64_t last_entry; /* of `last_owner` if that is a handler, or else 0 */
    struct {
        uint64_t until;
        uint32_t id;
    } past_owners[STATISTICS_PAST_OWNERS]; /* a ring, by `boundaries` */
    uint64_t boundaries;
    struct account *unmaskable; /* the last such handler to run */
    uint64_t unmaskable_exit;
    struct {
        struct account *account;
        uint64_t entry, counts;
    } levels[STATISTICS_MAX_DEPTH];
    uint64_t start, boundary, charged, window_end, sampled_tick;
    bool has_window;
};

static inline uint64_t statistics_window(const struct statistics *statistics)
{
    return statistics->trace.timer_hz / 10;
}

void statistics_init(struct statistics *statistics);
void statistics_clear(struct statistics *statistics);

/* Returns the account of `id`, which is new unless there was one. */
struct account *statistics_add(struct statistics *statistics, uint32_t id,
                               const char *name, int32_t priority);
struct account *statistics_find(const struct statistics *statistics,
                                uint32_t id);

/* The innermost handler, or else `task`. */
struct account *statistics_owner(const struct statistics *statistics);

/* Charges the owner up to `counts`. Time never goes back. */
void statistics_advance(struct statistics *statistics, uint64_t counts);

/* Accounts for an event of the trace at `now`, and passes the event on. */
void statistics_take(struct statistics *statistics, enum irtos_event_id id,
                     const void *fields, const char *text);

#define STATISTICS_TAKE(statistics, name, text, ...) \
    statistics_take(statistics, IRTOS_EVENT_##name,  \
                    &(const struct irtos_##name){ __VA_ARGS__ }, text)

/*
 * A span with IRQ off, up to now. `at_vector` if an interrupt's entry began it.
 */
void statistics_note_masked(struct statistics *statistics, uint32_t counts,
                            uint32_t address, bool at_vector);

/* As it ends, `task` will join the row of ended tasks with `group_id`. */
void statistics_join(struct statistics *statistics, uint32_t task,
                     uint32_t group_id);

#endif
