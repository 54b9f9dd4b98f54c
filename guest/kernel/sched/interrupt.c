/* SPDX-License-Identifier: MIT */
/* Interrupt sources, their priorities, and the calls that disable them. */
#include "sched.h"

#define TICK_PRIORITY 256

static MK_IRQ tick_irq;

static void ignore(void *unused)
{
    (void)unused;
}

/*
 * The last in mk_cpu.irqs. Its priority is the highest, because it may come
 * inside any handler.
 */
MK_IRQ mk_spurious_irq = {
    .handler = ignore,
    .account = { .name = "spurious", .id = IRTOS_ID_SPURIOUS },
};

MK_COMPACT MK_STATUS mk_irq_attach(MK_IRQ *irq, const char *name,
                                   unsigned source, int priority,
                                   unsigned flags, void (*handler)(void *),
                                   void *argument)
{
    MK_STATUS status = MK_SchedulerLock();

    if (status != MK_OK) {
        return status;
    }

    MK_IRQ **place = &mk_cpu.irqs;

    for (MK_IRQ *other = *place; other->next; other = other->next) {
        if (other == irq || other->account.id == source) {
            status = MK_ERR_STATE;
        }
        if (other->priority <= priority) {
            place = &other->next;
        }
    }
    if (status == MK_OK) {
        *irq = (MK_IRQ){ 0 };
        irq->handler = handler;
        irq->argument = argument;
        irq->account.name = name;
        irq->priority = priority;
        irq->next = *place;
        MK_EVENT_TEXT(irq->account.id, source, context_name, name, source,
                      priority);
        mk_board_irq_attach(irq, flags);

        uint32_t irq_state = mk_lock();

        *place = irq;
        mk_unlock(irq_state);
    }
    MK_SchedulerUnlock();
    return status;
}

MK_COMPACT void mk_irq_init(void)
{
    mk_cpu.irqs = &mk_spurious_irq;
    mk_board_irq_init(&mk_spurious_irq);
    mk_irq_attach(&tick_irq, "tick", MK_BOARD_TICK_SOURCE, TICK_PRIORITY, 0,
                  mk_tick, NULL);
    mk_board_irq_enable(&tick_irq);
}

MK_COMPACT MK_STATUS mk_irq_check(const MK_IRQ *irq, const char *name,
                                  unsigned source, void (*handler)(void *))
{
    return irq && name && handler ? mk_board_irq_check(source)
                                  : MK_ERR_ARGUMENT;
}

MK_COMPACT MK_STATUS MK_IrqAttach(MK_IRQ *irq, const char *name,
                                  unsigned source, unsigned priority,
                                  unsigned flags,
                                  void (*handler)(void *argument),
                                  void *argument)
{
    if (priority >= TICK_PRIORITY || flags & ~(MK_IRQ_LEVEL | MK_IRQ_ONESHOT)) {
        return MK_ERR_ARGUMENT;
    }

    MK_STATUS status = mk_irq_check(irq, name, source, handler);

    return status != MK_OK ? status
                           : mk_irq_attach(irq, name, source, (int)priority,
                                           flags, handler, argument);
}

void MK_IrqEnable(MK_IRQ *irq)
{
    uint32_t irq_state = mk_critical_enter();

    mk_board_irq_enable(irq);
    mk_critical_exit(irq_state);
}

void MK_IrqDisable(MK_IRQ *irq)
{
    uint32_t irq_state = mk_critical_enter();

    mk_board_irq_disable(irq);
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
