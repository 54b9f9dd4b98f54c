/*
 * Samsung S3C2800 16-bit timer
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * A down-counter behind a prescaler and a divider, which reloads by itself and
 * pulses its interrupt as it does.  DMA requests are not modelled.
 *
 * Guests measure themselves with TMCNT, so it has to be right to the count.
 * That rules out ptimer, which holds the count until its callback has run and
 * drops the fraction of a nanosecond at each reload.  Here the state is a
 * number of PCLK cycles from an epoch.  Every access first catches up with the
 * virtual clock, and the QEMUTimer is only one more occasion to do so.
 */

#include "qemu/osdep.h"
#include "qemu/host-utils.h"
#include "qemu/log.h"
#include "hw/irq.h"
#include "hw/misc/s3c2800_mmio.h"
#include "hw/qdev-clock.h"
#include "hw/qdev-properties.h"
#include "hw/registerfields.h"
#include "hw/timer/s3c2800_timer.h"
#include "migration/vmstate.h"
#include "trace.h"

REG32(TMCON, 0x00)
    FIELD(TMCON, RUN, 0, 1)
    FIELD(TMCON, INT, 1, 1)
    FIELD(TMCON, DIVIDER, 2, 2)
REG32(TMDATA, 0x04)
    FIELD(TMDATA, RELOAD, 0, 16)
    FIELD(TMDATA, PRESCALER, 16, 8)
REG32(TMCNT, 0x08)
REG32(UNKNOWN, 0x0c)

#define TMCON_MASK  (R_TMCON_RUN_MASK | R_TMCON_INT_MASK | R_TMCON_DIVIDER_MASK)
#define TMDATA_MASK (R_TMDATA_RELOAD_MASK | R_TMDATA_PRESCALER_MASK)

#define STRAY_COUNT 0xffff

/*
 * The first event sets the bit in SRCPND.  A second one before the guest has
 * cleared it shows that nobody is listening, and from then on no QEMUTimer
 * runs, which keeps QEMU responsive at the shortest periods.
 */
#define UNACKED_EVENTS_MAX 2

static const char *s3c2800_timer_name(S3c2800TimerState *s)
{
    return s->parent_obj.parent_obj.canonical_path;
}

/*
 * A Clock truncates its period to 2^-32 ns, which adds up to a nanosecond in
 * a few minutes.  But PCLK is a crystal times a ratio of small numbers, and
 * two fractions with denominators below 2^16 are more than 2^-32 apart, so if
 * one of them truncates to this period then it is the true one.
 */
static void s3c2800_timer_find_cycle(S3c2800TimerState *s)
{
    uint64_t period = clock_get(s->pclk);
    uint64_t fraction = extract64(period, 0, 32);

    for (uint64_t den = 1; den <= UINT16_MAX; den++) {
        uint64_t num = DIV_ROUND_UP(fraction * den, BIT_ULL(32));

        if ((num << 32) < (fraction + 1) * den) {
            s->cycle_num = (period >> 32) * den + num;
            s->cycle_den = den;
            return;
        }
    }
    s->cycle_num = period;
    s->cycle_den = BIT_ULL(32);
}

static uint64_t s3c2800_timer_scale(uint64_t value, uint64_t mul, uint64_t div,
                                    bool round_up)
{
    uint64_t low, high, remainder;

    mulu64(&low, &high, value, mul);
    remainder = divu128(&low, &high, div);
    return low + (round_up && remainder);
}

static bool s3c2800_timer_counting(S3c2800TimerState *s)
{
    return (s->tmcon & R_TMCON_RUN_MASK) && s->cycle_num;
}

static uint32_t s3c2800_timer_count_cycles(S3c2800TimerState *s)
{
    return (4 << FIELD_EX32(s->tmcon, TMCON, DIVIDER)) *
           (FIELD_EX32(s->loaded, TMDATA, PRESCALER) + 1);
}

static uint32_t s3c2800_timer_period_cycles(S3c2800TimerState *s)
{
    return s3c2800_timer_count_cycles(s) *
           (FIELD_EX32(s->loaded, TMDATA, RELOAD) + 1);
}

static uint64_t s3c2800_timer_cycle_at(S3c2800TimerState *s, int64_t now_ns)
{
    if (!s3c2800_timer_counting(s)) {
        return 0;
    }
    return s3c2800_timer_scale(now_ns - s->epoch_ns, s->cycle_den,
                               s->cycle_num, false);
}

static void s3c2800_timer_schedule(S3c2800TimerState *s)
{
    s->reload_ns = INT64_MAX;
    if (s3c2800_timer_counting(s)) {
        /* Round up, or the event would come before the counter wraps. */
        uint64_t ns = s3c2800_timer_scale(s->reload_cycle, s->cycle_num,
                                          s->cycle_den, true);

        s->reload_ns = s->epoch_ns + MIN(ns, INT64_MAX - s->epoch_ns);
    }

    if (s->reload_ns != INT64_MAX && (s->tmcon & R_TMCON_INT_MASK) &&
        s->unacked_events < UNACKED_EVENTS_MAX) {
        timer_mod_ns(&s->event_timer, s->reload_ns);
    } else {
        timer_del(&s->event_timer);
    }
}

/* Carry out all the reloads up to @now_ns, of which there is at least one. */
static void s3c2800_timer_reload(S3c2800TimerState *s, int64_t now_ns)
{
    uint64_t late_cycles = s3c2800_timer_cycle_at(s, now_ns) - s->reload_cycle;
    uint32_t period_cycles;

    s->loaded = s->tmdata;
    period_cycles = s3c2800_timer_period_cycles(s);
    s->reload_cycle += QEMU_ALIGN_DOWN(late_cycles, period_cycles) +
                       period_cycles;
    s->stray_due = s->stray_read;

    if (s->tmcon & R_TMCON_INT_MASK) {
        trace_s3c2800_timer_event(s3c2800_timer_name(s), s->reload_ns);
        s->unacked_events = MIN(s->unacked_events + 1, UNACKED_EVENTS_MAX);
        qemu_irq_pulse(s->irq);
    }
    s3c2800_timer_schedule(s);
}

static void s3c2800_timer_sync(Notifier *notifier, void *data)
{
    S3c2800TimerState *s = container_of(notifier, S3c2800TimerState, sync);
    int64_t now_ns = *(int64_t *)data;

    if (now_ns >= s->reload_ns) {
        s3c2800_timer_reload(s, now_ns);
    }
}

/* Bring the timer up to the present, and return that time. */
static int64_t s3c2800_timer_catch_up(S3c2800TimerState *s)
{
    int64_t now_ns = qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);

    s3c2800_timer_sync(&s->sync, &now_ns);
    return now_ns;
}

/* Make @now_ns the epoch, before the counter freezes or changes its clock. */
static void s3c2800_timer_rebase(S3c2800TimerState *s, int64_t now_ns)
{
    s->reload_cycle -= s3c2800_timer_cycle_at(s, now_ns);
    s->epoch_ns = now_ns;
}

static void s3c2800_timer_expired(void *opaque)
{
    s3c2800_timer_catch_up(opaque);
}

static void s3c2800_timer_ack(void *opaque, int line, int level)
{
    S3c2800TimerState *s = opaque;
    bool was_parked = s->unacked_events == UNACKED_EVENTS_MAX;

    if (level) {
        s->unacked_events = 0;
        if (was_parked) {
            s3c2800_timer_schedule(s);
        }
    }
}

static void s3c2800_timer_pclk_changed(void *opaque, ClockEvent event)
{
    S3c2800TimerState *s = opaque;

    /* cycle_num and cycle_den still describe the old clock. */
    s3c2800_timer_rebase(s, s3c2800_timer_catch_up(s));
    s3c2800_timer_find_cycle(s);
    s3c2800_timer_schedule(s);
}

static uint32_t s3c2800_timer_read_count(S3c2800TimerState *s)
{
    uint64_t cycle = s3c2800_timer_cycle_at(s, s3c2800_timer_catch_up(s));
    uint32_t cycles_left = s->reload_cycle - cycle;
    uint32_t count = (cycles_left - 1) / s3c2800_timer_count_cycles(s);

    if (s->stray_due) {
        s->stray_due = false;
        if (count == FIELD_EX32(s->loaded, TMDATA, RELOAD)) {
            return STRAY_COUNT;
        }
    }
    return count;
}

static void s3c2800_timer_write_tmcon(S3c2800TimerState *s, uint32_t tmcon)
{
    int64_t now_ns = s3c2800_timer_catch_up(s);
    uint64_t cycle = s3c2800_timer_cycle_at(s, now_ns);
    uint32_t old_count_cycles = s3c2800_timer_count_cycles(s);
    bool starting = tmcon & ~s->tmcon & R_TMCON_RUN_MASK;

    if (!(tmcon & R_TMCON_RUN_MASK)) {
        s3c2800_timer_rebase(s, now_ns);
        cycle = 0;
    }
    s->tmcon = tmcon;

    if (starting) {
        s->loaded = s->tmdata;
        s->epoch_ns = now_ns;
        s->reload_cycle = s3c2800_timer_period_cycles(s);
        s->stray_due = false;
    } else {
        /* A new divider keeps the count and the part of it that has passed. */
        s->reload_cycle = cycle +
            s3c2800_timer_scale(s->reload_cycle - cycle,
                                s3c2800_timer_count_cycles(s),
                                old_count_cycles, true);
    }
    s3c2800_timer_schedule(s);
}

static void s3c2800_timer_log_unknown(void)
{
    qemu_log_mask(LOG_UNIMP, "%s: the register at offset 0x%x is unknown\n",
                  TYPE_S3C2800_TIMER, A_UNKNOWN);
}

static uint64_t s3c2800_timer_read(void *opaque, hwaddr offset, unsigned size)
{
    S3c2800TimerState *s = opaque;
    uint32_t value = 0;

    switch (s3c2800_reg(offset)) {
    case A_TMCON:
        value = s->tmcon;
        break;
    case A_TMDATA:
        value = s->tmdata;
        break;
    case A_TMCNT:
        value = s3c2800_timer_read_count(s);
        break;
    case A_UNKNOWN:
        s3c2800_timer_log_unknown();
        break;
    default:
        s3c2800_log_bad_read(TYPE_S3C2800_TIMER, offset);
        break;
    }

    value = s3c2800_lanes(value, offset, size);
    trace_s3c2800_timer_read(s3c2800_timer_name(s), offset, value, size);
    return value;
}

static void s3c2800_timer_write(void *opaque, hwaddr offset, uint64_t value,
                                unsigned size)
{
    S3c2800TimerState *s = opaque;

    trace_s3c2800_timer_write(s3c2800_timer_name(s), offset, value, size);

    switch (s3c2800_reg(offset)) {
    case A_TMCON:
        value = s3c2800_merge(s->tmcon, offset, value, size);
        s3c2800_timer_write_tmcon(s, value & TMCON_MASK);
        break;
    case A_TMDATA:
        /* Reloads that are already due take the old value. */
        s3c2800_timer_catch_up(s);
        s->tmdata = s3c2800_merge(s->tmdata, offset, value, size) & TMDATA_MASK;
        break;
    case A_UNKNOWN:
        s3c2800_timer_log_unknown();
        break;
    default:
        s3c2800_log_bad_write(TYPE_S3C2800_TIMER, offset);
        break;
    }
}

static const MemoryRegionOps s3c2800_timer_ops = {
    .read = s3c2800_timer_read,
    .write = s3c2800_timer_write,
    .endianness = DEVICE_LITTLE_ENDIAN,
    .valid.min_access_size = 1,
    .valid.max_access_size = 4,
};

static void s3c2800_timer_reset_enter(Object *obj, ResetType type)
{
    S3c2800TimerState *s = S3C2800_TIMER(obj);

    s->tmcon = 0;
    s->tmdata = 0;
    s->loaded = 0;
    s->epoch_ns = 0;
    s->reload_cycle = s3c2800_timer_period_cycles(s);
    s->unacked_events = 0;
    s->stray_due = false;
    s3c2800_timer_find_cycle(s);
    s3c2800_timer_schedule(s);
}

static void s3c2800_timer_init(Object *obj)
{
    S3c2800TimerState *s = S3C2800_TIMER(obj);
    SysBusDevice *sbd = SYS_BUS_DEVICE(obj);
    DeviceState *dev = DEVICE(obj);

    memory_region_init_io(&s->iomem, obj, &s3c2800_timer_ops, s,
                          TYPE_S3C2800_TIMER, S3C2800_BLOCK_SIZE);
    sysbus_init_mmio(sbd, &s->iomem);
    sysbus_init_irq(sbd, &s->irq);
    qdev_init_gpio_in_named(dev, s3c2800_timer_ack, "ack", 1);
    s->pclk = qdev_init_clock_in(dev, "pclk", s3c2800_timer_pclk_changed, s,
                                 ClockUpdate);
    s->sync.notify = s3c2800_timer_sync;
    timer_init_ns(&s->event_timer, QEMU_CLOCK_VIRTUAL, s3c2800_timer_expired,
                  s);
}

static int s3c2800_timer_post_load(void *opaque, int version_id)
{
    S3c2800TimerState *s = opaque;

    if (s->epoch_ns < 0) {
        return -EINVAL;
    }
    s3c2800_timer_find_cycle(s);
    s3c2800_timer_schedule(s);
    return 0;
}

static const VMStateDescription s3c2800_timer_vmstate = {
    .name = TYPE_S3C2800_TIMER,
    .version_id = 1,
    .minimum_version_id = 1,
    .post_load = s3c2800_timer_post_load,
    .fields = (const VMStateField[]) {
        VMSTATE_CLOCK(pclk, S3c2800TimerState),
        VMSTATE_UINT32(tmcon, S3c2800TimerState),
        VMSTATE_UINT32(tmdata, S3c2800TimerState),
        VMSTATE_UINT32(loaded, S3c2800TimerState),
        VMSTATE_INT64(epoch_ns, S3c2800TimerState),
        VMSTATE_UINT64(reload_cycle, S3c2800TimerState),
        VMSTATE_UINT8(unacked_events, S3c2800TimerState),
        VMSTATE_BOOL(stray_due, S3c2800TimerState),
        VMSTATE_END_OF_LIST()
    }
};

static const Property s3c2800_timer_properties[] = {
    DEFINE_PROP_BOOL("stray-read", S3c2800TimerState, stray_read, false),
};

static void s3c2800_timer_class_init(ObjectClass *klass, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(klass);
    ResettableClass *rc = RESETTABLE_CLASS(klass);

    dc->desc = "S3C2800 timer";
    dc->vmsd = &s3c2800_timer_vmstate;
    device_class_set_props(dc, s3c2800_timer_properties);
    rc->phases.enter = s3c2800_timer_reset_enter;
}

static const TypeInfo s3c2800_timer_types[] = {
    {
        .name = TYPE_S3C2800_TIMER,
        .parent = TYPE_SYS_BUS_DEVICE,
        .instance_size = sizeof(S3c2800TimerState),
        .instance_init = s3c2800_timer_init,
        .class_init = s3c2800_timer_class_init,
    },
};

DEFINE_TYPES(s3c2800_timer_types)
