/*
 * Samsung S3C2800 clock and power manager
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * The PLL, slow mode, the bus dividers, the clock gates, idle mode and software
 * reset.  The PLL locks at once.  FCLK does not set the speed of the emulated
 * processor, and the gates of blocks that are not modelled are only stored.
 */

#include "qemu/osdep.h"
#include "hw/irq.h"
#include "hw/misc/s3c2800_clkman.h"
#include "hw/misc/s3c2800_mmio.h"
#include "hw/qdev-clock.h"
#include "hw/registerfields.h"
#include "migration/vmstate.h"
#include "qapi/error.h"
#include "system/observer-hook.h"
#include "system/runstate.h"
#include "trace.h"

REG32(PLLCON, 0x00)
    FIELD(PLLCON, S, 0, 2)
    FIELD(PLLCON, P, 4, 6)
    FIELD(PLLCON, M, 12, 8)
REG32(CLKCON, 0x04)
    FIELD(CLKCON, IDLE, 1, 1)
    FIELD(CLKCON, TIMER, 2, 1)
    FIELD(CLKCON, UART0, 5, 1)
    FIELD(CLKCON, UART1, 6, 1)
    FIELD(CLKCON, HCLK_HALF, 11, 1)
    FIELD(CLKCON, PCLK_HALF, 12, 1)
REG32(CLKSLOW, 0x08)
    FIELD(CLKSLOW, DIVIDER, 0, 4)
    FIELD(CLKSLOW, SLOW, 4, 1)
REG32(LOCKTIME, 0x0c)
REG32(SWRCON, 0x10)
    FIELD(SWRCON, RESET, 0, 1)
REG32(RSTSR, 0x14)
    FIELD(RSTSR, PIN, 0, 1)
    FIELD(RSTSR, SOFTWARE, 1, 1)

#define PLLCON_MASK  (R_PLLCON_S_MASK | R_PLLCON_P_MASK | R_PLLCON_M_MASK)
#define CLKCON_MASK  0x1ffc     /* IDLE acts and is not stored */
#define CLKSLOW_MASK (R_CLKSLOW_DIVIDER_MASK | R_CLKSLOW_SLOW_MASK)

#define CLKCON_RESET 0x17fc
#define PLLCON_BOOT  0x5c010

static const struct {
    const char *name;
    uint32_t mask;
} s3c2800_clkman_gates[S3C2800_CLKMAN_NUM_GATES] = {
    { "timer-pclk", R_CLKCON_TIMER_MASK },
    { "uart0-pclk", R_CLKCON_UART0_MASK },
    { "uart1-pclk", R_CLKCON_UART1_MASK },
};

/*
 * The period of the crystal times @mul / @div.  Each output starts again from
 * the crystal's frequency, so that its period is truncated only once.
 */
static uint64_t s3c2800_clkman_period(S3c2800ClkmanState *s, uint32_t mul,
                                      uint32_t div)
{
    uint64_t scaled_hz = (uint64_t)clock_get_hz(s->xtal) * mul;
    uint64_t low, high;

    assert(scaled_hz);
    mulu64(&low, &high, CLOCK_PERIOD_1SEC, div);
    divu128(&low, &high, scaled_hz);
    return low;
}

static void s3c2800_clkman_update(S3c2800ClkmanState *s)
{
    uint32_t mul = 1, div = 1;

    if (s->clkslow & R_CLKSLOW_SLOW_MASK) {
        div = MAX(2 * FIELD_EX32(s->clkslow, CLKSLOW, DIVIDER), 1);
    } else if (s->pll_on) {
        mul = FIELD_EX32(s->pllcon, PLLCON, M) + 8;
        div = (FIELD_EX32(s->pllcon, PLLCON, P) + 2)
              << FIELD_EX32(s->pllcon, PLLCON, S);
    }
    clock_update(s->fclk, s3c2800_clkman_period(s, mul, div));
    div <<= FIELD_EX32(s->clkcon, CLKCON, HCLK_HALF);
    clock_update(s->hclk, s3c2800_clkman_period(s, mul, div));
    div <<= FIELD_EX32(s->clkcon, CLKCON, PCLK_HALF);
    clock_update(s->pclk, s3c2800_clkman_period(s, mul, div));

    for (int i = 0; i < S3C2800_CLKMAN_NUM_GATES; i++) {
        bool open = s->clkcon & s3c2800_clkman_gates[i].mask;

        clock_update(s->gated[i], open ? clock_get(s->pclk) : 0);
    }
    trace_s3c2800_clkman_update(clock_get_hz(s->fclk), clock_get_hz(s->hclk),
                                clock_get_hz(s->pclk));
}

void s3c2800_clkman_emulate_boot_code(S3c2800ClkmanState *s)
{
    s->clkcon |= R_CLKCON_HCLK_HALF_MASK;
    s->pllcon = PLLCON_BOOT;
    s->pll_on = true;
    s3c2800_clkman_update(s);
}

static uint64_t s3c2800_clkman_read(void *opaque, hwaddr offset, unsigned size)
{
    S3c2800ClkmanState *s = opaque;
    uint32_t value = 0;

    switch (s3c2800_reg(offset)) {
    case A_PLLCON:
        value = s->pllcon;
        break;
    case A_CLKCON:
        value = s->clkcon;
        break;
    case A_CLKSLOW:
        value = s->clkslow;
        break;
    case A_LOCKTIME:
        value = s->locktime;
        break;
    case A_SWRCON:
        break;
    case A_RSTSR:
        value = s->rstsr;
        break;
    default:
        s3c2800_log_bad_read(TYPE_S3C2800_CLKMAN, offset);
        break;
    }

    value = s3c2800_lanes(value, offset, size);
    trace_s3c2800_clkman_read(offset, value, size);
    return value;
}

static void s3c2800_clkman_write(void *opaque, hwaddr offset, uint64_t value,
                                 unsigned size)
{
    S3c2800ClkmanState *s = opaque;

    trace_s3c2800_clkman_write(offset, value, size);

    switch (s3c2800_reg(offset)) {
    case A_PLLCON:
        s->pllcon = s3c2800_merge(s->pllcon, offset, value, size) & PLLCON_MASK;
        s->pll_on = true;
        s3c2800_clkman_update(s);
        break;
    case A_CLKCON:
        value = s3c2800_merge(s->clkcon, offset, value, size);
        s->clkcon = value & CLKCON_MASK;
        s3c2800_clkman_update(s);
        if (value & R_CLKCON_IDLE_MASK) {
            qemu_irq_pulse(s->idle);
        }
        break;
    case A_CLKSLOW:
        value = s3c2800_merge(s->clkslow, offset, value, size);
        s->clkslow = value & CLKSLOW_MASK;
        s3c2800_clkman_update(s);
        break;
    case A_LOCKTIME:
        s->locktime = s3c2800_merge(s->locktime, offset, value, size);
        break;
    case A_SWRCON:
        if (s3c2800_merge(0, offset, value, size) & R_SWRCON_RESET_MASK) {
            s->software_reset = true;
            observer_reset_requested(false);
            qemu_system_reset_request(SHUTDOWN_CAUSE_GUEST_RESET);
        }
        break;
    default:
        s3c2800_log_bad_write(TYPE_S3C2800_CLKMAN, offset);
        break;
    }
}

static const MemoryRegionOps s3c2800_clkman_ops = {
    .read = s3c2800_clkman_read,
    .write = s3c2800_clkman_write,
    .endianness = DEVICE_LITTLE_ENDIAN,
    .valid.min_access_size = 1,
    .valid.max_access_size = 4,
};

static void s3c2800_clkman_reset_enter(Object *obj, ResetType type)
{
    S3c2800ClkmanState *s = S3C2800_CLKMAN(obj);

    s->pllcon = 0;
    s->clkcon = CLKCON_RESET;
    s->clkslow = 0;
    s->locktime = 0;
    s->rstsr = s->software_reset ? R_RSTSR_SOFTWARE_MASK : R_RSTSR_PIN_MASK;
    s->pll_on = false;
    s->software_reset = false;
}

static void s3c2800_clkman_reset_hold(Object *obj, ResetType type)
{
    s3c2800_clkman_update(S3C2800_CLKMAN(obj));
}

static void s3c2800_clkman_init(Object *obj)
{
    S3c2800ClkmanState *s = S3C2800_CLKMAN(obj);
    DeviceState *dev = DEVICE(obj);

    memory_region_init_io(&s->iomem, obj, &s3c2800_clkman_ops, s,
                          TYPE_S3C2800_CLKMAN, S3C2800_BLOCK_SIZE);
    sysbus_init_mmio(SYS_BUS_DEVICE(obj), &s->iomem);
    qdev_init_gpio_out_named(dev, &s->idle, "idle", 1);

    s->xtal = qdev_init_clock_in(dev, "xtal", NULL, NULL, 0);
    s->fclk = qdev_init_clock_out(dev, "fclk");
    s->hclk = qdev_init_clock_out(dev, "hclk");
    s->pclk = qdev_init_clock_out(dev, "pclk");
    for (int i = 0; i < S3C2800_CLKMAN_NUM_GATES; i++) {
        s->gated[i] = qdev_init_clock_out(dev, s3c2800_clkman_gates[i].name);
    }
}

static void s3c2800_clkman_realize(DeviceState *dev, Error **errp)
{
    if (!clock_get_hz(S3C2800_CLKMAN(dev)->xtal)) {
        error_setg(errp, "%s: xtal must be connected", TYPE_S3C2800_CLKMAN);
    }
}

static int s3c2800_clkman_post_load(void *opaque, int version_id)
{
    S3c2800ClkmanState *s = opaque;

    return clock_get_hz(s->xtal) ? 0 : -EINVAL;
}

static const VMStateDescription s3c2800_clkman_vmstate = {
    .name = TYPE_S3C2800_CLKMAN,
    .version_id = 1,
    .minimum_version_id = 1,
    .post_load = s3c2800_clkman_post_load,
    .fields = (const VMStateField[]) {
        VMSTATE_CLOCK(xtal, S3c2800ClkmanState),
        VMSTATE_CLOCK(fclk, S3c2800ClkmanState),
        VMSTATE_CLOCK(hclk, S3c2800ClkmanState),
        VMSTATE_CLOCK(pclk, S3c2800ClkmanState),
        VMSTATE_ARRAY_CLOCK(gated, S3c2800ClkmanState,
                            S3C2800_CLKMAN_NUM_GATES),
        VMSTATE_UINT32(pllcon, S3c2800ClkmanState),
        VMSTATE_UINT32(clkcon, S3c2800ClkmanState),
        VMSTATE_UINT32(clkslow, S3c2800ClkmanState),
        VMSTATE_UINT32(locktime, S3c2800ClkmanState),
        VMSTATE_UINT32(rstsr, S3c2800ClkmanState),
        VMSTATE_BOOL(pll_on, S3c2800ClkmanState),
        VMSTATE_BOOL(software_reset, S3c2800ClkmanState),
        VMSTATE_END_OF_LIST()
    }
};

static void s3c2800_clkman_class_init(ObjectClass *klass, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(klass);
    ResettableClass *rc = RESETTABLE_CLASS(klass);

    dc->desc = "S3C2800 clock and power manager";
    dc->realize = s3c2800_clkman_realize;
    dc->vmsd = &s3c2800_clkman_vmstate;
    rc->phases.enter = s3c2800_clkman_reset_enter;
    rc->phases.hold = s3c2800_clkman_reset_hold;
}

static const TypeInfo s3c2800_clkman_types[] = {
    {
        .name = TYPE_S3C2800_CLKMAN,
        .parent = TYPE_SYS_BUS_DEVICE,
        .instance_size = sizeof(S3c2800ClkmanState),
        .instance_init = s3c2800_clkman_init,
        .class_init = s3c2800_clkman_class_init,
    },
};

DEFINE_TYPES(s3c2800_clkman_types)
