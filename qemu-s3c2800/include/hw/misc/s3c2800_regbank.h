/*
 * Samsung S3C2800 memory controller and watchdog
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_MISC_S3C2800_REGBANK_H
#define HW_MISC_S3C2800_REGBANK_H

#include "hw/sysbus.h"
#include "qom/object.h"

#define TYPE_S3C2800_REGBANK "s3c2800-regbank"
OBJECT_DECLARE_TYPE(S3c2800RegbankState, S3c2800RegbankClass, S3C2800_REGBANK)

#define TYPE_S3C2800_MEMCTL   "s3c2800-memctl"
#define TYPE_S3C2800_WATCHDOG "s3c2800-watchdog"

#define S3C2800_REGBANK_MAX_REGS 8

/*
 * QEMU interface:
 *  + sysbus MMIO region 0: the registers
 */
struct S3c2800RegbankState {
    SysBusDevice parent_obj;

    MemoryRegion iomem;
    uint32_t regs[S3C2800_REGBANK_MAX_REGS];
};

struct S3c2800RegbankClass {
    SysBusDeviceClass parent_class;

    unsigned num_regs;
    /* Log what is wrong with a write, and return whether to store it. */
    bool (*check_write)(hwaddr reg, uint32_t value);
};

#endif
