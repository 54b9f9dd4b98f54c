/* SPDX-License-Identifier: MIT */
/* Interrupt windows, and turning preemption off. */
#include "critical.h"

void mk_irq_window(uint32_t irq_state)
{
    mk_critical_exit(irq_state);
    mk_port_irq_off();
    if (MK_STATS && mk_port_irq_was_on(irq_state)) {
        mk_stats_irq_off(__builtin_return_address(0));
    }
}

/*
 * A tick only ever makes other tasks ready, and those cannot run anyway, so
 * holding it back delays nothing.
 */
uint32_t mk_preempt_disable(void)
{
    uint32_t allowed = mk_cpu.allowed;

    mk_cpu.preempt_count += MK_PREEMPT_KERNEL;
    mk_cpu.allowed = allowed & ~(1U << MK_BOARD_TICK_SOURCE);
    mk_apply_irq_mask();
    return allowed;
}

void mk_preempt_enable(uint32_t allowed)
{
    mk_cpu.preempt_count -= MK_PREEMPT_KERNEL;
    mk_cpu.allowed = allowed;
    mk_apply_irq_mask();
}
