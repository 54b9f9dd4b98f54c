/* SPDX-License-Identifier: MIT */
/* Attaching the one source that raises FIQ. */
#include "../../../kernel/sched/sched.h"
#include "../../../port/armv4t/internal.h"

MK_COMPACT MK_STATUS MK_FiqAttach(MK_IRQ *irq, const char *name,
                                  unsigned source, unsigned flags,
                                  void (*handler)(void *argument),
                                  void *argument)
{
    MK_STATUS status = flags & ~MK_IRQ_LEVEL
                           ? MK_ERR_ARGUMENT
                           : mk_irq_check(irq, name, source, handler);

    if (status != MK_OK || (status = MK_SchedulerLock()) != MK_OK) {
        return status;
    }
    mk_port_prepare_fiq();
    status = mk_cpu.irqs->priority == MK_ZERO_LATENCY_PRIORITY
                 ? MK_ERR_STATE
                 : mk_irq_attach(irq, name, source, MK_ZERO_LATENCY_PRIORITY,
                                 flags, handler, argument);
    MK_SchedulerUnlock();
    return status;
}
