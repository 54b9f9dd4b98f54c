/*
 * Samsung S3C2800: how long the bus takes
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_MISC_S3C2800_BUS_H
#define HW_MISC_S3C2800_BUS_H

#include "target/arm/tcg/arm920t-bus.h"

/* The memory controller's registers, by number. */
enum {
    S3C2800_SMBCON0 = 1,
    S3C2800_REFRESH = 5,
    S3C2800_DMTMCON,
    S3C2800_MRSR,
    S3C2800_MEMCTL_NUM_REGS
};

#define S3C2800_FIRST_DEVICE 0x10000000

/* What the board's boot code writes to them. */
extern const uint32_t s3c2800_boot_timings[S3C2800_MEMCTL_NUM_REGS];

typedef struct S3c2800Bus {
    const uint32_t *memctl;
    unsigned hclk_per_pclk;

    /* Estimates, in HCLK unless they say otherwise. */
    unsigned sdram_read;    /* a first word, beside the CAS latency */
    unsigned sdram_write;   /* a first word */
    unsigned sdram_burst;   /* each further word */
    unsigned row_overlap;   /* of the precharge and RAS-to-CAS, hidden */
    unsigned row_bytes;
    unsigned ahb;           /* a register */
    unsigned apb;           /* PCLK more for one on the APB */
} S3c2800Bus;

/* The HCLK that an access or a burst takes. */
Arm920tBusCost s3c2800_bus_cost(const S3c2800Bus *bus, uint32_t phys,
                                unsigned bytes, bool write);

#endif
