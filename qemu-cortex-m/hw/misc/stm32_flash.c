/*
 * STM32F1 and STM32F4 flash interface
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * ACR gives cycle time the wait states, the prefetch and the caches.  The
 * STM32F100 has no wait states; it gets the STM32F103's bits, with its own
 * reset value.  The flash cannot be erased or programmed.
 */

#include "qemu/osdep.h"
#include "qemu/log.h"
#include "hw/arm/cortex-m-timing.h"
#include "hw/misc/stm32_flash.h"
#include "hw/qdev-properties.h"
#include "hw/registerfields.h"
#include "hw/sysbus.h"
#include "migration/vmstate.h"

OBJECT_DECLARE_SIMPLE_TYPE(Stm32FlashState, STM32_FLASH)

struct Stm32FlashState {
    SysBusDevice parent_obj;

    MemoryRegion iomem;
    bool is_f4;
    uint32_t acr;
};

#define ACR_SIZE 4

FIELD(F1_ACR, LATENCY, 0, 3)
FIELD(F1_ACR, PRFTBE, 4, 1)
FIELD(F1_ACR, PRFTBS, 5, 1)
#define F1_ACR_WRITABLE 0x1f

FIELD(F4_ACR, LATENCY, 0, 4)
FIELD(F4_ACR, PRFTEN, 8, 1)
FIELD(F4_ACR, ICEN, 9, 1)
FIELD(F4_ACR, DCEN, 10, 1)
FIELD(F4_ACR, ICRST, 11, 1)
FIELD(F4_ACR, DCRST, 12, 1)
#define F4_ACR_WRITABLE 0x1f0f

static void stm32_flash_set_acr(Stm32FlashState *s, uint32_t acr)
{
    CortexMFlashControl control = { 0 };

    if (s->is_f4) {
        s->acr = acr & F4_ACR_WRITABLE;
        control.wait_states = FIELD_EX32(acr, F4_ACR, LATENCY);
        control.prefetch = FIELD_EX32(acr, F4_ACR, PRFTEN);
        control.code_cache = FIELD_EX32(acr, F4_ACR, ICEN);
        control.data_cache = FIELD_EX32(acr, F4_ACR, DCEN);

        /* A cache can be reset only while it is off. */
        control.reset_code_cache = !control.code_cache &&
                                   FIELD_EX32(acr, F4_ACR, ICRST);
        control.reset_data_cache = !control.data_cache &&
                                   FIELD_EX32(acr, F4_ACR, DCRST);
    } else {
        control.wait_states = FIELD_EX32(acr, F1_ACR, LATENCY);
        control.prefetch = FIELD_EX32(acr, F1_ACR, PRFTBE);
        s->acr = FIELD_DP32(acr & F1_ACR_WRITABLE, F1_ACR, PRFTBS,
                            control.prefetch);
    }
    cortex_m_timing_control_flash(&control);
}

static bool stm32_flash_is_acr(hwaddr offset)
{
    if (offset >= ACR_SIZE) {
        qemu_log_mask(LOG_UNIMP, "%s: programming, at 0x%" HWADDR_PRIx "\n",
                      TYPE_STM32_FLASH, offset);
    }
    return offset < ACR_SIZE;
}

static uint64_t stm32_flash_read(void *opaque, hwaddr offset, unsigned size)
{
    Stm32FlashState *s = opaque;

    return stm32_flash_is_acr(offset) ? extract32(s->acr, offset * 8, size * 8)
                                      : 0;
}

static void stm32_flash_write(void *opaque, hwaddr offset, uint64_t value,
                              unsigned size)
{
    Stm32FlashState *s = opaque;

    if (stm32_flash_is_acr(offset)) {
        stm32_flash_set_acr(s, deposit32(s->acr, offset * 8, size * 8, value));
    }
}

static const MemoryRegionOps stm32_flash_ops = {
    .read = stm32_flash_read,
    .write = stm32_flash_write,
    .endianness = DEVICE_LITTLE_ENDIAN,
    .valid.min_access_size = 1,
    .valid.max_access_size = 4,
};

static void stm32_flash_reset_exit(Object *obj, ResetType type)
{
    stm32_flash_set_acr(STM32_FLASH(obj), 0);
}

static void stm32_flash_init(Object *obj)
{
    Stm32FlashState *s = STM32_FLASH(obj);

    memory_region_init_io(&s->iomem, obj, &stm32_flash_ops, s, "FLASH", 0x400);
    sysbus_init_mmio(SYS_BUS_DEVICE(obj), &s->iomem);
}

static const VMStateDescription stm32_flash_vmstate = {
    .name = TYPE_STM32_FLASH,
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(acr, Stm32FlashState),
        VMSTATE_END_OF_LIST()
    }
};

static const Property stm32_flash_properties[] = {
    DEFINE_PROP_BOOL("f4", Stm32FlashState, is_f4, false),
};

static void stm32_flash_class_init(ObjectClass *klass, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(klass);

    dc->desc = "STM32 flash interface";
    dc->vmsd = &stm32_flash_vmstate;
    device_class_set_props(dc, stm32_flash_properties);
    RESETTABLE_CLASS(klass)->phases.exit = stm32_flash_reset_exit;
}

static const TypeInfo stm32_flash_types[] = {
    {
        .name = TYPE_STM32_FLASH,
        .parent = TYPE_SYS_BUS_DEVICE,
        .instance_size = sizeof(Stm32FlashState),
        .instance_init = stm32_flash_init,
        .class_init = stm32_flash_class_init,
    },
};

DEFINE_TYPES(stm32_flash_types)
