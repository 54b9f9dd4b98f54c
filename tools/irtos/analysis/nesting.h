/* SPDX-License-Identifier: MIT */
/*
 * Pairing the beginnings and ends of the application's named spans.
 *
 * A span that begins while one of its name is open is either recursion, or
 * follows one that was never ended. Only the rest of the trace tells which. So
 * a first pass learns each name's habits, and a second pass draws by them.
 */
#ifndef NESTING_H
#define NESTING_H

#include "spans.h"

#define MAX_NESTED 16

/* The open spans of one context, outermost first. */
struct nest {
    unsigned depth;
    struct {
        struct span span;
        bool has_namesake; /* a namesake has begun inside this span */
    } levels[MAX_NESTED];
};

struct nesting {
    GHashTable *habits; /* by interned name */
    bool is_learning;
    void (*emit)(void *data, const struct span *span);
    void *data;
};

/* `habits` are those of the first pass, or NULL for that pass itself. */
struct nesting nesting_new(GHashTable *habits,
                           void (*emit)(void *data, const struct span *span),
                           void *data);

/* `call` is an instant of the kind SPAN_NAMED. */
void nesting_begin(struct nesting *nesting, struct nest *nest,
                   const struct span *call);
void nesting_end(struct nesting *nesting, struct nest *nest,
                 const struct span *call);

/* Ends all. If the trace `is_cut` there, they might have ended in good time. */
void nesting_close(struct nesting *nesting, struct nest *nest, double counts,
                   bool is_cut);

/* Warns of the names whose spans were left open. */
void nesting_warn(GHashTable *habits);

#endif
