/* SPDX-License-Identifier: MIT */
/*
 * The observer's own accounts, kept from events as the kernel keeps its. It
 * traces each event, and gives snapshots.
 */
#ifndef LEDGER_H
#define LEDGER_H

#include "view.h"

#define LEDGER_MAX_DEPTH 64

struct ledger {
    /* Set these, and leave the rest to ledger_init(). */
    struct encoder trace;
    uint32_t tick_counts, overhead_64ths, options;
    void (*on_window)(void *data); /* a load window has closed */
    void *data;

    uint64_t now;
    bool started, stopped;
    struct ledger_row *task;
    unsigned depth;

    /* The rest is ledger.c's own. */
    GHashTable *by_id, *groups_by_id;
    GQueue tasks, groups;
    struct ledger_row *ended, *last_owner;
    struct {
        struct ledger_row *row;
        uint64_t counts;
    } levels[LEDGER_MAX_DEPTH];
    uint64_t start, since, billed, window_end, sampled_tick;
    bool has_window;
    struct irtos_snapshot masked;
    uint64_t masked_start;
};

void ledger_init(struct ledger *ledger);
void ledger_clear(struct ledger *ledger);

/* `name` is copied. */
struct ledger_row *ledger_add(struct ledger *ledger, uint32_t id,
                              const char *name, int32_t priority);
struct ledger_row *ledger_find(const struct ledger *ledger, uint32_t id);
struct ledger_row *ledger_owner(const struct ledger *ledger);

/* Time never goes back. */
void ledger_advance(struct ledger *ledger, uint64_t counts);

/* An event of the trace happens now. It is accounted for, and traced. */
void ledger_take(struct ledger *ledger, enum irtos_event_id id,
                 const void *fields, const char *text);

#define LEDGER_TAKE(ledger, name, text, ...) \
    ledger_take(ledger, IRTOS_EVENT_##name,  \
                &(const struct irtos_##name){ __VA_ARGS__ }, text)

/* A span with IRQ off that is still under way. */
void ledger_note_masked(struct ledger *ledger, uint32_t counts,
                        uint32_t address);

/* A task that is ending will join the row that has the id `first`. */
void ledger_join(struct ledger *ledger, uint32_t task, uint32_t first);

struct view *ledger_view(const struct ledger *ledger);

/* The handler that has had most of the time of late, and its share. */
const struct ledger_row *ledger_busiest_handler(const struct ledger *ledger,
                                                double *share);

#endif
