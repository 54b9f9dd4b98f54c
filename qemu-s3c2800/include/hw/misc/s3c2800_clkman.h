/*
 * Samsung S3C2800 clock and power manager
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_MISC_S3C2800_CLKMAN_H
#define HW_MISC_S3C2800_CLKMAN_H

#include "hw/clock.h"
#include "hw/sysbus.h"
#include "qom/object.h"

#define TYPE_S3C2800_CLKMAN "s3c2800-clkman"
OBJECT_DECLARE_SIMPLE_TYPE(S3c2800ClkmanState, S3C2800_CLKMAN)

#define S3C2800_CLKMAN_NUM_GATES 3

/*
 * QEMU interface:
 *  + sysbus MMIO region 0: the registers
 *  + Clock input "xtal": the crystal
 *  + Clock outputs "fclk", "hclk", "pclk"
 *  + Clock outputs "timer-pclk", "uart0-pclk", "uart1-pclk": behind their gates
 *  + named GPIO output "idle": pulsed to halt the processor
 */
struct S3c2800ClkmanState {
    SysBusDevice parent_obj;

    MemoryRegion iomem;
    qemu_irq idle;
    Clock *xtal;
    Clock *fclk;
    Clock *hclk;
    Clock *pclk;
    Clock *gated[S3C2800_CLKMAN_NUM_GATES];

    uint32_t pllcon;
    uint32_t clkcon;
    uint32_t clkslow;
    uint32_t locktime;
    uint32_t rstsr;
    bool pll_on;
    bool software_reset;        /* the cause of the reset to come */
};

/* Set the clocks as boot code leaves them for a kernel. */
void s3c2800_clkman_emulate_boot_code(S3c2800ClkmanState *s);

#endif
