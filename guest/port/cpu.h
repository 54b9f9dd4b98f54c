/* SPDX-License-Identifier: MIT */
/*
 * The state that the port's switch and interrupt paths share with the kernel.
 * They load and store runs of it at once, so the order is part of the design.
 */
#ifndef MK_CPU_H
#define MK_CPU_H

#define MK_CPU_NEXT 0
#define MK_CPU_START_CLOCKS 4
#define MK_CPU_PREEMPT_COUNT 12
#define MK_CPU_CURRENT 40

#define MK_TASK_SP 72
#define MK_TASK_STACK_BASE 76
#define MK_TASK_LIBC 80

#define MK_SEMAPHORE_COUNT 16
#define MK_SEMAPHORE_FAST_LIMIT 20
#define MK_POOL_FREE 16
#define MK_QUEUE_COUNT 16

#ifndef __ASSEMBLER__

#include <irtos/interrupt.h>
#include <irtos/task.h>

/*
 * mk_cpu.preempt_count is three counters in one word, so that one test covers
 * every reason not to switch tasks.
 */
#define MK_PREEMPT_NESTING_MASK                                         \
    0xFFFFU                        /* handlers: this is MK_CountNesting \
                                    */
#define MK_PREEMPT_KERNEL 0x10000U /* mk_preempt_disable(), MK_IntDisable() */
#define MK_PREEMPT_LOCK 0x1000000U /* MK_SchedulerLock() */

struct mk_cpu {
    MK_TASK *next; /* the first ready task of the highest priority */

    /*
     * The paper's StartClocks: the count from which the owner is unbilled. The
     * clock adds a period for each reload that it notices, so the subtraction
     * of a later count never wraps.
     */
    uint32_t start_clocks;
    MK_ACCOUNT *owner; /* the task or handler that is being billed */

    uint32_t preempt_count; /* no switch unless this is 0 */
    uint32_t allowed;       /* the sources that may interrupt the owner */
    uint32_t enabled;       /* the sources that MK_IrqEnable() has turned on */
    volatile const uint16_t *counter;
    volatile uint32_t *controller;
    MK_IRQ *irqs; /* by falling priority */
    void **libc_slot;
    MK_TASK *current; /* running or interrupted; NULL before MK_Start() */

    /*
     * Priority p is ready: bit p % 32 of map[p / 32], and bit p / 32 of groups.
     * The first word is looked at first, so it needs no bit there.
     */
    uint32_t groups;
    uint32_t map[MK_PRIORITIES / 32];
    MK_TASK *ready[MK_PRIORITIES];
};

extern struct mk_cpu mk_cpu;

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
