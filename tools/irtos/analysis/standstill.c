/* SPDX-License-Identifier: MIT */
/* Whether the firmware had come to a stop by the end of its run. */
#include "standstill.h"

#include "../base/base.h"

/*
 * A stuck task has waited this many times as long as any did for that object.
 */
#define UNUSUAL 2

/* The kernel's own, which are there whether or not the application gets on. */
static const char *const kernel_contexts[] = { "tick",    "report", "spurious",
                                               "monitor", "timers", NULL };

struct waits {
    double longest_counts; /* of those that have ended */
    bool by_handler;       /* an interrupt has ended one */
};

struct standstill {
    GHashTable *objects; /* of struct waits */
    GHashTable *woken;   /* a set of tasks */
    GArray *stuck;
};

struct standstill *standstill_new(void)
{
    struct standstill *standstill = g_new(struct standstill, 1);

    *standstill = (struct standstill){
        g_hash_table_new_full(NULL, NULL, NULL, g_free),
        g_hash_table_new(NULL, NULL),
        g_array_new(FALSE, FALSE, sizeof(struct stuck_task)),
    };
    return standstill;
}

void standstill_free(struct standstill *standstill)
{
    g_hash_table_unref(standstill->objects);
    g_hash_table_unref(standstill->woken);
    g_array_unref(standstill->stuck);
    g_free(standstill);
}

void standstill_add_wait(struct standstill *standstill,
                         const struct spans *spans, const struct span *wait)
{
    double counts = wait->end - wait->start;

    if (!wait->open) {
        g_hash_table_add(standstill->woken, KEY(wait->context));
    }
    if (!wait->object || wait->value < IRTOS_REASON_JOIN) {
        return;
    }

    struct waits *waits =
        entry_of(standstill->objects, wait->object, sizeof *waits);

    if (!wait->open) {
        waits->longest_counts = MAX(waits->longest_counts, counts);
        waits->by_handler |= wait->other < IRTOS_ID_ENDED;
    } else if (!waits->by_handler && counts > UNUSUAL * waits->longest_counts &&
               !g_strv_contains(kernel_contexts,
                                spans_name_of(spans, wait->context) ?: "")) {
        struct stuck_task task = { who_is(spans, wait->context), *wait,
                                   g_hash_table_contains(standstill->woken,
                                                         KEY(wait->context)) };

        g_array_append_val(standstill->stuck, task);
    }
}

void standstill_forget_task(struct standstill *standstill, uint32_t id)
{
    g_hash_table_remove(standstill->woken, KEY(id));
}

void standstill_forget_object(struct standstill *standstill, uint32_t address)
{
    g_hash_table_remove(standstill->objects, KEY(address));
}

/* The application's handlers, and its tasks that are not suspended. */
static unsigned count_active(const struct snapshot *last)
{
    unsigned count = 0;

    FOR_EACH_CONTEXT(row, last) {
        count += !g_strv_contains(kernel_contexts, row->name) &&
                 (row->totals.kind == MK_KIND_ISR ||
                  (row->totals.kind == MK_KIND_TASK &&
                   row->task.state != MK_TASK_SUSPENDED));
    }
    return count;
}

/*
 * Either nothing is left that could end the waits, or tasks that used to get on
 * wait side by side. A task that has only ever waited may wait for a rare
 * event.
 */
const GArray *standstill_find(const struct standstill *standstill,
                              const struct snapshot *last)
{
    const GArray *stuck = standstill->stuck;
    bool any_woken = false;

    for (unsigned i = 0; i < stuck->len; i++) {
        any_woken |= g_array_index(stuck, struct stuck_task, i).was_woken;
    }
    return (stuck->len && stuck->len >= count_active(last)) ||
                   (stuck->len > 1 && any_woken)
               ? stuck
               : NULL;
}
