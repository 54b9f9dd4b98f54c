/* SPDX-License-Identifier: MIT */
/* The interrupt controller has no priorities, so software picks the source. */
#include "../chip.h"
#include "kernel.h"

static void (*handlers[32])(void);

static unsigned lowest_source(uint32_t bits)
{
    unsigned source = 0;

    /* ARMv4 has no CLZ. */
    while (!(bits >> source & 1)) {
        source++;
    }
    return source;
}

void irq_attach(uint32_t bit, void (*handler)(void))
{
    handlers[lowest_source(bit)] = handler;
    SRCPND = bit;
    INTMSK |= bit;
}

/*
 * A request is cleared before its handler runs, so an edge that comes meanwhile
 * is not lost. A level source latches again at once, so its handler is called
 * once more after it has removed the cause, and must expect to find nothing.
 */
void handle_irq(void)
{
    for (uint32_t pending; (pending = IRQPND);) {
        unsigned source = lowest_source(pending);

        SRCPND = 1U << source;
        handlers[source]();
    }
}
