/* SPDX-License-Identifier: MIT */
/*
 * The state that the kernel shares with the port and the board. A fast path
 * loads and stores runs of it at once, so the order is part of the design.
 */
#ifndef MK_CPU_H
#define MK_CPU_H

/* The bits of t_Blocked. */
#define MK_WAITING 1
#define MK_SUSPENDED 2
#define MK_THROTTLED 4
#define MK_ENDED 8
#define MK_RELAYED 16 /* with MK_WAITING: see struct mk_relay */

/*
 * mk_cpu.preempt_count has every reason not to switch tasks, so that one test
 * covers them all.
 */
#define MK_PREEMPT_NESTING_MASK 0xFFFF /* handlers: MK_CountNesting */
#define MK_PREEMPT_KERNEL 0x10000      /* counts mk_preempt_disable() */
#define MK_PREEMPT_KERNEL_MASK 0x3F0000
#define MK_PREEMPT_MASKED 0x400000 /* MK_IntDisable() */
#define MK_PREEMPT_LOCK 0x1000000  /* counts MK_SchedulerLock() */

/*
 * The board may be holding an interrupt back, and must be told when that can
 * end. Only in a handler, or under mk_preempt_disable().
 */
#define MK_PREEMPT_DEFERRED 0x800000

#ifndef __ASSEMBLER__

#include <irtos/interrupt.h>
#include <irtos/task.h>

#include "compiler.h"
#include "counter.h"

/* The ready tasks of one priority, if it has any. */
struct mk_level {
    MK_TASK *first;         /* of a ring */
    struct mk_level *lower; /* the next level that has any */
};

struct mk_cpu {
    MK_TASK *next; /* the first ready task of the highest priority */

    /*
     * The paper's StartClocks: the count from which the owner is uncharged. The
     * clock adds a period for each reload that it notices, so the subtraction
     * of a later count never wraps.
     */
    uint32_t start_clocks;
    MK_ACCOUNT *owner;      /* the task or handler that is being charged */
    uint32_t preempt_count; /* no switch unless this is 0 */
    MK_TASK *current;       /* running or interrupted; NULL before MK_Start() */

    /* The board's own four words, which an interrupt needs with those above. */
    volatile const void *counter;
    volatile uint32_t *controller;
    uint32_t enabled;
    MK_IRQ *first_irq;

    void **libc_slot;
    uint64_t zero_counts;     /* the time when this period's count shows 0 */
    MK_IRQ *irqs;             /* by falling priority */
    uint32_t overhead_counts; /* stats: of one interrupt, rounded */
    const uint32_t *end_stack_base; /* to name it after an overflow */
};

extern struct mk_cpu mk_cpu;

/* The span with IRQ off that the statistics are timing. */
struct mk_span {
    /* Two words for a fast path, which mk_board_init() fills in. */
    volatile const void *counter;
    volatile uint32_t *reload_flag;

    uint32_t longer_counts; /* one more than the longest so far */
    mk_counter_reading start;
    uintptr_t address;
};

extern struct mk_span mk_span;

static inline bool mk_in_handler(void)
{
    return mk_cpu.preempt_count & MK_PREEMPT_NESTING_MASK;
}

static inline bool mk_in_task(void)
{
    return mk_cpu.current && !mk_in_handler();
}

#endif
#endif
