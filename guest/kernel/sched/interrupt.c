/* SPDX-License-Identifier: MIT */
/* Interrupt sources, their priorities, and the calls that disable them. */
#include "sched.h"

#define TICK_PRIORITY 256
#define FIQ_PRIORITY (-1)

static MK_IRQ tick_irq;

static void ignore(void *unused)
{
    (void)unused;
}

/*
 * The last in mk_cpu.irqs. It has no bit, so it matches if no other does. Its
 * priority is the highest, because it may come inside any handler.
 */
MK_IRQ mk_spurious_irq = {
    .entry_count = 1,
    .handler = ignore,
    .account = { .name = "spurious", .id = IRTOS_ID_SPURIOUS },
};

/*
 * Lets a new source interrupt the lower ones, and the higher ones interrupt it.
 * This only sets bits, so handlers may run meanwhile.
 */
static MK_THUMB MK_NOINLINE void allow_nesting(MK_IRQ *irq)
{
    for (MK_IRQ *other = mk_cpu.irqs; other; other = other->next) {
        if (other->priority > irq->priority) {
            other->allowed |= irq->bit;
        } else if (other->priority < irq->priority) {
            irq->allowed |= other->bit;
        }
    }
}

MK_THUMB MK_STATUS mk_irq_attach(MK_IRQ *irq, const char *name, unsigned source,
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
        irq->entry_count = flags ? 1 | MK_PREEMPT_NARROWED : 1;
        irq->bit = bit;
        irq->oneshot_bit = flags & MK_IRQ_ONESHOT ? bit : 0;
        irq->level_bit = flags & MK_IRQ_LEVEL ? bit : 0;
        irq->handler = handler;
        irq->argument = argument;
        irq->account.name = name;
        irq->priority = priority;
        irq->next = *place;
        allow_nesting(irq);
        mk_board_route_irq(bit, priority == FIQ_PRIORITY);
        MK_EVENT_TEXT(irq->account.id, source, context_name, name, source,
                      priority);

        uint32_t irq_state = mk_lock();

        *place = irq;
        mk_cpu.first_irq = mk_cpu.irqs->priority == FIQ_PRIORITY
                               ? mk_cpu.irqs->next
                               : mk_cpu.irqs;
        mk_unlock(irq_state);
    }
    MK_SchedulerUnlock();
    return status;
}

MK_THUMB void mk_irq_init(void)
{
    mk_cpu.irqs = &mk_spurious_irq;
    mk_irq_attach(&tick_irq, "tick", MK_BOARD_TICK_SOURCE, TICK_PRIORITY, 0,
                  mk_tick, NULL);
    mk_cpu.enabled = tick_irq.bit;
    mk_apply_irq_mask();
}

static MK_THUMB MK_STATUS attach_for_user(MK_IRQ *irq, const char *name,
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

MK_THUMB MK_STATUS MK_IrqAttach(MK_IRQ *irq, const char *name, unsigned source,
                                unsigned priority, unsigned flags,
                                void (*handler)(void *argument), void *argument)
{
    if (priority >= TICK_PRIORITY || flags & ~(MK_IRQ_LEVEL | MK_IRQ_ONESHOT)) {
        return MK_ERR_ARGUMENT;
    }
    return attach_for_user(irq, name, source, (int)priority, flags, handler,
                           argument);
}

MK_THUMB MK_STATUS MK_FiqAttach(MK_IRQ *irq, const char *name, unsigned source,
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
    uint32_t irq_state = mk_critical_enter();

    /* A level source's latch may be from a cause that has gone since. */
    mk_board_acknowledge(mk_cpu.controller, irq->level_bit & ~mk_cpu.enabled);
    mk_cpu.enabled |= irq->bit;
    mk_apply_irq_mask();
    mk_critical_exit(irq_state);
}

void MK_IrqDisable(MK_IRQ *irq)
{
    uint32_t irq_state = mk_critical_enter();

    mk_cpu.enabled &= ~irq->bit;
    mk_apply_irq_mask();
    mk_critical_exit(irq_state);
}

MK_NOINLINE uint32_t MK_IntDisable(void)
{
    uint32_t irq_state = mk_port_irq_off();

    if (mk_port_irq_was_on(irq_state)) {
        if (MK_STATS) {
            mk_span_begin((uintptr_t)__builtin_return_address(0));
        }
        MK_PROBE(mk_cpu.preempt_count, mk_cpu.preempt_count | MK_PREEMPT_MASKED,
                 irq_off_caller, __builtin_return_address(0));
    }
    return irq_state;
}

void MK_IntRestore(uint32_t state)
{
    if (mk_port_irq_was_on(state)) {
        mk_cpu.preempt_count &= ~MK_PREEMPT_MASKED;
        MK_Schedule(state);
    }
}
