/* SPDX-License-Identifier: MIT */
/* Interrupt windows, and turning preemption off. */
#include "critical.h"

void mk_stats_time_section(uint32_t irq_state)
{
    if (mk_port_irq_was_on(irq_state)) {
        mk_span_begin((uintptr_t)__builtin_return_address(0));
    }
}

MK_NOINLINE uint32_t mk_lock(void)
{
    uint32_t irq_state = mk_port_irq_off();

    if (MK_STATS && mk_port_irq_was_on(irq_state)) {
        mk_span_begin((uintptr_t)__builtin_return_address(0));
    }
    return irq_state;
}

MK_NOINLINE void mk_unlock(uint32_t irq_state)
{
    mk_critical_exit(irq_state);
}

MK_NOINLINE void mk_irq_window(uint32_t irq_state)
{
    mk_critical_exit(irq_state);
    mk_port_irq_off();
    if (MK_STATS && mk_port_irq_was_on(irq_state)) {
        mk_span_begin((uintptr_t)__builtin_return_address(0));
    }
}

/*
 * A tick that comes with preemption off has been held back until now. A tick
 * only ever makes other tasks ready, so that delays nothing.
 */
MK_NOINLINE void mk_preempt_enable(void)
{
    mk_cpu.preempt_count -= MK_PREEMPT_KERNEL;
    if (MK_UNLIKELY((mk_cpu.preempt_count &
                     (MK_PREEMPT_DEFERRED | MK_PREEMPT_KERNEL_MASK |
                      MK_PREEMPT_NESTING_MASK)) == MK_PREEMPT_DEFERRED)) {
        mk_cpu.preempt_count -= MK_PREEMPT_DEFERRED;
        mk_board_irq_release();
    }
}
