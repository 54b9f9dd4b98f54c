/* SPDX-License-Identifier: MIT */
/*
 * From trace events to spans, in one pass and constant memory for each context.
 */
#ifndef SPANS_H
#define SPANS_H

#include "usage.h"

#define NO_CONTEXT UINT32_MAX

enum span_kind {
    SPAN_RUN,    /* a slice; address: where an interrupt cut the slice */
    SPAN_IRQ,    /* from vector to return, with what nests inside */
    SPAN_WAIT,   /* text: for what; value: an irtos_reason; other: the waker */
    SPAN_READY,  /* while another task ran; other: the waker */
    SPAN_JOB,    /* from release to end; value: its CPU time */
    SPAN_MISSED, /* the same, but late */
    SPAN_MASKED, /* with IRQ off */
    SPAN_OWNER,  /* of the mutex in text and object */
    SPAN_NAMED,  /* text: the application's; value: how deep it nests */
    SPAN_INSTANCE, /* of a task, as far as its waits are known */
    SPAN_GAP,      /* events were lost, or never sent */

    /* The rest are instants. */
    SPAN_MARK,     /* text and value: the application's */
    SPAN_CONSOLE,  /* text */
    SPAN_REFUSAL,  /* by the queue in text and object */
    SPAN_DEADLOCK, /* at the mutex in text and object */
    SPAN_DEPTH,    /* value: the messages in that queue, from now on */
    SPAN_VALUE,    /* text and value: the application's, which is signed */
    SPAN_PIN,      /* text: its name; object: its number; value: its level */
};

struct span {
    double start, end; /* in counts on the kernel's clock */
    enum span_kind kind;
    uint32_t context;
    uint32_t value;
    const char *text; /* interned, valid UTF-8, or NULL */
    uint32_t other, object;
    uint32_t address; /* in the code, or 0 */
    bool cut;         /* by a gap, so that it lasted at least this long */
    bool open;        /* the run ended first */

    /* As a wait began: it was for room in a queue, or for a task to let go. */
    bool was_full, was_held;
};

struct spans_sink {
    void (*span)(void *data, const struct span *span);

    /* These four callbacks may be NULL. A name is interned. */
    void (*begin_instance)(void *data, uint32_t id, const char *name);
    void (*end_instance)(void *data, uint32_t id);
    void (*restart)(void *data,
                    double counts); /* the measurement begins anew */
    void (*new_object)(void *data, uint32_t address);
    bool wants_console;
    void *data;

    /* What an earlier pass has learnt of the named spans, or NULL. */
    GHashTable *habits;
};

struct spans;

/* A handler's run ends `overhead` counts after the kernel's reading. */
struct spans *spans_new(const struct spans_sink *sink, double overhead);

/* Of the trace. */
void spans_take_packet(struct spans *spans, const struct packet *packet);

/* Ends what is under way, with a gap up to `end` if the trace stops short. */
void spans_finish(struct spans *spans, double end);
void spans_free(struct spans *spans);

/* See nesting.h. The caller gets a reference. */
GHashTable *spans_habits(const struct spans *spans);

/* How things stand, for a sink. NULL, NO_CONTEXT or -1 if that is not known. */
struct span spans_slice_so_far(const struct spans *spans);
const struct span *spans_wait_of(const struct spans *spans, uint32_t task);
uint32_t spans_owner_of(const struct spans *spans, uint32_t mutex);
const char *spans_name_of(const struct spans *spans, uint32_t context);
int spans_priority_of(const struct spans *spans, uint32_t task);

/* What a wait for an enum irtos_reason is for, such as "queue". */
const char *spans_reason_name(unsigned reason);

#endif
