/* SPDX-License-Identifier: MIT */
/* Finding a set bit of a word. */
#include "../port.h"

#define BIT_ENTRY(n) [(uint32_t)(MK_DE_BRUIJN << (n)) >> 27] = (n)
#define BIT_ENTRIES_4(n) \
    BIT_ENTRY(n), BIT_ENTRY((n) + 1), BIT_ENTRY((n) + 2), BIT_ENTRY((n) + 3)

const uint8_t mk_port_bit_numbers[32] = {
    BIT_ENTRIES_4(0),  BIT_ENTRIES_4(4),  BIT_ENTRIES_4(8),  BIT_ENTRIES_4(12),
    BIT_ENTRIES_4(16), BIT_ENTRIES_4(20), BIT_ENTRIES_4(24), BIT_ENTRIES_4(28),
};

MK_NOINLINE unsigned mk_port_highest_bit(uint32_t word)
{
    for (unsigned shift = 1; shift < 32; shift *= 2) {
        word |= word >> shift;
    }
    return mk_port_lowest_bit(word ^ word >> 1);
}
