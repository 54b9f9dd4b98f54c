/*
 * Samsung S3C2800: cycle time
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_ARM_S3C2800_TIMING_H
#define HW_ARM_S3C2800_TIMING_H

#include "hw/clock.h"
#include "hw/misc/s3c2800_bus.h"
#include "hw/sysbus.h"
#include "target/arm/tcg/arm920t.h"

#define TYPE_S3C2800_TIMING "s3c2800-timing"
OBJECT_DECLARE_SIMPLE_TYPE(S3c2800TimingState, S3C2800_TIMING)

#define S3C2800_NUM_ESTIMATES 9

/*
 * QEMU interface:
 *  + Clock inputs "fclk", "hclk", "pclk"
 *  + Property "estimates": "low", "typical" or "high", for each of the numeric
 *    estimates that is not set itself
 *  + Property "seed": of the caches' random replacement
 *  + @cpu and @bus.memctl must be set before it is realized.
 */
struct S3c2800TimingState {
    SysBusDevice parent_obj;

    Arm920tCPU *cpu;
    Clock *fclk;
    Clock *hclk;
    Clock *pclk;
    S3c2800Bus bus;

    char *estimates;
    int32_t estimate[S3C2800_NUM_ESTIMATES];
    uint32_t seed;
};

#endif
