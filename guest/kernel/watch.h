/* SPDX-License-Identifier: MIT */
/*
 * What a build with MK_STATS or MK_TRACE does besides the accounting. Callers
 * test the option, so that other builds compile the calls and drop them.
 */
#ifndef MK_WATCH_H
#define MK_WATCH_H

#include <irtos/format.h>
#include <irtos/usage.h>

#include "options.h"

/*
 * Boundaries between slices. The port calls these, frozen, before it stores
 * the boundary's reading in StartClocks: nothing may come between a reading
 * and the return. So they only take note, and mk_watch_settle() does the work
 * before StartClocks next changes.
 */
void mk_watch_enter(const MK_ACCOUNT *irq_account);
void mk_watch_exit(void);
void mk_watch_switch(MK_TASK *old, MK_TASK *next);
void mk_watch_preempt(MK_TASK *old, MK_TASK *next); /* after the exit */
void mk_watch_settle(void);

/* Takes what a handler has used since its last run for one run. Frozen. */
void mk_watch_end_run(MK_IRQ *irq);

/* A task became ready, or stopped being so. */
void mk_watch_ready(MK_TASK *task);
void mk_watch_unready(MK_TASK *task);

/* Spans with IRQ off. */
extern MK_MASKED mk_longest_masked;
void mk_watch_masked(const void *address);
void mk_watch_masked_here(void);
void mk_watch_unmasked(void);

/* Traces an event at the present time. Anywhere. */
void mk_trace(unsigned id, const void *fields, size_t bytes, const char *text);

#define MK_TRACE_TEXT(name, text, ...)                                  \
    do {                                                                \
        if (MK_TRACE) {                                                 \
            struct irtos_##name fields = { __VA_ARGS__ };               \
            mk_trace(IRTOS_EVENT_##name, &fields, sizeof fields, text); \
        }                                                               \
    } while (0)

#define MK_TRACE_EVENT(name, ...) MK_TRACE_TEXT(name, NULL, __VA_ARGS__)

/* These trace at a time that is not before the last event's. Frozen. */
void mk_trace_at(uint64_t counts, unsigned id, const void *fields, size_t bytes,
                 const char *text);
void mk_trace_enter(uint64_t counts, uint8_t source);
void mk_trace_exit(uint64_t counts);
void mk_trace_switch(uint64_t counts, uint32_t task);

/* Sees that the line is sending what has been traced. From the tick. */
void mk_trace_tick(uint64_t counts);

/* Ends the trace at `counts`. Frozen. */
void mk_trace_stop(uint64_t counts);

#endif
