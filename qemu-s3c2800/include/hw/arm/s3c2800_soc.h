/*
 * Samsung S3C2800 SoC
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_ARM_S3C2800_SOC_H
#define HW_ARM_S3C2800_SOC_H

#include "hw/arm/s3c2800_timing.h"
#include "hw/char/s3c2800_uart.h"
#include "hw/gpio/s3c2800_gpio.h"
#include "hw/intc/s3c2800_intc.h"
#include "hw/misc/s3c2800_clkman.h"
#include "hw/misc/s3c2800_regbank.h"
#include "hw/timer/s3c2800_timer.h"
#include "qemu/units.h"

#define TYPE_S3C2800_SOC "s3c2800-soc"
OBJECT_DECLARE_SIMPLE_TYPE(S3c2800SocState, S3C2800_SOC)

#define S3C2800_NUM_TIMERS 3
#define S3C2800_NUM_UARTS  2

/* Four banks of static memory and four of DRAM, for the board to fill. */
#define S3C2800_BANK_SIZE      (32 * MiB)
#define S3C2800_STATIC_BANK(n) ((n) * S3C2800_BANK_SIZE)
#define S3C2800_DRAM_BASE      0x08000000
#define S3C2800_DRAM_MAX_SIZE  (4 * S3C2800_BANK_SIZE)

/*
 * QEMU interface:
 *  + Clock input "xtal": the crystal
 *  + The pins are those of @gpio, and the UARTs take serial_hd(0) and (1).
 */
struct S3c2800SocState {
    SysBusDevice parent_obj;

    Arm920tCPU cpu;
    S3c2800TimingState timing;
    S3c2800ClkmanState clkman;
    S3c2800RegbankState memctl;
    S3c2800IntcState intc;
    S3c2800GpioState gpio;
    S3c2800RegbankState watchdog;
    S3c2800TimerState timer[S3C2800_NUM_TIMERS];
    S3c2800UartState uart[S3C2800_NUM_UARTS];
    MemoryRegion pci_config;
};

/* Set the clocks, the bus mode and the memory as boot code leaves them. */
void s3c2800_soc_emulate_boot_code(S3c2800SocState *s);

#endif
