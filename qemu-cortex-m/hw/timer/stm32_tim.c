/*
 * STM32 timer (TIM): its time base and its compare flags
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * After ST's RM0041 and RM0090.  It counts its bus's clock up, down or both
 * ways, and interrupts at an update or a compare.  It has no pins, so there is
 * no capture, no output and no slave mode; their registers read back.  A new
 * compare value applies at once, even with OCxPE.
 */

#include "qemu/osdep.h"
#include "qemu/log.h"
#include "qemu/timer.h"
#include "hw/clock-counter.h"
#include "hw/irq.h"
#include "hw/qdev-clock.h"
#include "hw/qdev-properties.h"
#include "hw/registerfields.h"
#include "hw/sysbus.h"
#include "hw/timer/stm32_tim.h"
#include "migration/vmstate.h"
#include "qapi/error.h"

OBJECT_DECLARE_SIMPLE_TYPE(Stm32TimState, STM32_TIM)

REG32(CR1, 0x00)
    FIELD(CR1, CEN, 0, 1)
    FIELD(CR1, UDIS, 1, 1)
    FIELD(CR1, URS, 2, 1)
    FIELD(CR1, OPM, 3, 1)
    FIELD(CR1, DIR, 4, 1)
    FIELD(CR1, CMS, 5, 2)
    FIELD(CR1, ARPE, 7, 1)
REG32(SMCR, 0x08)
    FIELD(SMCR, SMS, 0, 3)
    FIELD(SMCR, ECE, 14, 1)
REG32(DIER, 0x0c)
REG32(SR, 0x10)
REG32(EGR, 0x14)
REG32(CCMR1, 0x18)
REG32(CNT, 0x24)
REG32(PSC, 0x28)
REG32(ARR, 0x2c)
REG32(RCR, 0x30)
REG32(CCR1, 0x34)
REG32(OR, 0x50)

#define MAX_CHANNELS 4

/* The same bits in DIER, SR and EGR. */
#define UPDATE 1
#define COMPARE(channel) (2 << (channel))
#define ALL_COMPARES 0x1e

/* Which way a centre-aligned counter goes when a compare sets its flag. */
#define CMS_FLAG_DOWN 1
#define CMS_FLAG_UP 2

struct Stm32TimState {
    SysBusDevice parent_obj;

    MemoryRegion iomem;
    qemu_irq update_irq, compare_irq;
    Clock *clk;
    QEMUTimer timer;
    uint8_t bits, channels;
    bool repeats;

    ClockCounter edges;
    uint32_t reg[R_OR + 1];
    uint32_t reload;            /* the shadows of ARR and PSC */
    uint16_t prescaler;
    uint16_t prescaled;         /* edges since the last count */
    uint8_t repeats_left;
};

static uint32_t stm32_tim_max(Stm32TimState *s)
{
    return MAKE_64BIT_MASK(0, s->bits);
}

static bool stm32_tim_runs(Stm32TimState *s)
{
    return (s->reg[R_CR1] & R_CR1_CEN_MASK) && s->reload;
}

/* The counts until the counter wraps or turns round. */
static uint64_t stm32_tim_counts_to_end(Stm32TimState *s)
{
    bool is_centred = s->reg[R_CR1] & R_CR1_CMS_MASK;
    uint64_t count = s->reg[R_CNT];

    if (s->reg[R_CR1] & R_CR1_DIR_MASK) {
        return is_centred ? count : count + 1;
    }
    return (count <= s->reload ? s->reload : stm32_tim_max(s)) - count +
           !is_centred;
}

/* The counts until that, or until a compare of @flags if one comes sooner. */
static uint64_t stm32_tim_counts_to_event(Stm32TimState *s, uint32_t flags)
{
    uint64_t counts = stm32_tim_counts_to_end(s);

    for (int i = 0; i < s->channels; i++) {
        int64_t ahead = (int64_t)s->reg[R_CCR1 + i] - s->reg[R_CNT];

        ahead = s->reg[R_CR1] & R_CR1_DIR_MASK ? -ahead : ahead;
        if ((flags & COMPARE(i)) && ahead > 0) {
            counts = MIN(counts, ahead);
        }
    }
    return MAX(counts, 1);
}

/* @at_end sets the flag of a compare value that the counter never reaches. */
static void stm32_tim_compare(Stm32TimState *s, bool went_down, bool at_end)
{
    unsigned cms = FIELD_EX32(s->reg[R_CR1], CR1, CMS);
    bool flags = !cms || at_end ||
                 (cms & (went_down ? CMS_FLAG_DOWN : CMS_FLAG_UP));

    for (int i = 0; flags && i < s->channels; i++) {
        bool is_input = extract32(s->reg[R_CCMR1 + i / 2], i % 2 * 8, 2);
        uint32_t value = s->reg[R_CCR1 + i];

        if (!is_input &&
            (value == s->reg[R_CNT] || (at_end && value > s->reload))) {
            s->reg[R_SR] |= COMPARE(i);
        }
    }
}

static void stm32_tim_load_shadows(Stm32TimState *s)
{
    s->reload = s->reg[R_ARR];
    s->prescaler = s->reg[R_PSC];
    s->repeats_left = s->reg[R_RCR];
}

/* The counter has overflowed or underflowed. */
static void stm32_tim_end(Stm32TimState *s)
{
    if (s->repeats_left) {
        s->repeats_left--;
    } else if (!(s->reg[R_CR1] & R_CR1_UDIS_MASK)) {
        stm32_tim_load_shadows(s);
        s->reg[R_SR] |= UPDATE;
        if (s->reg[R_CR1] & R_CR1_OPM_MASK) {
            s->reg[R_CR1] &= ~R_CR1_CEN_MASK;
        }
    }
}

/* Make @counts, which pass no event.  Return whether the last is an end. */
static bool stm32_tim_count(Stm32TimState *s, uint64_t counts)
{
    bool is_down = s->reg[R_CR1] & R_CR1_DIR_MASK;
    uint64_t to_end = stm32_tim_counts_to_end(s);
    bool at_end = counts >= to_end;

    /* From above the reload value the counter wraps with no event. */
    bool is_above = !is_down && s->reg[R_CNT] > s->reload;

    s->reg[R_CNT] += is_down ? -MIN(counts, to_end) : MIN(counts, to_end);
    if (at_end && is_above) {
        s->reg[R_CNT] = 0;
        at_end = false;
    } else if (at_end) {
        stm32_tim_end(s);
        if (s->reg[R_CR1] & R_CR1_CMS_MASK) {
            s->reg[R_CR1] ^= R_CR1_DIR_MASK;
        } else {
            s->reg[R_CNT] = is_down ? s->reload : 0;
        }
    }
    stm32_tim_compare(s, is_down, at_end);
    return at_end;
}

/* The edges after which a timer that nothing changes is as it was. */
static uint64_t stm32_tim_cycle_edges(Stm32TimState *s)
{
    uint64_t counts = s->reg[R_CR1] & R_CR1_CMS_MASK ? 2ULL * s->reload
                                                     : s->reload + 1ULL;

    return counts * (s->prescaler + 1) * (s->reg[R_RCR] + 1);
}

static void stm32_tim_catch_up(Stm32TimState *s)
{
    uint64_t edges = clock_counter_take(&s->edges);

    /* By then the shadows are loaded, and each flag that can be set is set. */
    unsigned ends_to_settle = s->repeats_left + 3;

    while (stm32_tim_runs(s) && edges) {
        uint64_t per_count = s->prescaler + 1;
        uint64_t counts = MIN(stm32_tim_counts_to_event(s, ALL_COMPARES),
                              (edges + s->prescaled) / per_count);

        if (!counts) {
            s->prescaled += edges;
            break;
        }
        edges -= counts * per_count - s->prescaled;
        s->prescaled = 0;
        if (stm32_tim_count(s, counts) && !--ends_to_settle && s->reload) {
            edges %= stm32_tim_cycle_edges(s);
        }
    }
}

static void stm32_tim_update(Stm32TimState *s)
{
    uint32_t raised = s->reg[R_SR] & s->reg[R_DIER];
    uint32_t awaited = s->reg[R_DIER] & ~raised & (UPDATE | ALL_COMPARES);

    qemu_set_irq(s->update_irq, !!(raised & UPDATE));
    qemu_set_irq(s->compare_irq, !!(raised & ALL_COMPARES));
    if (awaited && stm32_tim_runs(s)) {
        clock_counter_set_timer(&s->edges, &s->timer,
                                stm32_tim_counts_to_event(s, awaited) *
                                (s->prescaler + 1) - s->prescaled);
    } else {
        timer_del(&s->timer);
    }
}

static void stm32_tim_expired(void *opaque)
{
    stm32_tim_catch_up(opaque);
    stm32_tim_update(opaque);
}

static void stm32_tim_clock_changed(void *opaque, ClockEvent event)
{
    Stm32TimState *s = opaque;

    stm32_tim_catch_up(s);
    clock_counter_follow(&s->edges, s->clk);
    stm32_tim_update(s);
}

/* Registers */

static void stm32_tim_write_cr1(Stm32TimState *s, uint32_t value)
{
    uint32_t kept = s->channels < MAX_CHANNELS ?
                    R_CR1_DIR_MASK | R_CR1_CMS_MASK :
                    value & R_CR1_CMS_MASK ? R_CR1_DIR_MASK : 0;

    s->reg[R_CR1] = (s->reg[R_CR1] & kept) | (value & ~kept);
}

static void stm32_tim_generate(Stm32TimState *s, uint32_t events)
{
    uint32_t *cr1 = &s->reg[R_CR1];

    s->reg[R_SR] |= events & (COMPARE(s->channels) - COMPARE(0));
    if (!(events & UPDATE)) {
        return;
    }
    if (!(*cr1 & R_CR1_UDIS_MASK)) {
        stm32_tim_load_shadows(s);
        s->reg[R_SR] |= *cr1 & R_CR1_URS_MASK ? 0 : UPDATE;
    }
    if (*cr1 & R_CR1_CMS_MASK) {
        *cr1 &= ~R_CR1_DIR_MASK;
    }
    s->reg[R_CNT] = *cr1 & R_CR1_DIR_MASK ? s->reload : 0;
    s->prescaled = 0;
}

static bool stm32_tim_has_register(hwaddr offset)
{
    if (offset % 4 || offset > A_OR) {
        qemu_log_mask(LOG_UNIMP, "%s: no register at 0x%" HWADDR_PRIx "\n",
                      TYPE_STM32_TIM, offset);
        return false;
    }
    return true;
}

static uint64_t stm32_tim_read(void *opaque, hwaddr offset, unsigned size)
{
    Stm32TimState *s = opaque;

    if (!stm32_tim_has_register(offset)) {
        return 0;
    }
    stm32_tim_expired(s);
    return s->reg[offset / 4];
}

static void stm32_tim_write(void *opaque, hwaddr offset, uint64_t value,
                            unsigned size)
{
    Stm32TimState *s = opaque;

    if (!stm32_tim_has_register(offset)) {
        return;
    }
    stm32_tim_catch_up(s);
    switch (offset) {
    case A_CR1:
        stm32_tim_write_cr1(s, value & UINT16_MAX);
        break;
    case A_SR:
        s->reg[R_SR] &= value;
        break;
    case A_EGR:
        stm32_tim_generate(s, value);
        break;
    case A_RCR:
        s->reg[R_RCR] = s->repeats ? value & UINT8_MAX : 0;
        break;
    case A_CNT:
    case A_ARR:
    case A_CCR1 ... A_CCR1 + 4 * (MAX_CHANNELS - 1):
        s->reg[offset / 4] = value & stm32_tim_max(s);
        break;
    case A_SMCR:
        if (value & (R_SMCR_SMS_MASK | R_SMCR_ECE_MASK)) {
            qemu_log_mask(LOG_UNIMP, "%s: slave mode\n", TYPE_STM32_TIM);
        }
        /* fall through */
    default:
        s->reg[offset / 4] = value & UINT16_MAX;
    }
    if (!(s->reg[R_CR1] & R_CR1_ARPE_MASK)) {
        s->reload = s->reg[R_ARR];
    }
    stm32_tim_update(s);
}

static const MemoryRegionOps stm32_tim_ops = {
    .read = stm32_tim_read,
    .write = stm32_tim_write,
    .endianness = DEVICE_LITTLE_ENDIAN,
};

/* The device */

static void stm32_tim_reset_hold(Object *obj, ResetType type)
{
    Stm32TimState *s = STM32_TIM(obj);

    memset(s->reg, 0, sizeof(s->reg));
    s->reg[R_ARR] = stm32_tim_max(s);
    s->prescaled = 0;
    stm32_tim_load_shadows(s);
    stm32_tim_clock_changed(s, ClockUpdate);
}

static void stm32_tim_init(Object *obj)
{
    Stm32TimState *s = STM32_TIM(obj);
    SysBusDevice *sbd = SYS_BUS_DEVICE(obj);

    memory_region_init_io(&s->iomem, obj, &stm32_tim_ops, s, "TIM", 0x400);
    sysbus_init_mmio(sbd, &s->iomem);
    sysbus_init_irq(sbd, &s->update_irq);
    sysbus_init_irq(sbd, &s->compare_irq);
    s->clk = qdev_init_clock_in(DEVICE(obj), "clk", stm32_tim_clock_changed, s,
                                ClockUpdate);
    timer_init_ns(&s->timer, QEMU_CLOCK_VIRTUAL, stm32_tim_expired, s);
}

static void stm32_tim_realize(DeviceState *dev, Error **errp)
{
    Stm32TimState *s = STM32_TIM(dev);

    if ((s->bits != 16 && s->bits != 32) || s->channels > MAX_CHANNELS) {
        error_setg(errp, "%s has 16 or 32 bits, and at most %d channels",
                   TYPE_STM32_TIM, MAX_CHANNELS);
    }
}

static bool stm32_tim_is_valid(void *opaque, int version_id)
{
    Stm32TimState *s = opaque;

    return s->prescaled <= s->prescaler && s->reg[R_RCR] <= UINT8_MAX;
}

static const VMStateDescription stm32_tim_vmstate = {
    .name = TYPE_STM32_TIM,
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_CLOCK(clk, Stm32TimState),
        VMSTATE_CLOCK_COUNTER(edges, Stm32TimState),
        VMSTATE_TIMER(timer, Stm32TimState),
        VMSTATE_UINT32_ARRAY(reg, Stm32TimState, R_OR + 1),
        VMSTATE_UINT32(reload, Stm32TimState),
        VMSTATE_UINT16(prescaler, Stm32TimState),
        VMSTATE_UINT16(prescaled, Stm32TimState),
        VMSTATE_UINT8(repeats_left, Stm32TimState),
        VMSTATE_VALIDATE("counters in range", stm32_tim_is_valid),
        VMSTATE_END_OF_LIST()
    }
};

static const Property stm32_tim_properties[] = {
    DEFINE_PROP_UINT8("bits", Stm32TimState, bits, 16),
    DEFINE_PROP_UINT8("channels", Stm32TimState, channels, MAX_CHANNELS),
    DEFINE_PROP_BOOL("repeats", Stm32TimState, repeats, false),
};

static void stm32_tim_class_init(ObjectClass *klass, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(klass);

    dc->desc = "STM32 timer";
    dc->realize = stm32_tim_realize;
    dc->vmsd = &stm32_tim_vmstate;
    device_class_set_props(dc, stm32_tim_properties);
    RESETTABLE_CLASS(klass)->phases.hold = stm32_tim_reset_hold;
}

static const TypeInfo stm32_tim_types[] = {
    {
        .name = TYPE_STM32_TIM,
        .parent = TYPE_SYS_BUS_DEVICE,
        .instance_size = sizeof(Stm32TimState),
        .instance_init = stm32_tim_init,
        .class_init = stm32_tim_class_init,
    },
};

DEFINE_TYPES(stm32_tim_types)
