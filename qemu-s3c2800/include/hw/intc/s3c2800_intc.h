/*
 * Samsung S3C2800 interrupt controller
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_INTC_S3C2800_INTC_H
#define HW_INTC_S3C2800_INTC_H

#include "hw/sysbus.h"
#include "qemu/notify.h"
#include "qom/object.h"

#define TYPE_S3C2800_INTC "s3c2800-intc"
OBJECT_DECLARE_SIMPLE_TYPE(S3c2800IntcState, S3C2800_INTC)

#define S3C2800_INTC_NUM_SOURCES 29

/*
 * QEMU interface:
 *  + sysbus MMIO region 0: the registers
 *  + sysbus IRQ 0, 1: the processor's IRQ and FIQ
 *  + unnamed GPIO inputs: the sources, as levels or pulses
 *  + named GPIO outputs "ack": pulsed when the guest clears a source's request
 */
struct S3c2800IntcState {
    SysBusDevice parent_obj;

    MemoryRegion iomem;
    qemu_irq irq;
    qemu_irq fiq;
    qemu_irq ack[S3C2800_INTC_NUM_SOURCES];
    NotifierList sync_notifiers;

    uint32_t active;            /* the present level of each source */
    uint32_t srcpnd;
    uint32_t intmod;
    uint32_t intmsk;
};

/* The sources that request each kind of interrupt. */
uint32_t s3c2800_intc_irqpnd(S3c2800IntcState *s);
uint32_t s3c2800_intc_fiqpnd(S3c2800IntcState *s);

/* Set @source in SRCPND, and leave the level of its line as it is. */
void s3c2800_intc_request(S3c2800IntcState *s, unsigned source);

/*
 * Call @notifier before each access that depends on SRCPND, so that a source
 * whose QEMUTimer is late can raise what is already due.  Its data points to
 * the virtual clock's time, an int64_t in nanoseconds.
 */
void s3c2800_intc_add_sync_notifier(S3c2800IntcState *s, Notifier *notifier);

#endif
