/* SPDX-License-Identifier: MIT */
/*
 * The S3C2800's interrupt controller. It has no priorities, so they are made
 * with its mask: while a handler runs, only the sources in its `allowed` are
 * let through. A source that comes all the same and has to wait, as the tick
 * does with preemption off, is turned back and masked until it may come.
 */
#include "../../port/armv4t/internal.h"

/* Source 9 does not exist. */
#define SOURCES (((1U << S3C2800_INT_SOURCES) - 1) & ~(1U << 9))
#define KERNEL_SOURCES                                             \
    (1U << S3C2800_INT_TIMER(0) | 1U << S3C2800_INT_TIMER(1) |     \
     1U << S3C2800_INT_UART_RX(1) | 1U << S3C2800_INT_UART_TX(1) | \
     1U << S3C2800_INT_UART_ERROR(1))

/* Writing a bit acknowledges it. A level source may request again at once. */
#define REQUESTS MK_BOARD_CONTROLLER(MK_BOARD_REQUESTS)
#define MASK MK_BOARD_CONTROLLER(MK_BOARD_MASK)

/*
 * `spurious` is the last of mk_cpu.irqs and has no bit, so it matches if no
 * other does.
 */
MK_COMPACT void mk_board_irq_init(MK_IRQ *spurious)
{
    spurious->entry_count = 1;
    mk_cpu.first_irq = spurious;
}

MK_COMPACT MK_STATUS mk_board_irq_check(unsigned source)
{
    if (source >= 32 || !(SOURCES >> source & 1)) {
        return MK_ERR_ARGUMENT;
    }
    return KERNEL_SOURCES >> source & 1 ? MK_ERR_STATE : MK_OK;
}

/* This only sets bits in the other sources, so handlers may run meanwhile. */
MK_COMPACT void mk_board_irq_attach(MK_IRQ *irq, unsigned flags)
{
    uint32_t bit = 1U << irq->account.id;

    irq->entry_count = flags ? 1 | MK_PREEMPT_DEFERRED : 1;
    irq->bit = bit;
    irq->oneshot_bit = flags & MK_IRQ_ONESHOT ? bit : 0;
    irq->level_bit = flags & MK_IRQ_LEVEL ? bit : 0;
    for (MK_IRQ *other = mk_cpu.irqs; other; other = other->next) {
        if (other->priority > irq->priority) {
            other->allowed |= bit;
        } else if (other->priority < irq->priority) {
            irq->allowed |= other->bit;
        }
    }
    REQUESTS = bit;
    __atomic_signal_fence(__ATOMIC_RELEASE);

    /* The IRQ path looks at the sources from first_irq on, and not at FIQ's. */
    if (irq->priority < 0) {
        S3C2800_REG(S3C2800_INTC, S3C2800_INTMOD) = bit;
    } else if (irq->next == mk_cpu.first_irq) {
        mk_cpu.first_irq = irq;
    }
}

/* A mask that is too wide costs no more than a source that is turned back. */
MK_NOINLINE void mk_board_apply_irq_mask(void)
{
    uint32_t sources = mk_cpu.enabled;

    if (mk_in_handler() && mk_cpu.preempt_count & MK_PREEMPT_DEFERRED) {
        sources &= ((const MK_IRQ *)mk_cpu.owner)->allowed;
    }
    MASK = sources;
}

MK_COMPACT void mk_board_irq_disable_all(void)
{
    mk_cpu.enabled = 0;
    MASK = 0;
}

void mk_board_sleep_for(const MK_IRQ *irq)
{
    REQUESTS = irq->bit;
    MASK = mk_cpu.enabled | irq->bit;
    mk_port_sleep();
    MASK = mk_cpu.enabled;
}

/* Dispatch. fast-irq.S does the same in assembly. */

static void narrow_mask(uint32_t allowed)
{
    MASK = mk_cpu.enabled & allowed;
    mk_cpu.preempt_count |= MK_PREEMPT_DEFERRED;
}

MK_IRQ *mk_board_irq_take(void)
{
    uint32_t allowed = UINT32_MAX;

    if (mk_in_handler()) {
        allowed = ((const MK_IRQ *)mk_cpu.owner)->allowed;
    } else if (mk_cpu.preempt_count & MK_PREEMPT_KERNEL_MASK) {
        allowed = ~(1U << MK_BOARD_TICK_SOURCE);
    }

    uint32_t pending = MK_BOARD_CONTROLLER(MK_BOARD_PENDING) & allowed;
    MK_IRQ *irq = mk_cpu.first_irq;

    if (!pending && allowed != UINT32_MAX) {
        narrow_mask(allowed);
        return NULL;
    }
    while (irq->bit & ~pending) {
        irq = irq->next;
    }
    REQUESTS = irq->bit;
    mk_cpu.enabled &= ~irq->oneshot_bit;
    narrow_mask(irq->allowed);
    return irq;
}

void mk_board_irq_finish(const MK_IRQ *irq, const MK_ACCOUNT *interrupted)
{
    REQUESTS = irq->level_bit;
    if ((mk_cpu.preempt_count & MK_PREEMPT_NESTING_MASK) > 1) {
        narrow_mask(((const MK_IRQ *)interrupted)->allowed);
    } else {
        mk_cpu.preempt_count &= ~MK_PREEMPT_DEFERRED;
        mk_board_irq_release();
    }
}

/* FIQ may come while the kernel is changing the mask, so it leaves that alone.
 */
MK_IRQ *mk_board_fiq_take(void)
{
    /*
     * FIQ's source has the highest priority, so it is the first of mk_cpu.irqs.
     */
    MK_IRQ *irq = mk_cpu.irqs;

    REQUESTS = irq->bit;
    return irq;
}

void mk_board_fiq_finish(const MK_IRQ *irq)
{
    REQUESTS = irq->level_bit;
}
