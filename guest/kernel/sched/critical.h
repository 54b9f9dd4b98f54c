/* SPDX-License-Identifier: MIT */
/*
 * Critical sections. There are three degrees of exclusion:
 *
 *   IRQ off          For the scheduler and the objects. It always lasts a
 *                    bounded number of instructions.
 *   All masked       For the clock, the accounts and the trace, which handlers
 *                    of zero latency change too; see mk_port_mask_all().
 *   Preemption off   No other task and no tick runs, but other handlers do. For
 *                    work whose length depends on the number of tasks. Such
 *                    work takes one step at a time with IRQ off, and calls
 *                    mk_irq_window() between the steps.
 *
 * A function with an `irq_state` parameter is called with IRQ off, and is given
 * what mk_critical_enter() returned.
 */
#ifndef MK_CRITICAL_H
#define MK_CRITICAL_H

#include "../time/time.h"

/* The statistics time each span with IRQ off, and keep the longest. */
#if MK_PORT_FAST_SPANS
#define mk_span_begin mk_port_span_begin
#define mk_span_end mk_port_span_end
#else
static inline void mk_span_begin(uintptr_t address)
{
    mk_span.start = mk_board_read_counters();
    mk_span.address = address;
}

/* A reload that makes the length negative also makes it look very long. */
static inline void mk_span_end(void)
{
    if (mk_span.start.fine - mk_board_count() >= mk_span.longer_counts ||
        mk_board_reloaded()) {
        mk_stats_long_span();
    }
}
#endif

static MK_INLINE uint32_t mk_critical_enter(void)
{
    uint32_t irq_state = mk_port_irq_off();

    if (MK_STATS && mk_port_irq_was_on(irq_state)) {
        mk_span_begin(mk_port_here());
    }
    return irq_state;
}

/* Before IRQ goes on again, here or in the next task. */
static MK_INLINE void mk_critical_end(uint32_t irq_state)
{
    if (MK_STATS && mk_port_irq_was_on(irq_state)) {
        mk_span_end();
    }
}

static MK_INLINE void mk_critical_exit(uint32_t irq_state)
{
    mk_critical_end(irq_state);
    mk_port_irq_restore(irq_state);
}

/* Leaves the critical section, and returns `status`. */
static inline MK_STATUS mk_critical_return(uint32_t irq_state, MK_STATUS status)
{
    mk_critical_exit(irq_state);
    return status;
}

/* mk_critical_enter() and mk_critical_exit() as calls, for MK_COMPACT code. */
uint32_t mk_lock(void);
void mk_unlock(uint32_t irq_state);

/* Lets pending interrupts run, unless they were off before the section. */
void mk_irq_window(uint32_t irq_state);

/*
 * Both are called with IRQ off, and pairs nest. After the outermost pair, call
 * MK_Schedule() or switch.
 */
static MK_INLINE void mk_preempt_disable(void)
{
    mk_cpu.preempt_count += MK_PREEMPT_KERNEL;
}

void mk_preempt_enable(void);

#endif
