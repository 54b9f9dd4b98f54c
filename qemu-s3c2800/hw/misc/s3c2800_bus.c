/*
 * Samsung S3C2800: how long the bus takes
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 *
 * NetBSD gives the memory controller's fields, and the values of the bus
 * widths, the access time and the CAS latency.  The values of the other fields
 * are taken to be the S3C2410's.  SDRAM is taken to keep one row open, and
 * refresh to cost nothing.
 */

#include "qemu/osdep.h"
#include "qemu/bitops.h"
#include "hw/misc/s3c2800_bus.h"

#define BANK_SHIFT 25
#define DRAM_BASE  0x08000000
#define APB_BASE   0x10100000
#define APB_END    0x10200000

const uint32_t s3c2800_boot_timings[S3C2800_MEMCTL_NUM_REGS] = {
    [S3C2800_SMBCON0] = 0xa2, 0xa1, 0xa2, 0xa2,
    [S3C2800_REFRESH] = 0x008301e9,
    [S3C2800_DMTMCON] = 0x00020d55,
    [S3C2800_MRSR] = 0x30,
};

/* The reset values are unknown, so until it is written a register has these. */
static uint32_t memctl(const S3c2800Bus *bus, int reg)
{
    return bus->memctl[reg] ?: s3c2800_boot_timings[reg];
}

/* @width is 0, 1 or 2 for 8, 16 or 32 bits. */
static unsigned transfers(unsigned bytes, unsigned width)
{
    return DIV_ROUND_UP(bytes, 1u << MIN(width, 2));
}

static unsigned static_access(uint32_t smbcon, unsigned bytes)
{
    static const uint8_t access[] = { 1, 2, 3, 4, 6, 7, 8, 9, 10, 12, 14 };
    static const uint8_t margin[] = { 0, 1, 2, 4 };
    unsigned clocks =
        access[MIN(extract32(smbcon, 4, 4), ARRAY_SIZE(access) - 1)] +
        margin[extract32(smbcon, 12, 2)] +  /* address set-up */
        margin[extract32(smbcon, 10, 2)] +  /* chip select set-up */
        margin[extract32(smbcon, 8, 2)] +   /* chip select hold */
        margin[extract32(smbcon, 2, 2)];    /* address hold */

    return clocks * transfers(bytes, extract32(smbcon, 0, 2));
}

static Arm920tBusCost sdram_cost(const S3c2800Bus *bus, unsigned bytes,
                                 bool write)
{
    uint32_t dmtmcon = memctl(bus, S3C2800_DMTMCON);
    unsigned latency = extract32(memctl(bus, S3C2800_MRSR), 4, 3);
    unsigned precharge = 2 + extract32(memctl(bus, S3C2800_REFRESH), 20, 2);
    unsigned change = precharge + 2 + extract32(dmtmcon, 0, 2);
    unsigned further = transfers(bytes, extract32(dmtmcon, 16, 2)) - 1;

    return (Arm920tBusCost){
        .clocks = (write ? bus->sdram_write : bus->sdram_read + latency) +
                  further * bus->sdram_burst,
        .row_change = change - MIN(change, bus->row_overlap),
        .row_mask = -bus->row_bytes,
    };
}

Arm920tBusCost s3c2800_bus_cost(const S3c2800Bus *bus, uint32_t phys,
                                unsigned bytes, bool write)
{
    bool on_apb = phys >= APB_BASE && phys < APB_END;
    unsigned clocks;

    if (phys < DRAM_BASE) {
        clocks = static_access(
            memctl(bus, S3C2800_SMBCON0 + (phys >> BANK_SHIFT)), bytes);
    } else if (phys < S3C2800_FIRST_DEVICE) {
        return sdram_cost(bus, bytes, write);
    } else {
        clocks = DIV_ROUND_UP(bytes, 4) *
                 (bus->ahb + (on_apb ? bus->apb * bus->hclk_per_pclk : 0));
    }
    return (Arm920tBusCost){ .clocks = clocks };
}
