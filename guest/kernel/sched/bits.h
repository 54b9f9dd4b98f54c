/* SPDX-License-Identifier: MIT */
/* Finding a set bit of a word. */
#ifndef MK_BITS_H
#define MK_BITS_H

#include "critical.h"

/* Multiplying one bit by this de Bruijn number leaves its own 5 bits on top. */
#define MK_DE_BRUIJN 0x077CB531U

extern const uint8_t mk_bit_numbers[32];

/* ARMv4 has no CLZ. */
static MK_INLINE unsigned mk_lowest_bit(uint32_t word)
{
    return mk_bit_numbers[mk_port_multiply(word & -word, MK_DE_BRUIJN) >> 27];
}

unsigned mk_highest_bit(uint32_t word);

#endif
