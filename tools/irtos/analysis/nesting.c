/* SPDX-License-Identifier: MIT */
/* Pairing the beginnings and ends of the application's named spans. */
#include "nesting.h"

#include <inttypes.h>
#include <string.h>

#include "../base/base.h"

#define MAX_WARNINGS 5

struct habit {
    uint64_t begun, ended, left_open;
    bool recurses; /* a span has ended with a namesake inside it */
};

static struct habit *habit_of(const struct nesting *nesting, const char *name)
{
    struct habit *habit = g_hash_table_lookup(nesting->habits, name);

    if (!habit) {
        habit = g_new0(struct habit, 1);
        g_hash_table_insert(nesting->habits, (void *)name, habit);
    }
    return habit;
}

static struct habit *habit_at(const struct nesting *nesting,
                              const struct nest *nest, unsigned level)
{
    return habit_of(nesting, nest->levels[level].span.text);
}

struct nesting nesting_new(GHashTable *habits,
                           void (*emit)(void *data, const struct span *span),
                           void *data)
{
    return (struct nesting){ habits ? g_hash_table_ref(habits)
                                    : g_hash_table_new_full(NULL, NULL, NULL,
                                                            g_free),
                             !habits, emit, data };
}

static void pop(struct nesting *nesting, struct nest *nest, double counts,
                bool is_cut)
{
    struct span *span = &nest->levels[--nest->depth].span;

    span->end = counts;
    span->cut = is_cut;
    nesting->emit(nesting->data, span);
}

/* Ends those from `level` on, which the application has not. */
static void abandon(struct nesting *nesting, struct nest *nest, unsigned level,
                    double counts)
{
    while (nest->depth > level) {
        habit_at(nesting, nest, nest->depth - 1)->left_open +=
            nesting->is_learning;
        pop(nesting, nest, counts, true);
    }
}

/* The level that a new span takes, in location of any that will never end. */
static unsigned level_for(const struct nesting *nesting,
                          const struct nest *nest, const struct habit *habit)
{
    unsigned free = MIN(nest->depth, MAX_NESTED - 1);

    for (unsigned level = nesting->is_learning ? 0 : nest->depth; level--;) {
        const struct habit *open = habit_at(nesting, nest, level);

        if (!open->left_open || open->recurses) {
            break;
        }
        if (open == habit || (!open->ended && !habit->ended)) {
            free = level;
        }
    }
    return free;
}

void nesting_begin(struct nesting *nesting, struct nest *nest,
                   const struct span *call)
{
    struct habit *habit = habit_of(nesting, call->text);

    habit->begun += nesting->is_learning;
    abandon(nesting, nest, level_for(nesting, nest, habit), call->start);
    for (unsigned level = 0; level < nest->depth; level++) {
        nest->levels[level].has_namesake |=
            nest->levels[level].span.text == call->text;
    }
    nest->levels[nest->depth].span = *call;
    nest->levels[nest->depth].span.value = nest->depth;
    nest->levels[nest->depth++].has_namesake = false;
}

/* Ending a span also ends the spans that were left open inside it. */
void nesting_end(struct nesting *nesting, struct nest *nest,
                 const struct span *call)
{
    for (unsigned level = nest->depth; level--;) {
        if (nest->levels[level].span.text == call->text) {
            struct habit *habit = habit_of(nesting, call->text);

            if (nesting->is_learning) {
                habit->ended++;
                habit->recurses |= nest->levels[level].has_namesake;
            }
            abandon(nesting, nest, level + 1, call->end);
            pop(nesting, nest, call->end, false);
            return;
        }
    }
}

void nesting_close(struct nesting *nesting, struct nest *nest, double counts,
                   bool is_cut)
{
    while (nest->depth) {
        unsigned top = nest->depth - 1;

        if (is_cut && habit_at(nesting, nest, top)->ended &&
            !nest->levels[top].has_namesake) {
            pop(nesting, nest, counts, true);
        } else {
            abandon(nesting, nest, top, counts);
        }
    }
}

void nesting_warn(GHashTable *habits)
{
    g_autoptr(GList) names =
        g_list_sort(g_hash_table_get_keys(habits), (GCompareFunc)strcmp);
    unsigned count = 0;

    for (const GList *at = names; at; at = at->next) {
        const struct habit *habit = g_hash_table_lookup(habits, at->data);

        if (habit->left_open && !habit->recurses && ++count <= MAX_WARNINGS) {
            warn("the span \"%s\" was begun %" PRIu64
                 " time%s and ended %" PRIu64
                 "; give each %s an %s of the same name",
                 (const char *)at->data, habit->begun,
                 habit->begun == 1 ? "" : "s", habit->ended,
                 kernel_terms.span_begin, kernel_terms.span_end);
        }
    }
    if (count > MAX_WARNINGS) {
        warn("spans of %u more names were left open", count - MAX_WARNINGS);
    }
}
