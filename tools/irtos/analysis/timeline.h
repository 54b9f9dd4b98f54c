/* SPDX-License-Identifier: MIT */
/* What happened when: a recording's trace as spans, beside its snapshots. */
#ifndef TIMELINE_H
#define TIMELINE_H

#include "usage.h"

enum span_kind {
    SPAN_RUN,    /* a slice */
    SPAN_IRQ,    /* from vector to return, with what nests inside */
    SPAN_WAIT,   /* text: for what */
    SPAN_JOB,    /* from release to end; value: its CPU time */
    SPAN_MISSED, /* the same, but late */
    SPAN_MARK,   /* text and value: the application's */
    SPAN_GAP,    /* events were lost, or never sent */
};

struct span {
    double start, end; /* in counts on the kernel's clock */
    enum span_kind kind;
    uint32_t context;
    uint32_t value;
    const char *text; /* interned, valid UTF-8, or NULL */
};

struct timeline_sink {
    /* The context's label is interned, or NULL if the trace has lost it. */
    void (*span)(void *data, const struct span *span, const char *label);
    void (*snapshot)(void *data, const struct snapshot *snapshot); /* or NULL */
    void *data;
};

/*
 * Reads a recording twice: into `usage`, and then into the sink. Spans are cut
 * to the last measurement. Returns the contexts' names, by id.
 */
GHashTable *timeline_read(const char *path, struct usage *usage,
                          const struct timeline_sink *sink);

#endif
