/*
 * Register access common to the Samsung S3C2800's devices
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_MISC_S3C2800_MMIO_H
#define HW_MISC_S3C2800_MMIO_H

#include "exec/hwaddr.h"
#include "qemu/bitops.h"
#include "qemu/log.h"
#include "qemu/units.h"

/*
 * Every register is a little-endian word of which drivers also read and write
 * single bytes and halves.  The memory core cannot widen such a write without
 * losing the other lanes, so the devices take all three sizes themselves.
 */

#define S3C2800_BLOCK_SIZE (64 * KiB)

/* The offset of the register that an access falls in. */
static inline hwaddr s3c2800_reg(hwaddr offset)
{
    return offset & ~3;
}

/* The part of @reg that a read returns. */
static inline uint32_t s3c2800_lanes(uint32_t reg, hwaddr offset, unsigned size)
{
    return extract32(reg, (offset & 3) * 8, size * 8);
}

/* @reg with the written lanes replaced by @value. */
static inline uint32_t s3c2800_merge(uint32_t reg, hwaddr offset,
                                     uint64_t value, unsigned size)
{
    return deposit32(reg, (offset & 3) * 8, size * 8, value);
}

static inline void s3c2800_log_bad_read(const char *device, hwaddr offset)
{
    qemu_log_mask(LOG_GUEST_ERROR,
                  "%s: no readable register at offset 0x%" HWADDR_PRIx "\n",
                  device, offset);
}

static inline void s3c2800_log_bad_write(const char *device, hwaddr offset)
{
    qemu_log_mask(LOG_GUEST_ERROR,
                  "%s: no writable register at offset 0x%" HWADDR_PRIx "\n",
                  device, offset);
}

#endif
