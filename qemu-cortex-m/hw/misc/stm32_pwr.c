/*
 * STM32F1 and STM32F4 power control (PWR)
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * Only what start-up code waits for: the settings read back, and each regulator
 * is ready at once.  The STM32F4 has the over-drive of the STM32F42x too.
 * There is no stop or standby mode, and the supply never drops.
 */

#include "qemu/osdep.h"
#include "qemu/log.h"
#include "hw/misc/stm32_pwr.h"
#include "hw/qdev-properties.h"
#include "hw/registerfields.h"
#include "hw/sysbus.h"
#include "migration/vmstate.h"

OBJECT_DECLARE_SIMPLE_TYPE(Stm32PwrState, STM32_PWR)

struct Stm32PwrState {
    SysBusDevice parent_obj;

    MemoryRegion iomem;
    bool is_f4;
    uint32_t cr, csr;
};

REG32(CR, 0x00)
    FIELD(CR, VOS, 14, 1)
    FIELD(CR, OVER_DRIVE, 16, 2)    /* CSR has their ready bits here too */
REG32(CSR, 0x04)
    FIELD(CSR, BRR, 3, 1)
    FIELD(CSR, EWUP, 8, 1)
    FIELD(CSR, BRE, 9, 1)
    FIELD(CSR, VOSRDY, 14, 1)

#define F1_CR_WRITABLE 0x000001f3
#define F4_CR_WRITABLE 0x0003c3f3

static void stm32_pwr_log_unimp(hwaddr offset)
{
    qemu_log_mask(LOG_UNIMP, "%s: no register at 0x%" HWADDR_PRIx "\n",
                  TYPE_STM32_PWR, offset);
}

static uint64_t stm32_pwr_read(void *opaque, hwaddr offset, unsigned size)
{
    Stm32PwrState *s = opaque;

    switch (offset) {
    case A_CR:
        return s->cr;
    case A_CSR:
        return s->csr | (s->cr & R_CR_OVER_DRIVE_MASK) |
               (s->csr & R_CSR_BRE_MASK ? R_CSR_BRR_MASK : 0) |
               (s->is_f4 ? R_CSR_VOSRDY_MASK : 0);
    default:
        stm32_pwr_log_unimp(offset);
        return 0;
    }
}

static void stm32_pwr_write(void *opaque, hwaddr offset, uint64_t value,
                            unsigned size)
{
    Stm32PwrState *s = opaque;

    switch (offset) {
    case A_CR:
        s->cr = value & (s->is_f4 ? F4_CR_WRITABLE : F1_CR_WRITABLE);
        break;
    case A_CSR:
        s->csr = value & (R_CSR_EWUP_MASK | (s->is_f4 ? R_CSR_BRE_MASK : 0));
        break;
    default:
        stm32_pwr_log_unimp(offset);
    }
}

static const MemoryRegionOps stm32_pwr_ops = {
    .read = stm32_pwr_read,
    .write = stm32_pwr_write,
    .endianness = DEVICE_LITTLE_ENDIAN,
};

static void stm32_pwr_reset_enter(Object *obj, ResetType type)
{
    Stm32PwrState *s = STM32_PWR(obj);

    s->cr = s->is_f4 ? R_CR_VOS_MASK : 0;
    s->csr = 0;
}

static void stm32_pwr_init(Object *obj)
{
    Stm32PwrState *s = STM32_PWR(obj);

    memory_region_init_io(&s->iomem, obj, &stm32_pwr_ops, s, "PWR", 0x400);
    sysbus_init_mmio(SYS_BUS_DEVICE(obj), &s->iomem);
}

static const VMStateDescription stm32_pwr_vmstate = {
    .name = TYPE_STM32_PWR,
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(cr, Stm32PwrState),
        VMSTATE_UINT32(csr, Stm32PwrState),
        VMSTATE_END_OF_LIST()
    }
};

static const Property stm32_pwr_properties[] = {
    DEFINE_PROP_BOOL("f4", Stm32PwrState, is_f4, false),
};

static void stm32_pwr_class_init(ObjectClass *klass, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(klass);

    dc->desc = "STM32 power control";
    dc->vmsd = &stm32_pwr_vmstate;
    device_class_set_props(dc, stm32_pwr_properties);
    RESETTABLE_CLASS(klass)->phases.enter = stm32_pwr_reset_enter;
}

static const TypeInfo stm32_pwr_types[] = {
    {
        .name = TYPE_STM32_PWR,
        .parent = TYPE_SYS_BUS_DEVICE,
        .instance_size = sizeof(Stm32PwrState),
        .instance_init = stm32_pwr_init,
        .class_init = stm32_pwr_class_init,
    },
};

DEFINE_TYPES(stm32_pwr_types)
