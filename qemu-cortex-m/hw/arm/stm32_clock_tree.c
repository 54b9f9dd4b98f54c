/*
 * The STM32F100's and STM32F405's clock tree, and the devices on it
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * The addresses and interrupts are those of ST's RM0041 and RM0090.
 */

#include "qemu/osdep.h"
#include "hw/arm/stm32_clock_tree.h"
#include "hw/misc/stm32_clock.h"
#include "hw/misc/stm32_flash.h"
#include "hw/misc/stm32_pwr.h"
#include "hw/or-irq.h"
#include "hw/qdev-clock.h"
#include "hw/qdev-properties.h"
#include "hw/sysbus.h"
#include "hw/timer/stm32_tim.h"
#include "qapi/error.h"

#define PWR_BASE  0x40007000
#define APB2_BASE 0x40010000

typedef struct Stm32Timer {
    unsigned number;
    hwaddr base;
    uint8_t irq[2];     /* for an update and for a compare */
    uint8_t bits, channels;
    bool repeats;
} Stm32Timer;

struct Stm32Chip {
    bool is_f4;
    hwaddr rcc_base, flash_base;
    const Stm32Timer *timers;
};

const Stm32Chip stm32f100_chip = {
    .rcc_base = 0x40021000,
    .flash_base = 0x40022000,
    .timers = (const Stm32Timer[]) {
        { 1, 0x40012c00, { 25, 27 }, 16, 4, true },
        { 2, 0x40000000, { 28, 28 }, 16, 4 },
        { 3, 0x40000400, { 29, 29 }, 16, 4 },
        { 4, 0x40000800, { 30, 30 }, 16, 4 },
        { 6, 0x40001000, { 54, 54 }, 16, 0 },
        { 7, 0x40001400, { 55, 55 }, 16, 0 },
        { 15, 0x40014000, { 24, 24 }, 16, 2, true },
        { 16, 0x40014400, { 25, 25 }, 16, 1, true },
        { 17, 0x40014800, { 26, 26 }, 16, 1, true },
        { 0 }
    },
};

const Stm32Chip stm32f405_chip = {
    .is_f4 = true,
    .rcc_base = 0x40023800,
    .flash_base = 0x40023c00,
    .timers = (const Stm32Timer[]) {
        { 1, 0x40010000, { 25, 27 }, 16, 4, true },
        { 2, 0x40000000, { 28, 28 }, 32, 4 },
        { 3, 0x40000400, { 29, 29 }, 16, 4 },
        { 4, 0x40000800, { 30, 30 }, 16, 4 },
        { 5, 0x40000c00, { 50, 50 }, 32, 4 },
        { 6, 0x40001000, { 54, 54 }, 16, 0 },
        { 7, 0x40001400, { 55, 55 }, 16, 0 },
        { 8, 0x40010400, { 44, 46 }, 16, 4, true },
        { 9, 0x40014000, { 24, 24 }, 16, 2 },
        { 10, 0x40014400, { 25, 25 }, 16, 1 },
        { 11, 0x40014800, { 26, 26 }, 16, 1 },
        { 12, 0x40001800, { 43, 43 }, 16, 2 },
        { 13, 0x40001c00, { 44, 44 }, 16, 1 },
        { 14, 0x40002000, { 45, 45 }, 16, 1 },
        { 0 }
    },
};

void stm32_add_crystal_property(MachineClass *mc, uint32_t *hz)
{
    g_autofree char *description = g_strdup_printf(
        "Frequency of the crystal, or 0 for none (default %" PRIu32 ")", *hz);

    object_class_property_add_uint32_ptr(OBJECT_CLASS(mc), "crystal-hz", hz,
                                         OBJ_PROP_FLAG_READWRITE);
    object_class_property_set_description(OBJECT_CLASS(mc), "crystal-hz",
                                          description);
}

static void stm32_add_device(DeviceState *soc, const char *name,
                             DeviceState *dev, hwaddr base)
{
    object_property_add_child(OBJECT(soc), name, OBJECT(dev));
    sysbus_realize_and_unref(SYS_BUS_DEVICE(dev), &error_abort);
    sysbus_mmio_map(SYS_BUS_DEVICE(dev), 0, base);
}

void stm32_create_clocks(const Stm32Chip *chip, DeviceState *soc, Clock *hse,
                         DeviceState *armv7m)
{
    DeviceState *rcc = qdev_new(chip->is_f4 ? TYPE_STM32F4_CLOCK
                                            : TYPE_STM32F1_CLOCK);
    DeviceState *flash = qdev_new(TYPE_STM32_FLASH);
    DeviceState *pwr = qdev_new(TYPE_STM32_PWR);

    qdev_connect_clock_in(rcc, "hse", hse);
    stm32_add_device(soc, "rcc", rcc, chip->rcc_base);
    qdev_connect_clock_in(armv7m, "cpuclk", qdev_get_clock_out(rcc, "hclk"));
    qdev_connect_clock_in(armv7m, "refclk", qdev_get_clock_out(rcc, "systick"));

    qdev_prop_set_bit(flash, "f4", chip->is_f4);
    stm32_add_device(soc, "flash-interface", flash, chip->flash_base);
    qdev_prop_set_bit(pwr, "f4", chip->is_f4);
    stm32_add_device(soc, "pwr", pwr, PWR_BASE);
}

/* Up to two timers share an interrupt, so each has a gate for their lines. */
static qemu_irq stm32_timer_irq(DeviceState *soc, DeviceState *armv7m, int irq,
                                uint8_t *lines_used)
{
    g_autofree char *name = g_strdup_printf("irq%d-gate", irq);
    DeviceState *gate = DEVICE(object_resolve_path_component(OBJECT(soc),
                                                             name));

    if (!gate) {
        gate = qdev_new(TYPE_OR_IRQ);
        object_property_add_child(OBJECT(soc), name, OBJECT(gate));
        qdev_prop_set_uint16(gate, "num-lines", 3);
        qdev_realize_and_unref(gate, NULL, &error_abort);
        qdev_connect_gpio_out(gate, 0, qdev_get_gpio_in(armv7m, irq));
    }
    return qdev_get_gpio_in(gate, lines_used[irq]++);
}

void stm32_create_timers(const Stm32Chip *chip, DeviceState *soc,
                         DeviceState *armv7m)
{
    DeviceState *rcc = DEVICE(object_resolve_path_component(OBJECT(soc),
                                                            "rcc"));
    uint8_t lines_used[UINT8_MAX + 1] = { 0 };

    for (const Stm32Timer *timer = chip->timers; timer->number; timer++) {
        g_autofree char *name = g_strdup_printf("tim%u", timer->number);
        const char *bus = timer->base < APB2_BASE ? "apb1-timers"
                                                  : "apb2-timers";
        DeviceState *dev = qdev_new(TYPE_STM32_TIM);

        qdev_prop_set_uint8(dev, "bits", timer->bits);
        qdev_prop_set_uint8(dev, "channels", timer->channels);
        qdev_prop_set_bit(dev, "repeats", timer->repeats);
        qdev_connect_clock_in(dev, "clk", qdev_get_clock_out(rcc, bus));
        stm32_add_device(soc, name, dev, timer->base);
        for (int i = 0; i < ARRAY_SIZE(timer->irq); i++) {
            sysbus_connect_irq(SYS_BUS_DEVICE(dev), i,
                               stm32_timer_irq(soc, armv7m, timer->irq[i],
                                               lines_used));
        }
    }
}
