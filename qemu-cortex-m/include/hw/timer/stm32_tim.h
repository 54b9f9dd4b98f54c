/*
 * STM32 timer (TIM): its time base and its compare flags
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_TIMER_STM32_TIM_H
#define HW_TIMER_STM32_TIM_H

/*
 * QEMU interface:
 *  + Properties "bits" (16 or 32), "channels" (0 to 4), and "repeats" for a
 *    timer that has a repetition counter.  Only one with four channels can
 *    count down
 *  + Clock input "clk"
 *  + sysbus IRQ 0 for an update, and 1 for a compare
 *  + sysbus MMIO region 0
 */
#define TYPE_STM32_TIM "stm32-tim"

#endif
