/* SPDX-License-Identifier: MIT */
/*
 * The state that the port's switch and interrupt paths share with the kernel.
 * They load and store runs of it at once, so the order is part of the design.
 */
#ifndef MK_CPU_H
#define MK_CPU_H

#define MK_CPU_NEXT 0
#define MK_CPU_START_CLOCKS 4
#define MK_CPU_OWNER 8
#define MK_CPU_PREEMPT_COUNT 12
#define MK_CPU_CURRENT 16
#define MK_CPU_COUNTER 20
#define MK_CPU_CONTROLLER 24
#define MK_CPU_ENABLED 28
#define MK_CPU_FIRST_IRQ 32
#define MK_CPU_LIBC_SLOT 36
#define MK_CPU_ZERO_COUNTS 40
#define MK_CPU_IRQS 48
#define MK_CPU_OVERHEAD 52

/* A task and an interrupt source each begin with their account. */
#define MK_ACCOUNT_COUNTS 0
#define MK_ACCOUNT_INTERRUPTIONS 8
#define MK_ACCOUNT_DEPARTURES 16
#define MK_ACCOUNT_ID 68

#define MK_TASK_SP 72
#define MK_TASK_STACK_BASE 76
#define MK_TASK_LIBC 80
#define MK_TASK_NEXT 84
#define MK_TASK_PREV 88
#define MK_TASK_LEVEL 92
#define MK_TASK_MAP_WORD 96
#define MK_TASK_MAP_BIT 100
#define MK_TASK_BLOCKED 104
#define MK_TASK_TURN_START 108
#define MK_TASK_PREEMPTIONS 112
#define MK_TASK_IRQ_STOPS 120
#define MK_TASK_IRQ_STARTS 128
#define MK_TASK_RUNNABLE_COUNTS 136

#define MK_LEVEL_FIRST 0
#define MK_LEVEL_LOWER 4

#define MK_IRQ_BIT 72
#define MK_IRQ_ENTRY_COUNT 76
#define MK_IRQ_NEXT 80
#define MK_IRQ_ARGUMENT 84
#define MK_IRQ_HANDLER 88
#define MK_IRQ_ALLOWED 92
#define MK_IRQ_ONESHOT_BIT 96
#define MK_IRQ_LEVEL_BIT 100
#define MK_IRQ_RUN_COUNTS 104
#define MK_IRQ_RUN_INTERRUPTIONS 108
#define MK_IRQ_LONGEST_RUN 112

#define MK_SEMAPHORE_COUNT 16
#define MK_SEMAPHORE_FAST_LIMIT 20
#define MK_POOL_FREE 16
#define MK_QUEUE_COUNT 16
#define MK_QUEUE_CAPACITY 20
#define MK_QUEUE_MESSAGE_BYTES 24
#define MK_QUEUE_READ 28
#define MK_QUEUE_WRITE 32
#define MK_QUEUE_START 36
#define MK_QUEUE_END 40
#define MK_QUEUE_MISFITS 44

/* objects.S: its sequences, and the offset in each of the store that counts. */
#define MK_SEQUENCE_BYTES 32
#define MK_SEQUENCE_STORE 16
#define MK_RESTARTABLE_BYTES (4 * MK_SEQUENCE_BYTES)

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
 * The controller's mask may lack a source that is enabled: see irq.S. Only in a
 * handler, or under mk_preempt_disable().
 */
#define MK_PREEMPT_NARROWED 0x800000

#ifndef __ASSEMBLER__

#include <irtos/interrupt.h>
#include <irtos/task.h>

/* The ready tasks of one priority, if it has any. */
struct mk_level {
    MK_TASK *first;         /* of a ring */
    struct mk_level *lower; /* the next level that has any */
};

struct mk_cpu {
    MK_TASK *next; /* the first ready task of the highest priority */

    /*
     * The paper's StartClocks: the count from which the owner is unbilled. The
     * clock adds a period for each reload that it notices, so the subtraction
     * of a later count never wraps.
     */
    uint32_t start_clocks;
    MK_ACCOUNT *owner;      /* the task or handler that is being billed */
    uint32_t preempt_count; /* no switch unless this is 0 */
    MK_TASK *current;       /* running or interrupted; NULL before MK_Start() */

    volatile const uint16_t *counter;
    volatile uint32_t *controller;
    uint32_t enabled;  /* the sources that MK_IrqEnable() has turned on */
    MK_IRQ *first_irq; /* the first of `irqs` that is not FIQ's */
    void **libc_slot;
    uint64_t zero_counts;     /* the time when this period's count shows 0 */
    MK_IRQ *irqs;             /* by falling priority */
    uint32_t overhead_counts; /* stats: of one interrupt, rounded */
    const uint32_t *end_stack_base; /* to name it after an overflow */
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
