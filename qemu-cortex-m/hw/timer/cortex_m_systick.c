/*
 * Cortex-M SysTick timer, exact to the count
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * This takes the place of armv7m_systick.c, whose ptimer loses part of a
 * nanosecond at each reload.  Every access first catches up with the clock, so
 * the count and COUNTFLAG agree even if the QEMUTimer is late.  Both clocks run
 * freely, whether or not the counter is enabled.
 */

#include "qemu/osdep.h"
#include "qemu/log.h"
#include "hw/irq.h"
#include "hw/qdev-clock.h"
#include "hw/registerfields.h"
#include "hw/timer/armv7m_systick.h"
#include "migration/vmstate.h"
#include "qapi/error.h"
#include "trace.h"

REG32(CSR, 0x0)
    FIELD(CSR, ENABLE, 0, 1)
    FIELD(CSR, TICKINT, 1, 1)
    FIELD(CSR, CLKSOURCE, 2, 1)
    FIELD(CSR, COUNTFLAG, 16, 1)
REG32(RVR, 0x4)
    FIELD(RVR, RELOAD, 0, 24)
REG32(CVR, 0x8)
REG32(CALIB, 0xc)
    FIELD(CALIB, TENMS, 0, 24)
    FIELD(CALIB, SKEW, 30, 1)
    FIELD(CALIB, NOREF, 31, 1)

#define CSR_WRITABLE \
    (R_CSR_ENABLE_MASK | R_CSR_TICKINT_MASK | R_CSR_CLKSOURCE_MASK)

static ClockCounter *systick_source(SysTickState *s)
{
    return s->control & R_CSR_CLKSOURCE_MASK ? &s->cpu_edges : &s->ref_edges;
}

/* The edges until the count next goes from 1 to 0, or 0 if it never will. */
static uint32_t systick_edges_to_event(SysTickState *s)
{
    if (!(s->control & R_CSR_ENABLE_MASK)) {
        return 0;
    }
    return s->count ?: s->reload ? s->reload + 1 : 0;
}

static void systick_schedule(SysTickState *s)
{
    uint32_t edges = systick_edges_to_event(s);

    if (edges && (s->control & R_CSR_TICKINT_MASK)) {
        clock_counter_set_timer(systick_source(s), &s->timer, edges);
    } else {
        timer_del(&s->timer);
    }
}

static void systick_catch_up(SysTickState *s)
{
    uint64_t edges = clock_counter_take(systick_source(s));
    uint32_t to_event = systick_edges_to_event(s);

    if (!edges || !to_event) {
        return;
    }
    if (edges < to_event) {
        s->count = to_event - edges;
        return;
    }

    /* The edge after the one that reaches 0 reloads. */
    edges = (edges - to_event) % (s->reload + 1);
    s->count = edges ? s->reload + 1 - edges : 0;
    s->control |= R_CSR_COUNTFLAG_MASK;
    trace_systick_timer_tick();
    if (s->control & R_CSR_TICKINT_MASK) {
        qemu_irq_pulse(s->irq);
    }
}

static void systick_expired(void *opaque)
{
    systick_catch_up(opaque);
    systick_schedule(opaque);
}

static void systick_clock_changed(void *opaque, ClockEvent event)
{
    SysTickState *s = opaque;

    systick_catch_up(s);
    clock_counter_take(&s->cpu_edges);
    clock_counter_take(&s->ref_edges);
    clock_counter_follow(&s->cpu_edges, s->cpuclk);
    clock_counter_follow(&s->ref_edges, s->refclk);
    systick_schedule(s);
}

static void systick_set_control(SysTickState *s, uint32_t value)
{
    ClockCounter *old_source = systick_source(s);

    if (!clock_has_source(s->refclk)) {
        value |= R_CSR_CLKSOURCE_MASK;
    }
    s->control = (s->control & ~CSR_WRITABLE) | (value & CSR_WRITABLE);
    if (systick_source(s) != old_source) {
        clock_counter_take(systick_source(s));
    }
}

static uint32_t systick_calibration(SysTickState *s)
{
    uint32_t hz = clock_get_hz(s->refclk);

    if (!clock_has_source(s->refclk)) {
        return R_CALIB_NOREF_MASK;
    }
    return ((hz / 100 - 1) & R_CALIB_TENMS_MASK) |
           (hz % 100 ? R_CALIB_SKEW_MASK : 0);
}

static MemTxResult systick_read(void *opaque, hwaddr offset, uint64_t *data,
                                unsigned size, MemTxAttrs attrs)
{
    SysTickState *s = opaque;

    if (attrs.user) {
        return MEMTX_ERROR;
    }
    systick_catch_up(s);
    switch (offset) {
    case A_CSR:
        *data = s->control;
        if (!attrs.debug) {
            s->control &= ~R_CSR_COUNTFLAG_MASK;
        }
        break;
    case A_RVR:
        *data = s->reload;
        break;
    case A_CVR:
        *data = s->count;
        break;
    case A_CALIB:
        *data = systick_calibration(s);
        break;
    default:
        *data = 0;
        qemu_log_mask(LOG_GUEST_ERROR, "%s: bad read at 0x%" HWADDR_PRIx "\n",
                      TYPE_SYSTICK, offset);
    }
    trace_systick_read(offset, *data, size);
    return MEMTX_OK;
}

static MemTxResult systick_write(void *opaque, hwaddr offset, uint64_t value,
                                 unsigned size, MemTxAttrs attrs)
{
    SysTickState *s = opaque;

    if (attrs.user) {
        return MEMTX_ERROR;
    }
    trace_systick_write(offset, value, size);
    systick_catch_up(s);
    switch (offset) {
    case A_CSR:
        systick_set_control(s, value);
        break;
    case A_RVR:
        s->reload = FIELD_EX32(value, RVR, RELOAD);
        break;
    case A_CVR:
        s->count = 0;
        s->control &= ~R_CSR_COUNTFLAG_MASK;
        break;
    default:
        qemu_log_mask(LOG_GUEST_ERROR, "%s: bad write at 0x%" HWADDR_PRIx "\n",
                      TYPE_SYSTICK, offset);
    }
    systick_schedule(s);
    return MEMTX_OK;
}

static const MemoryRegionOps systick_ops = {
    .read_with_attrs = systick_read,
    .write_with_attrs = systick_write,
    .endianness = DEVICE_LITTLE_ENDIAN,
    .valid.min_access_size = 4,
    .valid.max_access_size = 4,
};

static void systick_reset_enter(Object *obj, ResetType type)
{
    SysTickState *s = SYSTICK(obj);

    s->control = 0;
    s->reload = 0;
    s->count = 0;
    systick_set_control(s, 0);
    systick_clock_changed(s, ClockUpdate);
}

static void systick_init(Object *obj)
{
    SysTickState *s = SYSTICK(obj);

    memory_region_init_io(&s->iomem, obj, &systick_ops, s, "systick", 0xe0);
    sysbus_init_mmio(SYS_BUS_DEVICE(obj), &s->iomem);
    sysbus_init_irq(SYS_BUS_DEVICE(obj), &s->irq);
    s->refclk = qdev_init_clock_in(DEVICE(obj), "refclk", systick_clock_changed,
                                   s, ClockUpdate);
    s->cpuclk = qdev_init_clock_in(DEVICE(obj), "cpuclk", systick_clock_changed,
                                   s, ClockUpdate);
    timer_init_ns(&s->timer, QEMU_CLOCK_VIRTUAL, systick_expired, s);
}

static void systick_realize(DeviceState *dev, Error **errp)
{
    if (!clock_has_source(SYSTICK(dev)->cpuclk)) {
        error_setg(errp, "%s needs a cpuclk", TYPE_SYSTICK);
    }
}

static bool systick_is_valid(void *opaque, int version_id)
{
    SysTickState *s = opaque;

    return (s->reload | s->count) <= R_RVR_RELOAD_MASK;
}

static const VMStateDescription systick_vmstate = {
    .name = "cortex-m-systick",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_CLOCK(refclk, SysTickState),
        VMSTATE_CLOCK(cpuclk, SysTickState),
        VMSTATE_CLOCK_COUNTER(ref_edges, SysTickState),
        VMSTATE_CLOCK_COUNTER(cpu_edges, SysTickState),
        VMSTATE_UINT32(control, SysTickState),
        VMSTATE_UINT32(reload, SysTickState),
        VMSTATE_UINT32(count, SysTickState),
        VMSTATE_VALIDATE("24 bits", systick_is_valid),
        VMSTATE_TIMER(timer, SysTickState),
        VMSTATE_END_OF_LIST()
    }
};

static void systick_class_init(ObjectClass *klass, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(klass);

    dc->desc = "Cortex-M SysTick timer";
    dc->realize = systick_realize;
    dc->vmsd = &systick_vmstate;
    RESETTABLE_CLASS(klass)->phases.enter = systick_reset_enter;
}

static const TypeInfo systick_types[] = {
    {
        .name = TYPE_SYSTICK,
        .parent = TYPE_SYS_BUS_DEVICE,
        .instance_size = sizeof(SysTickState),
        .instance_init = systick_init,
        .class_init = systick_class_init,
    },
};

DEFINE_TYPES(systick_types)
