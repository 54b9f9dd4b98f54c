/* SPDX-License-Identifier: MIT */
/*
 * The flash driver on a part that takes as long as a real one. QEMU's is done
 * at once, so the linker puts these commands around the Intel part's own.
 */
#include <irtos/driver.h>

#include "board/smdk2800/drivers/flash-commands.h"
#include "harness.h"

#define BLOCK_BYTES (256 * 1024)

extern const struct mk_flash_commands __real_mk_flash_intel,
    __real_mk_flash_amd;

static uint32_t erase_us = 1000000, program_us = 200;
static uint64_t busy_until_counts;

static bool is_busy(void)
{
    return MK_ClockCounts() < busy_until_counts;
}

static void occupy(uint32_t us)
{
    MK_ASSERT(!is_busy());
    busy_until_counts = MK_ClockCounts() + MK_UsToCounts(us);
}

static enum mk_flash_progress identify(uintptr_t base,
                                       struct mk_flash_layout *layout)
{
    return is_busy() ? MK_FLASH_BUSY
                     : __real_mk_flash_intel.identify(base, layout);
}

static void erase(uintptr_t base, uint32_t offset)
{
    occupy(erase_us);
    __real_mk_flash_intel.erase(base, offset);
}

static void program(uintptr_t base, uint32_t offset, uint32_t word)
{
    occupy(program_us);
    __real_mk_flash_intel.program(base, offset, word);
}

static enum mk_flash_progress poll(uintptr_t base, uint32_t offset)
{
    return is_busy() ? MK_FLASH_BUSY : __real_mk_flash_intel.poll(base, offset);
}

static void read_array(uintptr_t base, bool failed)
{
    MK_ASSERT(!is_busy());
    __real_mk_flash_intel.read_array(base, failed);
}

const struct mk_flash_commands __wrap_mk_flash_intel = {
    "slow flash", 4, identify, erase, program, poll, read_array,
};

/* The busy Intel part ignores the commands that look for the AMD part. */
static enum mk_flash_progress identify_amd(uintptr_t base,
                                           struct mk_flash_layout *layout)
{
    return is_busy() && base == (uintptr_t)MK_StaticBank(0)
               ? MK_FLASH_FAILED
               : __real_mk_flash_amd.identify(base, layout);
}

struct mk_flash_commands __wrap_mk_flash_amd;

static __attribute__((constructor)) void wrap_amd(void)
{
    __wrap_mk_flash_amd = __real_mk_flash_amd;
    __wrap_mk_flash_amd.identify = identify_amd;
}

static uint32_t ms_of(uint64_t counts)
{
    return MK_CountsToNs(counts) / 1000000;
}

static uint32_t first_word(void)
{
    uint32_t word;

    OK(MK_FlashRead(MK_FLASH_INTEL, 0, &word, sizeof word));
    return word;
}

static void erase_first_block(void *unused)
{
    (void)unused;
    OK(MK_FlashErase(MK_FLASH_INTEL, 0, BLOCK_BYTES));
}

CASE(an_erase_leaves_the_processor_to_others)
{
    MK_TASK *lower = spawn("lower", hog, CASE_PRIORITY + 1);

    erase_first_block(NULL);
    EXPECT_NEAR(ms_of(MK_ClockCounts()), 1015, 15);
    EXPECT_NEAR(ms_of(MK_TaskCounts(lower)), 1000, 20);
}

/* 1,024 words of 200 us, and about as long again in rests. */
CASE(a_write_leaves_a_third_of_it_or_more)
{
    static const uint32_t zeros[1024];

    erase_first_block(NULL);

    MK_TASK *lower = spawn("lower", hog, CASE_PRIORITY + 1);

    OK(MK_FlashWrite(MK_FLASH_INTEL, 0, zeros, sizeof zeros));
    EXPECT_NEAR(ms_of(MK_TaskCounts(lower)), 160, 55);
}

CASE(only_the_busy_part_makes_a_caller_wait)
{
    MK_TASK *eraser = spawn("eraser", erase_first_block, CASE_PRIORITY - 1);

    OK(MK_FlashErase(MK_FLASH_AMD, 0, 16 * 1024));
    EXPECT_NEAR(ms_of(MK_ClockCounts()), 0, 20);
    OK(MK_TaskDelete(eraser));
    EXPECT(first_word(), UINT32_MAX);
    EXPECT_NEAR(ms_of(MK_ClockCounts()), 1005, 5);
}

/* The part states 2^14 ms for an erase, and 2^11 us for a word. */
CASE(a_part_that_is_too_slow_times_out_and_recovers)
{
    erase_us = 17000000;
    EXPECT(MK_FlashErase(MK_FLASH_INTEL, 0, BLOCK_BYTES), MK_ERR_TIMEOUT);
    EXPECT_NEAR(ms_of(MK_ClockCounts()), 16384 + 5, 5);
    EXPECT(first_word(), UINT32_MAX);

    program_us = 2000;
    OK(MK_FlashWrite(MK_FLASH_INTEL, 0, "\x0F", 1));
    program_us = 50000;
    EXPECT(MK_FlashWrite(MK_FLASH_INTEL, 0, "\x01", 1), MK_ERR_TIMEOUT);
    EXPECT(MK_FlashWrite(MK_FLASH_INTEL, 0, "\x00", 1), MK_ERR_TIMEOUT);
    MK_TaskSleep(MK_MsToTicks(60));
    EXPECT(first_word(), 0xFFFFFF01);
}

CASE(the_first_call_sleeps_until_a_busy_part_has_finished)
{
    MK_TASK *lower = spawn("lower", hog, CASE_PRIORITY + 1);

    occupy(300000);
    EXPECT(MK_FlashBytes(MK_FLASH_AMD), 1024 * 1024);
    EXPECT(ms_of(MK_ClockCounts()), 0);
    EXPECT(MK_FlashBytes(MK_FLASH_INTEL), 64 * BLOCK_BYTES);
    EXPECT_NEAR(ms_of(MK_ClockCounts()), 305, 5);
    EXPECT_NEAR(ms_of(MK_TaskCounts(lower)), 300, 10);
}

CASE(a_part_that_outlasts_the_first_call_is_found_later)
{
    uint32_t word;

    occupy(40000000);
    for (int call = 0; call < 2; call++) {
        EXPECT(MK_FlashRead(MK_FLASH_INTEL, 0, &word, 4), MK_ERR_TIMEOUT);
        EXPECT_NEAR(ms_of(MK_ClockCounts()), 36000, 36000 - 32768);
    }
    MK_TaskSleepMs(8000);
    erase_first_block(NULL);
}

static void stay_busy_for_10_ms(void *unused)
{
    (void)unused;
    spin(1250000);
}

CASE(being_preempted_is_no_time_out)
{
    erase_first_block(NULL);
    OK(MK_Timer2Attach("timer", 0, stay_busy_for_10_ms, NULL));
    OK(MK_Timer2StartOnce(100));
    OK(MK_FlashWrite(MK_FLASH_INTEL, 0, "\x0F", 1));
    EXPECT(MK_Timer2IntervalNs(), 0);
}
