/* SPDX-License-Identifier: MIT */
/*
 * AMD's command set, for one 16-bit chip. It ignores an operation on a
 * protected sector without a word, so only reading back shows that.
 */
#include "flash-commands.h"

#define AMD_WORD(base, offset) (*(volatile uint16_t *)((base) + (offset)))

#define AMD_ERASE_SECTOR 0x30
#define AMD_ERASE_RESUME 0x30
#define AMD_ERASE_SETUP 0x80
#define AMD_AUTOSELECT 0x90
#define AMD_LEAVE_BYPASS 0x90 /* and then 0 */
#define AMD_QUERY 0x98
#define AMD_PROGRAM 0xA0
#define AMD_RESET 0xF0

#define AMD_TOGGLE 0x40   /* DQ6 changes at each read while the chip is busy */
#define AMD_EXCEEDED 0x20 /* DQ5: it has given up */

#define AMD_COMMAND_OFFSET (0x555 * 2)
#define AMD_QUERY_OFFSET (0x55 * 2)
#define AMD_DEVICE_ID_OFFSET 2

#define AMD_CFI_COMMAND_SET 2

/* Places in the CFI table's extension. Version 1.0 has no boot flag. */
#define AMD_CFI_MAJOR_VERSION 3
#define AMD_CFI_MINOR_VERSION 4
#define AMD_CFI_BOOT_FLAG 0x0F
#define AMD_CFI_TOP_BOOT 3

/*
 * Parts that are known by their ID, as most that have these IDs have no CFI
 * table. Second sources use the same IDs and blocks.
 */
static const struct {
    uint16_t bottom_boot_id, top_boot_id;
    uint8_t large_blocks;
} amd_known_parts[] = {
    { 0x22BA, 0x22B9, 7 },  /* Am29LV400 */
    { 0x225B, 0x22DA, 15 }, /* Am29LV800 */
    { 0x2249, 0x22C4, 31 }, /* Am29LV160 */
};

static void amd_command(uintptr_t base, uint32_t offset, uint16_t command)
{
    AMD_WORD(base, 0x555 * 2) = 0xAA;
    AMD_WORD(base, 0x2AA * 2) = 0x55;
    AMD_WORD(base, offset) = command;
}

static void amd_erase(uintptr_t base, uint32_t offset)
{
    amd_command(base, AMD_COMMAND_OFFSET, AMD_ERASE_SETUP);
    amd_command(base, offset, AMD_ERASE_SECTOR);
}

static void amd_program(uintptr_t base, uint32_t offset, uint32_t word)
{
    amd_command(base, AMD_COMMAND_OFFSET, AMD_PROGRAM);
    AMD_WORD(base, offset) = word;
}

static bool amd_toggles(uintptr_t base, uint32_t offset, uint16_t *status)
{
    uint16_t first = AMD_WORD(base, offset);

    *status = AMD_WORD(base, offset);
    return (first ^ *status) & AMD_TOGGLE;
}

static enum mk_flash_progress amd_poll(uintptr_t base, uint32_t offset)
{
    uint16_t status;

    if (!amd_toggles(base, offset, &status)) {
        return MK_FLASH_DONE;
    }
    if (!(status & AMD_EXCEEDED)) {
        return MK_FLASH_BUSY;
    }

    /* If it finished between the two reads, that was data and no status. */
    return amd_toggles(base, offset, &status) ? MK_FLASH_FAILED : MK_FLASH_DONE;
}

static void amd_read_array(uintptr_t base, bool failed)
{
    (void)failed;
    AMD_WORD(base, AMD_COMMAND_OFFSET) = AMD_RESET;
}

/* A top-boot part's table lists its small blocks first, though they are last.
 */
static void amd_put_small_blocks_last(struct mk_flash_layout *layout)
{
    struct mk_flash_region *low = layout->regions;
    struct mk_flash_region *high = low + layout->region_count - 1;

    if (low->block_bytes >= high->block_bytes) {
        return;
    }
    for (; low < high; low++, high--) {
        struct mk_flash_region swapped = *low;

        *low = *high;
        *high = swapped;
    }
}

static bool amd_layout_from_id(uint16_t id, struct mk_flash_layout *layout)
{
    for (unsigned i = 0; i < sizeof amd_known_parts / sizeof *amd_known_parts;
         i++) {
        if (id != amd_known_parts[i].bottom_boot_id &&
            id != amd_known_parts[i].top_boot_id) {
            continue;
        }

        /* At most 360 us a word, and 15 s a block after zeroing its words. */
        *layout = (struct mk_flash_layout){
            .regions = { { 1, 16 << 10 },
                         { 2, 8 << 10 },
                         { 1, 32 << 10 },
                         { amd_known_parts[i].large_blocks, 64 << 10 } },
            .region_count = 4,
            .program_us_shift = 9,
            .erase_ms_shift = 15,
        };
        if (id == amd_known_parts[i].top_boot_id) {
            amd_put_small_blocks_last(layout);
        }
        return true;
    }
    return false;
}

static bool amd_cfi_says_top_boot(uintptr_t base, uint16_t id)
{
    if (mk_flash_cfi_extension(base, 2, AMD_CFI_MAJOR_VERSION) == '1' &&
        mk_flash_cfi_extension(base, 2, AMD_CFI_MINOR_VERSION) == '0') {
        return id & 0x80; /* AMD's custom for the IDs of those parts */
    }
    return mk_flash_cfi_extension(base, 2, AMD_CFI_BOOT_FLAG) ==
           AMD_CFI_TOP_BOOT;
}

static bool amd_layout_from_cfi(uintptr_t base, uint16_t id,
                                struct mk_flash_layout *layout)
{
    AMD_WORD(base, AMD_QUERY_OFFSET) = AMD_QUERY;

    bool found = mk_flash_read_cfi(base, 2, AMD_CFI_COMMAND_SET, layout);

    if (found && amd_cfi_says_top_boot(base, id)) {
        amd_put_small_blocks_last(layout);
    }
    amd_read_array(base, false);
    return found;
}

/* Ends a half-given command or unlock bypass, and resumes a suspended erase. */
static bool amd_recover(uintptr_t base)
{
    /* Ones do no harm as the data of a program command. */
    static const uint16_t commands[] = {
        0xFFFF, AMD_RESET, AMD_LEAVE_BYPASS, 0, AMD_RESET, AMD_ERASE_RESUME,
    };

    for (unsigned i = 0; i < sizeof commands / sizeof *commands; i++) {
        AMD_WORD(base, AMD_COMMAND_OFFSET) = commands[i];
        if (amd_poll(base, 0) == MK_FLASH_BUSY) {
            return false;
        }
    }
    return true;
}

static enum mk_flash_progress amd_identify(uintptr_t base,
                                           struct mk_flash_layout *layout)
{
    if (!amd_recover(base)) {
        return MK_FLASH_BUSY;
    }
    amd_command(base, AMD_COMMAND_OFFSET, AMD_AUTOSELECT);

    uint16_t id = AMD_WORD(base, AMD_DEVICE_ID_OFFSET);

    amd_read_array(base, false);

    /* The ID goes first: a part with no table shows its data in that place. */
    return amd_layout_from_id(id, layout) ||
                   amd_layout_from_cfi(base, id, layout)
               ? MK_FLASH_DONE
               : MK_FLASH_FAILED;
}

const struct mk_flash_commands mk_flash_amd = {
    .name = "amd flash",
    .word_bytes = 2,
    .identify = amd_identify,
    .erase = amd_erase,
    .program = amd_program,
    .poll = amd_poll,
    .read_array = amd_read_array,
};
