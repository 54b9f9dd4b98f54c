/* SPDX-License-Identifier: MIT */
/*
 * AMD's command set, for one 16-bit chip. It ignores an operation on a
 * protected sector without a word, so only reading back shows that.
 */
#include "flash-commands.h"

#define AMD_WORD(base, offset) (*(volatile uint16_t *)((base) + (offset)))

#define AMD_ERASE_SECTOR 0x30
#define AMD_ERASE_SETUP 0x80
#define AMD_QUERY 0x98
#define AMD_PROGRAM 0xA0
#define AMD_RESET 0xF0

#define AMD_TOGGLE 0x40   /* DQ6 changes at each read while the chip is busy */
#define AMD_EXCEEDED 0x20 /* DQ5: it has given up */

#define AMD_COMMAND_OFFSET (0x555 * 2)

static void amd_command(uintptr_t base, uint32_t offset, uint16_t command)
{
    AMD_WORD(base, 0x555 * 2) = 0xAA;
    AMD_WORD(base, 0x2AA * 2) = 0x55;
    AMD_WORD(base, offset) = command;
}

static void amd_query(uintptr_t base)
{
    AMD_WORD(base, 0x55 * 2) = AMD_QUERY;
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
    AMD_WORD(base, 0) = AMD_RESET;
}

const struct mk_flash_commands mk_flash_amd = {
    .name = "amd flash",
    .cfi_command_set = 2,
    .word_bytes = 2,
    .query = amd_query,
    .erase = amd_erase,
    .program = amd_program,
    .poll = amd_poll,
    .read_array = amd_read_array,
};
