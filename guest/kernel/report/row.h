/* SPDX-License-Identifier: MIT */
/* The rows of a snapshot: those of live contexts, and of ended tasks. */
#ifndef MK_ROW_H
#define MK_ROW_H

#include "packet.h"

/* What is sent of a context, copied so that a task may end while it goes. */
struct mk_row {
    MK_USAGE usage;
    char name[IRTOS_MAX_TEXT_BYTES + 1];
    int32_t irq_priority;
    struct mk_wide_task
        task; /* but for stack_used_bytes, and what `usage` has */
};

/* A context that had `totals` at the time `counts`. Preemption is off. */
void mk_row_fill(struct mk_row *row, const MK_ACCOUNT *account,
                 const MK_TOTALS *totals, uint64_t counts);

/* Ended tasks of one name, added up. It changes only with preemption off. */
struct mk_ended_row {
    struct mk_row row;
    struct mk_wide_lives lives;
    uint64_t window_counts; /* used in the load window under way */
};

extern struct mk_ended_row mk_ended_rows[MK_ENDED_ROWS];
extern uint32_t mk_ended_row_count;

/* Counts as a share of the window, given the share of one as a 32.32 number. */
static inline uint32_t mk_load_ppm(uint64_t counts, uint64_t ppm_per_count)
{
    return (counts * ppm_per_count + (1U << 31)) >> 32;
}

/* Once the live tasks have their loads. Preemption is off. */
void mk_ended_close_window(uint64_t ppm_per_count);

#endif
