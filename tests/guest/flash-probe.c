/* SPDX-License-Identifier: MIT */
/* Finding the AMD part: in any state, and whichever part it is. */
#include <irtos/driver.h>

#include "board/smdk2800/drivers/flash-commands.h"
#include "harness.h"

#define KIB 1024
#define ERASE_STATES 3
#define ERASED_OFFSET (512 * KIB)

static volatile uint16_t *unlocked(volatile uint16_t *part, uint16_t command)
{
    part[0x555] = 0xAA;
    part[0x2AA] = 0x55;
    part[0x555] = command;
    return part;
}

static void start_erase(volatile uint16_t *part)
{
    unlocked(part, 0x80)[0x555] = 0xAA;
    part[0x2AA] = 0x55;
    part[ERASED_OFFSET / 2] = 0x30;
}

/*
 * The parameter is the AMD part's bank, plus twice the state: 0 to 2 are stages
 * of an erase, and then come its set-up, autoselect and unlock bypass. Returns
 * whether a block is being erased.
 */
static bool leave_in_a_state(void)
{
    volatile uint16_t *part = MK_StaticBank(SETTING.parameter % 2);
    unsigned state = SETTING.parameter / 2;
    static const uint8_t half_given[] = { 0x80, 0x90, 0x20 };

    if (state >= ERASE_STATES) {
        unlocked(part, half_given[state - ERASE_STATES]);
        return false;
    }

    /* For 50 us the part takes more blocks, and any other write cancels. */
    start_erase(part);
    if (state >= 1) {
        spin(100000 / 8);
    }
    if (state == 2) {
        part[0] = 0xB0; /* suspend */
    }
    return true;
}

/* The host has filled the part with 0x77. */
static void expect_found(void)
{
    uint32_t wanted = leave_in_a_state() ? UINT32_MAX : 0x77777777, word;

    EXPECT(MK_FlashBytes(MK_FLASH_INTEL), 16 * KIB * KIB);
    OK(MK_FlashRead(MK_FLASH_AMD, ERASED_OFFSET, &word, sizeof word));
    EXPECT(word, wanted);
}

HOSTED_CASE(found_by_a_task)
{
    uint64_t start_counts = MK_ClockCounts();

    /* QEMU wipes the block at once, so only the wait shows a whole erase. */
    expect_found();
    MK_ASSERT(SETTING.parameter / 2 >= ERASE_STATES ||
              MK_ClockCounts() - start_counts > MK_UsToCounts(512));
    OK(MK_FlashErase(MK_FLASH_AMD, ERASED_OFFSET, 64 * KIB));
}

static __attribute__((constructor)) void find_before_the_start(void)
{
    if (strcmp(SETTING.name, "found_before_the_start") == 0) {
        expect_found();
    }
}

HOSTED_CASE(found_before_the_start)
{
    OK(MK_FlashErase(MK_FLASH_AMD, ERASED_OFFSET, 64 * KIB));
}

HOSTED_CASE(erase_the_last_block)
{
    MK_FLASH_BLOCK block;

    OK(MK_FlashBlockAt(MK_FLASH_AMD, KIB * KIB - 1, &block));
    OK(MK_FlashErase(MK_FLASH_AMD, block.offset, block.bytes));
    EXPECT(MK_FlashErase(MK_FLASH_AMD, 0, 16 * KIB), MK_ERR_ARGUMENT);
}

/* RAM that shows an ID and a table at once stands in for other parts. */
static uint16_t other_part[0x556];

static void describe(uint16_t id, char minor_version, uint8_t boot_flag,
                     bool small_first)
{
    static const uint16_t small[] = { 7, 0, 0x20, 0 },
                          large[] = { 62, 0, 0, 1 };
    static const uint16_t head[] = { 'Q', 'R', 'Y', 2, 0, 0x40, 0 };
    const uint16_t extension[] = { 'P', 'R', 'I', '1', minor_version };

    other_part[1] = id;
    memcpy(&other_part[0x10], head, sizeof head);
    other_part[0x2C] = 2;
    memcpy(&other_part[0x2D], small_first ? small : large, sizeof small);
    memcpy(&other_part[0x31], small_first ? large : small, sizeof small);
    memcpy(&other_part[0x40], extension, sizeof extension);
    other_part[0x4F] = boot_flag;
}

static void expect_first_region(uint32_t blocks, uint32_t block_kib)
{
    struct mk_flash_layout layout;

    EXPECT(mk_flash_amd.identify((uintptr_t)other_part, &layout),
           MK_FLASH_DONE);
    EXPECT(layout.regions[0].blocks, blocks);
    EXPECT(layout.regions[0].block_bytes, block_kib * KIB);
}

CASE(the_boot_flag_orders_a_tables_regions)
{
    /* An Am29LV320DT and DB, whose IDs both have bit 7. */
    describe(0x22F6, '1', 3, true);
    expect_first_region(63, 64);
    describe(0x22F9, '1', 2, true);
    expect_first_region(8, 8);
    describe(0x22F6, '3', 3, false);
    expect_first_region(63, 64);
}

CASE(the_id_orders_a_table_that_has_no_boot_flag)
{
    describe(0x22E4, '0', 0, true);
    expect_first_region(63, 64);
    describe(0x2245, '0', 3, true);
    expect_first_region(8, 8);
}

CASE(a_known_id_outranks_data_that_looks_like_a_table)
{
    describe(0x22BA, '1', 3, true);
    expect_first_region(1, 16);
    describe(0x22C4, '1', 2, true);
    expect_first_region(31, 64);
}

CASE(a_part_with_no_table_and_an_unknown_id_is_missing)
{
    struct mk_flash_layout layout;

    other_part[1] = 0x1234;
    EXPECT(mk_flash_amd.identify((uintptr_t)other_part, &layout),
           MK_FLASH_FAILED);
}

CASE(data_is_not_taken_for_the_intel_parts_table)
{
    struct mk_flash_layout layout;
    uint32_t table[0x56] = {
        [0x10] = 'Q' * 0x10001, 'R' * 0x10001, 'Y' * 0x10001, 0x10001,
        [0x2C] = 0x10001,
    };

    MK_ASSERT(mk_flash_read_cfi((uintptr_t)table, 4, 1, &layout));
    EXPECT(mk_flash_intel.identify((uintptr_t)table, &layout), MK_FLASH_FAILED);
}
