/*
 * The STM32F100's and STM32F405's clock tree, and the devices on it
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_ARM_STM32_CLOCK_TREE_H
#define HW_ARM_STM32_CLOCK_TREE_H

#include "hw/clock.h"

typedef struct Stm32Chip Stm32Chip;

extern const Stm32Chip stm32f100_chip, stm32f405_chip;

/* For a board: the property "crystal-hz", which sets *@hz. */
void stm32_add_crystal_property(MachineClass *mc, uint32_t *hz);

/* For the SoC, before it realizes @armv7m: RCC, PWR and the flash interface. */
void stm32_create_clocks(const Stm32Chip *chip, DeviceState *soc, Clock *hse,
                         DeviceState *armv7m);

/* And after. */
void stm32_create_timers(const Stm32Chip *chip, DeviceState *soc,
                         DeviceState *armv7m);

#endif
