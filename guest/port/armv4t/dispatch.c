/* SPDX-License-Identifier: MIT */
/* An interrupt, between the vector's reading of the counter and its way out. */
#include "internal.h"

#if !MK_FAST_PATHS

/* irq.S and fiq.S call these two, with IRQ and FIQ off. */
MK_ACCOUNT *mk_port_dispatch_irq(uint32_t count, uintptr_t address);
void mk_port_dispatch_fiq(uint32_t count, uintptr_t address);

/* From tasks.S: makes the call in Supervisor mode, with IRQ on. */
void mk_port_call_handler(void *argument, void (*handler)(void *));

/* The account to return to, or NULL if the interrupt was turned back. */
MK_ACCOUNT *mk_port_dispatch_irq(uint32_t count, uintptr_t address)
{
    MK_ACCOUNT *interrupted = mk_cpu.owner;
    bool reloaded = mk_board_reloaded();
    MK_IRQ *irq = mk_board_irq_take();

    if (!irq) {
        return NULL;
    }
    mk_irq_enter(irq, count, reloaded, address);
    mk_port_call_handler(irq->argument, irq->handler);
    mk_board_irq_finish(irq, interrupted);
    return mk_irq_leave(interrupted);
}

/* FIQ calls no kernel function, so it always returns to what it interrupted. */
void mk_port_dispatch_fiq(uint32_t count, uintptr_t address)
{
    bool reloaded = mk_board_reloaded();
    MK_IRQ *irq = mk_board_fiq_take();

    mk_irq_enter(irq, count, reloaded, address);
    irq->handler(irq->argument);
    mk_board_fiq_finish(irq);
}

#endif
