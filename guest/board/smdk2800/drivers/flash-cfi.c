/* SPDX-License-Identifier: MIT */
/* The Common Flash Interface: a table in which a part describes itself. */
#include "flash-commands.h"

/* Places in the table. Times are powers of two. */
#define CFI_SIGNATURE 0x10
#define CFI_COMMAND_SET 0x13
#define CFI_EXTENSION 0x15
#define CFI_PROGRAM_US 0x1F
#define CFI_ERASE_MS 0x21
#define CFI_PROGRAM_MAX_FACTOR 0x23
#define CFI_ERASE_MAX_FACTOR 0x25
#define CFI_REGION_COUNT 0x2C
#define CFI_REGIONS 0x2D /* for each, its blocks - 1 and their bytes / 256 */

/* Each 16-bit chip on the bus has the table, a byte to a word. */
struct cfi_table {
    const volatile uint16_t *words;
    unsigned chips;
};

static uint8_t cfi_byte(struct cfi_table table, unsigned place)
{
    return table.words[place * table.chips];
}

static uint32_t cfi_pair(struct cfi_table table, unsigned place)
{
    return cfi_byte(table, place) | cfi_byte(table, place + 1) << 8;
}

/* A chip that is still busy shows its status, though its neighbour answers. */
static bool cfi_all_chips_answer(struct cfi_table table)
{
    for (unsigned chip = 0; chip < table.chips; chip++, table.words++) {
        if (cfi_pair(table, CFI_SIGNATURE) != ('Q' | 'R' << 8) ||
            cfi_byte(table, CFI_SIGNATURE + 2) != 'Y') {
            return false;
        }
    }
    return true;
}

bool mk_flash_read_cfi(uintptr_t base, unsigned word_bytes,
                       unsigned command_set, struct mk_flash_layout *layout)
{
    struct cfi_table table = { (const volatile void *)base, word_bytes / 2 };

    layout->region_count = cfi_byte(table, CFI_REGION_COUNT);
    if (!cfi_all_chips_answer(table) ||
        cfi_pair(table, CFI_COMMAND_SET) != command_set ||
        !layout->region_count || layout->region_count > MK_FLASH_MAX_REGIONS) {
        return false;
    }
    for (unsigned i = 0; i < layout->region_count; i++) {
        layout->regions[i] = (struct mk_flash_region){
            cfi_pair(table, CFI_REGIONS + 4 * i) + 1,
            cfi_pair(table, CFI_REGIONS + 4 * i + 2) * 256 * table.chips,
        };
    }
    layout->program_us_shift = cfi_byte(table, CFI_PROGRAM_US) +
                               cfi_byte(table, CFI_PROGRAM_MAX_FACTOR);
    layout->erase_ms_shift =
        cfi_byte(table, CFI_ERASE_MS) + cfi_byte(table, CFI_ERASE_MAX_FACTOR);
    return true;
}

uint8_t mk_flash_cfi_extension(uintptr_t base, unsigned word_bytes,
                               unsigned place)
{
    struct cfi_table table = { (const volatile void *)base, word_bytes / 2 };

    return cfi_byte(table, cfi_pair(table, CFI_EXTENSION) + place);
}
