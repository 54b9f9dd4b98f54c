/*
 * Samsung S3C2800 interrupt controller
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * It latches requests, masks them and steers each to IRQ or FIQ.  It has no
 * priority logic, and a set bit in INTMSK enables a source, which is the
 * opposite of the S3C2410.
 */

#include "qemu/osdep.h"
#include "qemu/timer.h"
#include "hw/intc/s3c2800_intc.h"
#include "hw/irq.h"
#include "hw/misc/s3c2800_mmio.h"
#include "hw/registerfields.h"
#include "migration/vmstate.h"
#include "trace.h"

REG32(SRCPND, 0x00)
REG32(INTMOD, 0x04)
REG32(INTMSK, 0x08)
REG32(IRQPND, 0x0c)
REG32(FIQPND, 0x10)

uint32_t s3c2800_intc_irqpnd(S3c2800IntcState *s)
{
    return s->srcpnd & s->intmsk & ~s->intmod;
}

uint32_t s3c2800_intc_fiqpnd(S3c2800IntcState *s)
{
    return s->srcpnd & s->intmsk & s->intmod;
}

/* Change the registers, and disturb the processor only if a line moves. */
static void s3c2800_intc_update(S3c2800IntcState *s, uint32_t srcpnd,
                                uint32_t intmod, uint32_t intmsk)
{
    bool old_irq = s3c2800_intc_irqpnd(s);
    bool old_fiq = s3c2800_intc_fiqpnd(s);
    bool irq, fiq;

    s->srcpnd = srcpnd | s->active;
    s->intmod = intmod;
    s->intmsk = intmsk;

    irq = s3c2800_intc_irqpnd(s);
    fiq = s3c2800_intc_fiqpnd(s);
    if (irq != old_irq) {
        qemu_set_irq(s->irq, irq);
    }
    if (fiq != old_fiq) {
        qemu_set_irq(s->fiq, fiq);
    }
}

static void s3c2800_intc_set_source(void *opaque, int source, int level)
{
    S3c2800IntcState *s = opaque;

    trace_s3c2800_intc_set_source(source, level);
    s->active = deposit32(s->active, source, 1, level != 0);
    s3c2800_intc_update(s, s->srcpnd, s->intmod, s->intmsk);
}

void s3c2800_intc_request(S3c2800IntcState *s, unsigned source)
{
    s3c2800_intc_update(s, s->srcpnd | BIT(source), s->intmod, s->intmsk);
}

void s3c2800_intc_add_sync_notifier(S3c2800IntcState *s, Notifier *notifier)
{
    notifier_list_add(&s->sync_notifiers, notifier);
}

static void s3c2800_intc_sync(S3c2800IntcState *s)
{
    int64_t now_ns = qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);

    notifier_list_notify(&s->sync_notifiers, &now_ns);
}

static void s3c2800_intc_acknowledge(S3c2800IntcState *s, uint32_t sources)
{
    s3c2800_intc_sync(s);
    sources &= s->srcpnd;
    s3c2800_intc_update(s, s->srcpnd & ~sources, s->intmod, s->intmsk);

    for (; sources; sources &= sources - 1) {
        qemu_irq_pulse(s->ack[ctz32(sources)]);
    }
}

static uint64_t s3c2800_intc_read(void *opaque, hwaddr offset, unsigned size)
{
    S3c2800IntcState *s = opaque;
    uint32_t value = 0;

    switch (s3c2800_reg(offset)) {
    case A_SRCPND:
        s3c2800_intc_sync(s);
        value = s->srcpnd;
        break;
    case A_INTMOD:
        value = s->intmod;
        break;
    case A_INTMSK:
        value = s->intmsk;
        break;
    case A_IRQPND:
        s3c2800_intc_sync(s);
        value = s3c2800_intc_irqpnd(s);
        break;
    case A_FIQPND:
        s3c2800_intc_sync(s);
        value = s3c2800_intc_fiqpnd(s);
        break;
    default:
        s3c2800_log_bad_read(TYPE_S3C2800_INTC, offset);
        break;
    }

    value = s3c2800_lanes(value, offset, size);
    trace_s3c2800_intc_read(offset, value, size);
    return value;
}

static void s3c2800_intc_write(void *opaque, hwaddr offset, uint64_t value,
                               unsigned size)
{
    S3c2800IntcState *s = opaque;

    trace_s3c2800_intc_write(offset, value, size);

    switch (s3c2800_reg(offset)) {
    case A_SRCPND:
        s3c2800_intc_acknowledge(s, s3c2800_merge(0, offset, value, size));
        break;
    case A_INTMOD:
        s3c2800_intc_update(s, s->srcpnd,
                            s3c2800_merge(s->intmod, offset, value, size),
                            s->intmsk);
        break;
    case A_INTMSK:
        s3c2800_intc_update(s, s->srcpnd, s->intmod,
                            s3c2800_merge(s->intmsk, offset, value, size));
        break;
    default:
        s3c2800_log_bad_write(TYPE_S3C2800_INTC, offset);
        break;
    }
}

static const MemoryRegionOps s3c2800_intc_ops = {
    .read = s3c2800_intc_read,
    .write = s3c2800_intc_write,
    .endianness = DEVICE_LITTLE_ENDIAN,
    .valid.min_access_size = 1,
    .valid.max_access_size = 4,
};

/* A source that stays active through a reset says so in its exit phase. */
static void s3c2800_intc_reset_hold(Object *obj, ResetType type)
{
    S3c2800IntcState *s = S3C2800_INTC(obj);

    s->active = 0;
    s3c2800_intc_update(s, 0, 0, 0);
}

static void s3c2800_intc_init(Object *obj)
{
    S3c2800IntcState *s = S3C2800_INTC(obj);
    SysBusDevice *sbd = SYS_BUS_DEVICE(obj);
    DeviceState *dev = DEVICE(obj);

    memory_region_init_io(&s->iomem, obj, &s3c2800_intc_ops, s,
                          TYPE_S3C2800_INTC, S3C2800_BLOCK_SIZE);
    sysbus_init_mmio(sbd, &s->iomem);
    sysbus_init_irq(sbd, &s->irq);
    sysbus_init_irq(sbd, &s->fiq);
    qdev_init_gpio_in(dev, s3c2800_intc_set_source, S3C2800_INTC_NUM_SOURCES);
    qdev_init_gpio_out_named(dev, s->ack, "ack", S3C2800_INTC_NUM_SOURCES);
    notifier_list_init(&s->sync_notifiers);
}

static int s3c2800_intc_post_load(void *opaque, int version_id)
{
    S3c2800IntcState *s = opaque;

    return (s->active | s->srcpnd) >> S3C2800_INTC_NUM_SOURCES ? -EINVAL : 0;
}

static const VMStateDescription s3c2800_intc_vmstate = {
    .name = TYPE_S3C2800_INTC,
    .version_id = 1,
    .minimum_version_id = 1,
    .post_load = s3c2800_intc_post_load,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(active, S3c2800IntcState),
        VMSTATE_UINT32(srcpnd, S3c2800IntcState),
        VMSTATE_UINT32(intmod, S3c2800IntcState),
        VMSTATE_UINT32(intmsk, S3c2800IntcState),
        VMSTATE_END_OF_LIST()
    }
};

static void s3c2800_intc_class_init(ObjectClass *klass, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(klass);
    ResettableClass *rc = RESETTABLE_CLASS(klass);

    dc->desc = "S3C2800 interrupt controller";
    dc->vmsd = &s3c2800_intc_vmstate;
    rc->phases.hold = s3c2800_intc_reset_hold;
}

static const TypeInfo s3c2800_intc_types[] = {
    {
        .name = TYPE_S3C2800_INTC,
        .parent = TYPE_SYS_BUS_DEVICE,
        .instance_size = sizeof(S3c2800IntcState),
        .instance_init = s3c2800_intc_init,
        .class_init = s3c2800_intc_class_init,
    },
};

DEFINE_TYPES(s3c2800_intc_types)
