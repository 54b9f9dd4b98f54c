/*
 * STM32F1 and STM32F4 reset and clock control (RCC)
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * After ST's RM0041, RM0008 and RM0090.  The oscillators, the main PLL and the
 * prescalers give the clocks of the core, SysTick and the timers.  An
 * oscillator or a PLL is ready at once.  The bits that enable and reset a
 * peripheral read back and do nothing, and there are no interrupts.
 */

#include "qemu/osdep.h"
#include "qemu/error-report.h"
#include "qemu/host-utils.h"
#include "qemu/log.h"
#include "hw/misc/stm32_clock.h"
#include "hw/qdev-clock.h"
#include "hw/registerfields.h"
#include "hw/sysbus.h"
#include "migration/vmstate.h"

#define TYPE_STM32_CLOCK "stm32-clock"
OBJECT_DECLARE_TYPE(Stm32ClockState, Stm32ClockClass, STM32_CLOCK)

#define NUM_REGS (0x88 / 4)
#define MHZ 1000000

struct Stm32ClockState {
    SysBusDevice parent_obj;

    MemoryRegion iomem;
    Clock *hse;
    Clock *hclk, *systick, *timers[2];

    uint32_t reg[NUM_REGS];
};

typedef struct Stm32Register {
    uint32_t reset;
    uint32_t writable;      /* 0 if there is no such register */
    uint32_t pll_bits;      /* which can be written only while the PLL is off */
} Stm32Register;

typedef struct Stm32Pll {
    bool from_hse;
    uint32_t mul, div;
} Stm32Pll;

struct Stm32ClockClass {
    SysBusDeviceClass parent_class;

    const Stm32Register *regs;
    unsigned cfgr, bdcr, csr;   /* indexes in @regs */
    unsigned ppre_shift[2];
    uint32_t hsi_hz;
    uint32_t max_hz;            /* of the fastest chip in the family */
    Stm32Pll (*pll)(const uint32_t *reg);
};

/* Each ready bit is the one above its enable. */
REG32(CR, 0x00)
    FIELD(CR, HSION, 0, 1)
    FIELD(CR, HSEON, 16, 1)
    FIELD(CR, PLLON, 24, 1)
    FIELD(CR, PLLI2SON, 26, 1)
FIELD(CFGR, SW, 0, 2)
FIELD(CFGR, SWS, 2, 2)
FIELD(CFGR, HPRE, 4, 4)
FIELD(CSR, RMVF, 24, 1)
FIELD(CSR, RESET_FLAGS, 25, 7)

#define READY(enable) ((enable) << 1)
#define LOW_SPEED_ON 1          /* LSEON in BDCR, and LSION in CSR */

enum { SOURCE_HSI, SOURCE_HSE, SOURCE_PLL };

/* STM32F1 */

REG32(F1_CFGR, 0x04)
    FIELD(F1_CFGR, PLLSRC, 16, 1)
    FIELD(F1_CFGR, PLLXTPRE, 17, 1)
    FIELD(F1_CFGR, PLLMUL, 18, 4)
REG32(F1_BDCR, 0x20)
REG32(F1_CSR, 0x24)
REG32(F1_CFGR2, 0x2c)

static const Stm32Register stm32f1_regs[NUM_REGS] = {
    [R_CR] = { 0x00000083, 0x010d00f9 },
    [R_F1_CFGR] = { 0, 0x077ffff3, 0x003f0000 },
    [0x08 / 4] = { 0, 0x00001f00 },             /* CIR */
    [0x0c / 4] = { 0, UINT32_MAX },             /* APB2RSTR */
    [0x10 / 4] = { 0, UINT32_MAX },             /* APB1RSTR */
    [0x14 / 4] = { 0x00000014, UINT32_MAX },    /* AHBENR */
    [0x18 / 4] = { 0, UINT32_MAX },             /* APB2ENR */
    [0x1c / 4] = { 0, UINT32_MAX },             /* APB1ENR */
    [R_F1_BDCR] = { 0, 0x00018305 },
    [R_F1_CSR] = { 0x0c000000, 0x01000001 },
    [R_F1_CFGR2] = { 0, 0x0000000f, 0x0000000f },
};

/* PLLXTPRE is the lowest bit of PREDIV1, which is all of CFGR2. */
static void stm32f1_mirror_prediv(uint32_t *reg, unsigned written)
{
    if (written == R_F1_CFGR2) {
        reg[R_F1_CFGR] = FIELD_DP32(reg[R_F1_CFGR], F1_CFGR, PLLXTPRE,
                                    reg[R_F1_CFGR2] & 1);
    }
    reg[R_F1_CFGR2] = deposit32(reg[R_F1_CFGR2], 0, 1,
                                FIELD_EX32(reg[R_F1_CFGR], F1_CFGR, PLLXTPRE));
}

static Stm32Pll stm32f1_pll(const uint32_t *reg)
{
    bool from_hse = FIELD_EX32(reg[R_F1_CFGR], F1_CFGR, PLLSRC);

    return (Stm32Pll) {
        .from_hse = from_hse,
        .mul = MIN(FIELD_EX32(reg[R_F1_CFGR], F1_CFGR, PLLMUL) + 2, 16),
        .div = from_hse ? reg[R_F1_CFGR2] + 1 : 2,
    };
}

/* STM32F4 */

REG32(F4_PLLCFGR, 0x04)
    FIELD(F4_PLLCFGR, PLLM, 0, 6)
    FIELD(F4_PLLCFGR, PLLN, 6, 9)
    FIELD(F4_PLLCFGR, PLLP, 16, 2)
    FIELD(F4_PLLCFGR, PLLSRC, 22, 1)
REG32(F4_CFGR, 0x08)
REG32(F4_BDCR, 0x70)
REG32(F4_CSR, 0x74)

static const Stm32Register stm32f4_regs[NUM_REGS] = {
    [R_CR] = { 0x00000083, 0x050d00f9 },
    [R_F4_PLLCFGR] = { 0x24003010, 0x7f437fff, UINT32_MAX },
    [R_F4_CFGR] = { 0, 0xfffffcf3 },
    [0x0c / 4] = { 0, 0x00003f00 },             /* CIR */
    [0x10 / 4 ... 0x18 / 4] = { 0, UINT32_MAX },    /* AHBxRSTR */
    [0x20 / 4 ... 0x24 / 4] = { 0, UINT32_MAX },    /* APBxRSTR */
    [0x30 / 4] = { 0x00100000, UINT32_MAX },        /* AHBxENR */
    [0x34 / 4 ... 0x38 / 4] = { 0, UINT32_MAX },
    [0x40 / 4 ... 0x44 / 4] = { 0, UINT32_MAX },    /* APBxENR */
    [0x50 / 4] = { 0x7e6791ff, UINT32_MAX },        /* AHBxLPENR */
    [0x54 / 4] = { 0x000000f1, UINT32_MAX },
    [0x58 / 4] = { 0x00000001, UINT32_MAX },
    [0x60 / 4] = { 0x36fec9ff, UINT32_MAX },        /* APBxLPENR */
    [0x64 / 4] = { 0x00075f33, UINT32_MAX },
    [R_F4_BDCR] = { 0, 0x00018305 },
    [R_F4_CSR] = { 0x0e000000, 0x01000001 },
    [0x80 / 4] = { 0, 0xcfffffff },             /* SSCGR */
    [0x84 / 4] = { 0x20003000, 0x70007fc0 },    /* PLLI2SCFGR */
};

static Stm32Pll stm32f4_pll(const uint32_t *reg)
{
    uint32_t value = reg[R_F4_PLLCFGR];
    uint32_t m = FIELD_EX32(value, F4_PLLCFGR, PLLM);
    uint32_t n = FIELD_EX32(value, F4_PLLCFGR, PLLN);

    /* The manual calls 0 and 1 a wrong configuration; that PLL never locks. */
    return (Stm32Pll) {
        .from_hse = FIELD_EX32(value, F4_PLLCFGR, PLLSRC),
        .mul = m < 2 || n < 2 ? 0 : n,
        .div = m * 2 * (FIELD_EX32(value, F4_PLLCFGR, PLLP) + 1),
    };
}

/* The clock tree */

/* The bits of CR that the system clock @source needs. */
static uint32_t stm32_clock_needs(Stm32ClockState *s, unsigned source)
{
    if (source == SOURCE_PLL) {
        bool from_hse = STM32_CLOCK_GET_CLASS(s)->pll(s->reg).from_hse;

        return R_CR_PLLON_MASK | (from_hse ? R_CR_HSEON_MASK : R_CR_HSION_MASK);
    }
    return source == SOURCE_HSE ? R_CR_HSEON_MASK : R_CR_HSION_MASK;
}

static void stm32_clock_update_status(Stm32ClockState *s)
{
    Stm32ClockClass *c = STM32_CLOCK_GET_CLASS(s);
    const uint32_t plls = R_CR_PLLON_MASK | R_CR_PLLI2SON_MASK;
    const uint32_t all = plls | R_CR_HSION_MASK | R_CR_HSEON_MASK;
    uint32_t *cfgr = &s->reg[c->cfgr];
    unsigned wanted = FIELD_EX32(*cfgr, CFGR, SW);
    uint32_t running;

    /* What drives the core cannot be turned off. */
    s->reg[R_CR] |= stm32_clock_needs(s, FIELD_EX32(*cfgr, CFGR, SWS));

    running = s->reg[R_CR] & all;
    if (!clock_is_enabled(s->hse)) {
        running &= ~R_CR_HSEON_MASK;
    }
    if (!c->pll(s->reg).mul ||
        (stm32_clock_needs(s, SOURCE_PLL) & ~plls & ~running)) {
        running &= ~plls;
    }
    s->reg[R_CR] = (s->reg[R_CR] & ~READY(all)) | READY(running);

    /* A switch waits until its source is ready. */
    if (wanted <= SOURCE_PLL && !(stm32_clock_needs(s, wanted) & ~running)) {
        *cfgr = FIELD_DP32(*cfgr, CFGR, SWS, wanted);
    }

    s->reg[c->bdcr] = deposit32(s->reg[c->bdcr], 1, 1,
                                s->reg[c->bdcr] & LOW_SPEED_ON);
    s->reg[c->csr] = deposit32(s->reg[c->csr], 1, 1,
                               s->reg[c->csr] & LOW_SPEED_ON);
    if (s->reg[c->csr] & R_CSR_RMVF_MASK) {
        s->reg[c->csr] &= ~(R_CSR_RMVF_MASK | R_CSR_RESET_FLAGS_MASK);
    }
}

static uint64_t stm32_clock_hclk_period(Stm32ClockState *s)
{
    static const uint16_t ahb_div[] = { 2, 4, 8, 16, 64, 128, 256, 512 };
    Stm32ClockClass *c = STM32_CLOCK_GET_CLASS(s);
    unsigned source = FIELD_EX32(s->reg[c->cfgr], CFGR, SWS);
    unsigned hpre = FIELD_EX32(s->reg[c->cfgr], CFGR, HPRE);
    Stm32Pll pll = source == SOURCE_PLL ? c->pll(s->reg) :
                   (Stm32Pll) { source == SOURCE_HSE, 1, 1 };
    uint64_t hz = pll.from_hse ? clock_get_hz(s->hse) : c->hsi_hz;
    uint64_t low, high;

    mulu64(&low, &high, CLOCK_PERIOD_1SEC,
           pll.div * (hpre & 8 ? ahb_div[hpre & 7] : 1));
    divu128(&low, &high, MAX(hz * pll.mul, 1));
    return low;
}

/* Each is a whole multiple of HCLK's period, so that none drifts from it. */
static void stm32_clock_set_outputs(Stm32ClockState *s)
{
    Stm32ClockClass *c = STM32_CLOCK_GET_CLASS(s);
    uint64_t period = stm32_clock_hclk_period(s);

    clock_set(s->hclk, period);
    clock_set(s->systick, 8 * period);
    for (int i = 0; i < ARRAY_SIZE(s->timers); i++) {
        unsigned ppre = extract32(s->reg[c->cfgr], c->ppre_shift[i], 3);

        /* Timers run at twice the clock of a bus that is divided. */
        clock_set(s->timers[i], period << (ppre & 4 ? ppre & 3 : 0));
    }
}

static void stm32_clock_update(Stm32ClockState *s)
{
    uint32_t max_hz = STM32_CLOCK_GET_CLASS(s)->max_hz;

    stm32_clock_update_status(s);
    stm32_clock_set_outputs(s);
    clock_propagate(s->hclk);
    clock_propagate(s->systick);
    clock_propagate(s->timers[0]);
    clock_propagate(s->timers[1]);
    if (clock_get_hz(s->hclk) > max_hz) {
        warn_report_once("the core now runs at %g MHz, over this family's %u; "
                         "if the firmware is not for a crystal of %g MHz, give "
                         "QEMU -M crystal-hz=HZ",
                         (double)clock_get_hz(s->hclk) / MHZ, max_hz / MHZ,
                         (double)clock_get_hz(s->hse) / MHZ);
    }
}

/* Registers */

static const Stm32Register *stm32_clock_find(Stm32ClockState *s, hwaddr offset)
{
    const Stm32Register *regs = STM32_CLOCK_GET_CLASS(s)->regs;

    if (offset / 4 < NUM_REGS && regs[offset / 4].writable) {
        return &regs[offset / 4];
    }
    qemu_log_mask(LOG_UNIMP, "%s: no register at 0x%" HWADDR_PRIx "\n",
                  TYPE_STM32_CLOCK, offset);
    return NULL;
}

static uint64_t stm32_clock_read(void *opaque, hwaddr offset, unsigned size)
{
    Stm32ClockState *s = opaque;

    if (!stm32_clock_find(s, offset)) {
        return 0;
    }
    return extract32(s->reg[offset / 4], offset % 4 * 8, size * 8);
}

static void stm32_clock_write(void *opaque, hwaddr offset, uint64_t value,
                              unsigned size)
{
    Stm32ClockState *s = opaque;
    const Stm32Register *reg = stm32_clock_find(s, offset);
    uint32_t mask = MAKE_64BIT_MASK(offset % 4 * 8, size * 8);

    if (!reg) {
        return;
    }
    mask &= reg->writable;
    if (s->reg[R_CR] & R_CR_PLLON_MASK) {
        mask &= ~reg->pll_bits;
    }
    s->reg[offset / 4] &= ~mask;
    s->reg[offset / 4] |= value << offset % 4 * 8 & mask;
    if (object_dynamic_cast(OBJECT(s), TYPE_STM32F1_CLOCK)) {
        stm32f1_mirror_prediv(s->reg, offset / 4);
    }
    stm32_clock_update(s);
}

static const MemoryRegionOps stm32_clock_ops = {
    .read = stm32_clock_read,
    .write = stm32_clock_write,
    .endianness = DEVICE_LITTLE_ENDIAN,
    .valid.min_access_size = 1,
    .valid.max_access_size = 4,
};

/* The device */

static void stm32_clock_reset_hold(Object *obj, ResetType type)
{
    Stm32ClockState *s = STM32_CLOCK(obj);

    for (int i = 0; i < NUM_REGS; i++) {
        s->reg[i] = STM32_CLOCK_GET_CLASS(s)->regs[i].reset;
    }
    stm32_clock_update(s);
}

/* The core is built with its clock running. */
static void stm32_clock_realize(DeviceState *dev, Error **errp)
{
    stm32_clock_reset_hold(OBJECT(dev), RESET_TYPE_COLD);
}

static void stm32_clock_init(Object *obj)
{
    Stm32ClockState *s = STM32_CLOCK(obj);
    DeviceState *dev = DEVICE(obj);

    memory_region_init_io(&s->iomem, obj, &stm32_clock_ops, s, "RCC", 0x400);
    sysbus_init_mmio(SYS_BUS_DEVICE(obj), &s->iomem);
    s->hse = qdev_init_clock_in(dev, "hse", NULL, NULL, 0);
    s->hclk = qdev_init_clock_out(dev, "hclk");
    s->systick = qdev_init_clock_out(dev, "systick");
    s->timers[0] = qdev_init_clock_out(dev, "apb1-timers");
    s->timers[1] = qdev_init_clock_out(dev, "apb2-timers");
}

static int stm32_clock_post_load(void *opaque, int version_id)
{
    stm32_clock_set_outputs(opaque);
    return 0;
}

static const VMStateDescription stm32_clock_vmstate = {
    .name = TYPE_STM32_CLOCK,
    .version_id = 1,
    .minimum_version_id = 1,
    .post_load = stm32_clock_post_load,
    .fields = (const VMStateField[]) {
        VMSTATE_CLOCK(hse, Stm32ClockState),
        VMSTATE_UINT32_ARRAY(reg, Stm32ClockState, NUM_REGS),
        VMSTATE_END_OF_LIST()
    }
};

static void stm32_clock_class_init(ObjectClass *klass, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(klass);

    dc->desc = "STM32 reset and clock control";
    dc->realize = stm32_clock_realize;
    dc->vmsd = &stm32_clock_vmstate;
    RESETTABLE_CLASS(klass)->phases.hold = stm32_clock_reset_hold;
}

static void stm32f1_clock_class_init(ObjectClass *klass, void *data)
{
    Stm32ClockClass *c = STM32_CLOCK_CLASS(klass);

    c->regs = stm32f1_regs;
    c->cfgr = R_F1_CFGR;
    c->bdcr = R_F1_BDCR;
    c->csr = R_F1_CSR;
    c->ppre_shift[0] = 8;
    c->ppre_shift[1] = 11;
    c->hsi_hz = 8 * MHZ;
    c->max_hz = 72 * MHZ;
    c->pll = stm32f1_pll;
}

static void stm32f4_clock_class_init(ObjectClass *klass, void *data)
{
    Stm32ClockClass *c = STM32_CLOCK_CLASS(klass);

    c->regs = stm32f4_regs;
    c->cfgr = R_F4_CFGR;
    c->bdcr = R_F4_BDCR;
    c->csr = R_F4_CSR;
    c->ppre_shift[0] = 10;
    c->ppre_shift[1] = 13;
    c->hsi_hz = 16 * MHZ;
    c->max_hz = 180 * MHZ;
    c->pll = stm32f4_pll;
}

static const TypeInfo stm32_clock_types[] = {
    {
        .name = TYPE_STM32_CLOCK,
        .parent = TYPE_SYS_BUS_DEVICE,
        .abstract = true,
        .instance_size = sizeof(Stm32ClockState),
        .instance_init = stm32_clock_init,
        .class_size = sizeof(Stm32ClockClass),
        .class_init = stm32_clock_class_init,
    }, {
        .name = TYPE_STM32F1_CLOCK,
        .parent = TYPE_STM32_CLOCK,
        .class_init = stm32f1_clock_class_init,
    }, {
        .name = TYPE_STM32F4_CLOCK,
        .parent = TYPE_STM32_CLOCK,
        .class_init = stm32f4_clock_class_init,
    },
};

DEFINE_TYPES(stm32_clock_types)
