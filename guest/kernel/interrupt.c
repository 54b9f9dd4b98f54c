/* SPDX-License-Identifier: MIT */
/* Interrupt sources, their priorities, and keeping them out. */
#include "kernel.h"

#define TICK_PRIORITY 256
#define FIQ_PRIORITY (-1)

static MK_IRQ tick_irq;

static void ignore(void *unused)
{
    (void)unused;
}

/*
 * Ends the list, and having no bit it matches when nothing else does. Its
 * priority is the highest, because it may come inside any handler.
 */
MK_IRQ mk_spurious_irq = {
    .self = &mk_spurious_irq.account,
    .handler = ignore,
    .account = { .name = "spurious", .id = IRTOS_ID_SPURIOUS },
};

static inline void apply_masks(void)
{
    mk_board_let_in(mk_cpu.controller, mk_cpu.enabled & mk_cpu.allowed);
}

/* Only adds to what each handler lets in, so handlers may run meanwhile. */
static MK_DENSE MK_OUT_OF_LINE void nest(MK_IRQ *irq)
{
    for (MK_IRQ *other = mk_cpu.irqs; other; other = other->next) {
        if (other->priority > irq->priority) {
            other->allowed |= irq->bit;
        } else if (other->priority < irq->priority) {
            irq->allowed |= other->bit;
        }
    }
}

MK_COLD MK_STATUS mk_irq_attach(MK_IRQ *irq, const char *name, unsigned source,
                                int priority, unsigned flags,
                                void (*handler)(void *), void *argument)
{
    uint32_t bit = 1U << source;
    MK_STATUS status = MK_SchedulerLock();

    if (status != MK_OK) {
        return status;
    }

    MK_IRQ **place = &mk_cpu.irqs;

    for (MK_IRQ *other = *place; other->next; other = other->next) {
        if (other == irq || other->bit == bit ||
            (priority == FIQ_PRIORITY && other->priority == FIQ_PRIORITY)) {
            status = MK_ERR_STATE;
        }
        if (other->priority <= priority) {
            place = &other->next;
        }
    }
    if (status == MK_OK) {
        *irq = (MK_IRQ){ 0 };
        irq->self = &irq->account;
        irq->bit = bit;
        irq->oneshot_bit = flags & MK_IRQ_ONESHOT ? bit : 0;
        irq->level_bit = flags & MK_IRQ_LEVEL ? bit : 0;
        irq->handler = handler;
        irq->argument = argument;
        irq->account.name = name;
        irq->account.id = source;
        irq->priority = priority;
        irq->next = *place;
        nest(irq);
        mk_board_claim(bit, priority == FIQ_PRIORITY);
        MK_TRACE_TEXT(context_name, name, source, priority);

        uint32_t mask = mk_mask();

        *place = irq;
        mk_unmask(mask);
    }
    MK_SchedulerUnlock();
    return status;
}

MK_DENSE void mk_irq_init(void)
{
    mk_cpu.irqs = &mk_spurious_irq;
    mk_cpu.allowed = UINT32_MAX;
    mk_irq_attach(&tick_irq, "tick", MK_BOARD_TICK_SOURCE, TICK_PRIORITY, 0,
                  mk_tick, NULL);
    mk_cpu.enabled = tick_irq.bit;
    apply_masks();
}

static MK_DENSE MK_STATUS attach_for_user(MK_IRQ *irq, const char *name,
                                          unsigned source, int priority,
                                          unsigned flags,
                                          void (*handler)(void *),
                                          void *argument)
{
    if (!irq || !name || !handler || source >= 32 ||
        !(MK_BOARD_SOURCES >> source & 1)) {
        return MK_ERR_ARGUMENT;
    }
    if (MK_BOARD_KERNEL_SOURCES >> source & 1) {
        return MK_ERR_STATE;
    }
    return mk_irq_attach(irq, name, source, priority, flags, handler, argument);
}

MK_DENSE MK_STATUS MK_IrqAttach(MK_IRQ *irq, const char *name, unsigned source,
                                unsigned priority, unsigned flags,
                                void (*handler)(void *argument), void *argument)
{
    if (priority >= TICK_PRIORITY || flags & ~(MK_IRQ_LEVEL | MK_IRQ_ONESHOT)) {
        return MK_ERR_ARGUMENT;
    }
    return attach_for_user(irq, name, source, (int)priority, flags, handler,
                           argument);
}

MK_DENSE MK_STATUS MK_FiqAttach(MK_IRQ *irq, const char *name, unsigned source,
                                unsigned flags, void (*handler)(void *argument),
                                void *argument)
{
    if (flags & ~MK_IRQ_LEVEL) {
        return MK_ERR_ARGUMENT;
    }
    mk_port_prepare_fiq();
    return attach_for_user(irq, name, source, FIQ_PRIORITY, flags, handler,
                           argument);
}

void MK_IrqEnable(MK_IRQ *irq)
{
    uint32_t mask = mk_mask();

    mk_cpu.enabled |= irq->bit;
    apply_masks();
    mk_unmask(mask);
}

void MK_IrqDisable(MK_IRQ *irq)
{
    uint32_t mask = mk_mask();

    mk_cpu.enabled &= ~irq->bit;
    apply_masks();
    mk_unmask(mask);
}

uint32_t MK_IntDisable(void)
{
    uint32_t mask = mk_port_mask();

    if (mk_port_was_open(mask)) {
        if (MK_STATS) {
            mk_watch_masked(__builtin_return_address(0));
        }
        mk_cpu.hold += MK_HOLD_PIN;
    }
    return mask;
}

void MK_IntRestore(uint32_t state)
{
    if (mk_port_was_open(state)) {
        mk_cpu.hold -= MK_HOLD_PIN;
        MK_Schedule(state);
    }
}

void mk_breathe(uint32_t mask)
{
    mk_unmask(mask);
    mk_port_mask();
    if (MK_STATS && mk_port_was_open(mask)) {
        mk_watch_masked(__builtin_return_address(0));
    }
}

/*
 * A tick only ever makes other tasks ready, and those cannot run anyway, so
 * holding it back delays nothing.
 */
uint32_t mk_pin(void)
{
    uint32_t allowed = mk_cpu.allowed;

    mk_cpu.hold += MK_HOLD_PIN;
    mk_cpu.allowed = allowed & ~(1U << MK_BOARD_TICK_SOURCE);
    apply_masks();
    return allowed;
}

void mk_unpin(uint32_t allowed)
{
    mk_cpu.hold -= MK_HOLD_PIN;
    mk_cpu.allowed = allowed;
    apply_masks();
}
