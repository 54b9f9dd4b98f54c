/* SPDX-License-Identifier: MIT */
/* What happened when: a recording's trace as spans, beside its snapshots. */
#ifndef TIMELINE_H
#define TIMELINE_H

#include "spans.h"

struct timeline_sink {
    /*
     * A span's contexts are lanes. The label is interned, or NULL if the trace
     * has lost the name. No two queues or mutexes have the same text.
     */
    void (*span)(void *data, const struct span *span, const char *label);
    void (*snapshot)(void *data, const struct snapshot *snapshot); /* or NULL */
    void *data;
};

/*
 * Reads a recording twice: into `usage` with its findings, and then into the
 * sink. Spans are cut to the last measurement. Returns the contexts' names, by
 * id.
 */
GHashTable *timeline_read(const char *path, struct usage *usage,
                          const struct timeline_sink *sink);

#endif
