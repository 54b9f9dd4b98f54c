/*
 * STM32F1 and STM32F4 reset and clock control (RCC)
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_MISC_STM32_CLOCK_H
#define HW_MISC_STM32_CLOCK_H

/*
 * QEMU interface:
 *  + Clock input "hse": the crystal, or stopped if there is none
 *  + Clock outputs "hclk", "systick", "apb1-timers" and "apb2-timers"
 *  + sysbus MMIO region 0
 */
#define TYPE_STM32F1_CLOCK "stm32f1-clock"
#define TYPE_STM32F4_CLOCK "stm32f4-clock"

#endif
