/*
 * STM32F1 and STM32F4 power control (PWR)
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_MISC_STM32_PWR_H
#define HW_MISC_STM32_PWR_H

/*
 * QEMU interface:
 *  + Property "f4": the STM32F4's layout, and not the STM32F1's
 *  + sysbus MMIO region 0
 */
#define TYPE_STM32_PWR "stm32-pwr"

#endif
