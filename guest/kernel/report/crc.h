/* SPDX-License-Identifier: MIT */
/* zlib's CRC-32, a byte at a time. It starts as ~0, and is sent inverted. */
#ifndef MK_CRC_H
#define MK_CRC_H

#include <stdint.h>

#include "../../common/options.h"

/* A trace has bytes enough to be worth a table of 1 KiB. */
#define MK_CRC_BITS (MK_TRACE ? 8 : 4)

/* The CRC is linear, so an entry is the sum of those of its bits. */
#define MK_CRC_TERM(n, bit, entry) \
    (1 & (n) << (8 - MK_CRC_BITS) >> (bit) ? (entry) : 0)
#define MK_CRC_1(n)                                                    \
    (MK_CRC_TERM(n, 0, 0x77073096U) ^ MK_CRC_TERM(n, 1, 0xEE0E612CU) ^ \
     MK_CRC_TERM(n, 2, 0x076DC419U) ^ MK_CRC_TERM(n, 3, 0x0EDB8832U) ^ \
     MK_CRC_TERM(n, 4, 0x1DB71064U) ^ MK_CRC_TERM(n, 5, 0x3B6E20C8U) ^ \
     MK_CRC_TERM(n, 6, 0x76DC4190U) ^ MK_CRC_TERM(n, 7, 0xEDB88320U))
#define MK_CRC_4(n) \
    MK_CRC_1(n), MK_CRC_1((n) + 1), MK_CRC_1((n) + 2), MK_CRC_1((n) + 3)
#define MK_CRC_16(n) \
    MK_CRC_4(n), MK_CRC_4((n) + 4), MK_CRC_4((n) + 8), MK_CRC_4((n) + 12)
#define MK_CRC_64(n) \
    MK_CRC_16(n), MK_CRC_16((n) + 16), MK_CRC_16((n) + 32), MK_CRC_16((n) + 48)

static inline uint32_t mk_crc_add(uint32_t crc, uint8_t byte)
{
    static const uint32_t table[1 << MK_CRC_BITS] = {
#if MK_TRACE
        MK_CRC_64(0),
        MK_CRC_64(64),
        MK_CRC_64(128),
        MK_CRC_64(192),
#else
        MK_CRC_16(0)
#endif
    };

    crc ^= byte;
    for (unsigned bits = 0; bits < 8; bits += MK_CRC_BITS) {
        crc = crc >> MK_CRC_BITS ^ table[crc % (1 << MK_CRC_BITS)];
    }
    return crc;
}

#endif
