/* SPDX-License-Identifier: MIT */
/* Interrupt handlers, and turning interrupts off. */
#ifndef IRTOS_INTERRUPT_H
#define IRTOS_INTERRUPT_H

#include <irtos/types.h>

MK_BEGIN_DECLS

/*
 * The source requests for as long as its cause lasts, so it is acknowledged
 * again after the handler has removed the cause.
 */
#define MK_IRQ_LEVEL 1U

/* The source is disabled as its handler starts, until MK_IrqEnable(). */
#define MK_IRQ_ONESHOT 2U

typedef struct mk_irq {
    MK_ACCOUNT account;
    struct mk_irq *next; /* by falling priority */
    void *argument;
    void (*handler)(void *argument);

    /* For the board's interrupt controller. */
    uint32_t bit;
    uint32_t entry_count; /* the preempt_count that its handler starts with */
    uint32_t allowed;     /* the sources that may interrupt this one */
    uint32_t oneshot_bit;
    uint32_t level_bit;

    /* The low words of the counters as its latest run began. */
    uint32_t run_counts;
    uint32_t run_interruptions;
    uint32_t longest_run_counts; /* without the overhead */
    int32_t priority;
    MK_COUNTERS latched; /* the counters at a snapshot's instant */
} MK_IRQ;

/*
 * Gives an interrupt source (on the S3C2800, its bit in SRCPND) a handler and a
 * row in the usage, for good. The source starts disabled, with no request
 * latched.
 *
 * Priorities go from 0, the highest, to 255. A handler is interrupted by those
 * of strictly higher priority only, and the kernel's tick is below them all.
 * Handlers share the stack of main().
 *
 * MK_ERR_STATE if the source is taken. Timers 0 and 1 and UART 1 are the
 * kernel's. No handler.
 */
MK_STATUS MK_IrqAttach(MK_IRQ *irq, const char *name, unsigned source,
                       unsigned priority, unsigned flags,
                       void (*handler)(void *argument), void *argument);

/*
 * As MK_IrqAttach(), but the source raises FIQ. It interrupts all handlers and
 * all critical sections, and waits only while the kernel moves time between
 * accounts. It has its own row. The handler has 1 KiB of stack and may not
 * call the kernel. Only the SMDK2800 has it. One source at most, and no flags
 * but MK_IRQ_LEVEL.
 */
MK_STATUS MK_FiqAttach(MK_IRQ *irq, const char *name, unsigned source,
                       unsigned flags, void (*handler)(void *argument),
                       void *argument);

/*
 * A request that comes while its source is disabled waits, but with
 * MK_IRQ_LEVEL only for as long as its cause lasts. Anywhere.
 */
void MK_IrqEnable(MK_IRQ *irq);
void MK_IrqDisable(MK_IRQ *irq);

/*
 * Turns IRQ off until MK_IntRestore() is given the result. Pairs nest. A task
 * that is woken in between runs at the outermost restore. Anywhere.
 */
uint32_t MK_IntDisable(void);
void MK_IntRestore(uint32_t state);

/* How many handlers are under way: 0 in a task. Read-only. */
extern const volatile uint16_t MK_CountNesting;

MK_END_DECLS

#endif
