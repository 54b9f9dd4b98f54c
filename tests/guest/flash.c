/* SPDX-License-Identifier: MIT */
/* The flash driver. The parameter is the part, and the host reads its file. */
#include <string.h>

#include "harness.h"

#define PART ((MK_FLASH_PART)SETTING.parameter)
#define KIB 1024

static uint8_t pattern[16 * KIB], copy[sizeof pattern];

/* Erases the block at 512 KiB, and returns that offset. */
static uint32_t prepare(void)
{
    MK_FLASH_BLOCK block;

    for (size_t i = 0; i < sizeof pattern; i++) {
        pattern[i] = i % 251;
    }
    OK(MK_FlashBlockAt(PART, 512 * KIB, &block));
    OK(MK_FlashErase(PART, block.offset, block.bytes));
    return block.offset;
}

static void expect_contents(uint32_t offset, const void *wanted, size_t bytes)
{
    OK(MK_FlashRead(PART, offset, copy, bytes));
    EXPECT(memcmp(copy, wanted, bytes), 0);
}

/* Prints each run of equal blocks. */
HOSTED_CASE(list_the_blocks)
{
    MK_FLASH_BLOCK block;
    uint32_t offset = 0, last_bytes = 0;

    while (MK_FlashBlockAt(PART, offset + 5, &block) == MK_OK) {
        EXPECT(block.offset, offset);
        if (block.bytes != last_bytes) {
            MK_Printf("%luK from %luK, ", block.bytes / KIB, offset / KIB);
        }
        last_bytes = block.bytes;
        offset += block.bytes;
    }
    EXPECT(offset, MK_FlashBytes(PART));
    MK_Printf("%luK in all", offset / KIB);
}

/*
 * Erases the first 256 KiB, and writes 7 bytes across the end of the 16th KiB.
 */
HOSTED_CASE(leave_a_mark)
{
    OK(MK_FlashErase(PART, 0, 256 * KIB));
    OK(MK_FlashWrite(PART, 16 * KIB - 3, "written", 7));
    MK_Printf("%s", MK_StatusName(MK_FlashRead(PART, 256 * KIB, copy, 1)));
    MK_Printf(" %02x", copy[0]);
}

HOSTED_CASE(write_at_every_alignment)
{
    static uint8_t model[4 * KIB];
    uint32_t start = prepare(), at = 0;

    memset(model, 0xFF, sizeof model);
    while (at < sizeof model - 80) {
        uint32_t bytes = random_below(70), from = random_below(200);

        OK(MK_FlashWrite(PART, start + at, pattern + from, bytes));
        memcpy(model + at, pattern + from, bytes);
        at += bytes + random_below(3);
    }
    expect_contents(start, model, sizeof model);
    expect_contents(start + 3, model + 3, 101);
}

static void read_in_a_handler(void *unused)
{
    (void)unused;
    EXPECT(MK_FlashRead(PART, 0, copy, 1), MK_ERR_CONTEXT);
    note('h');
}

HOSTED_CASE(flash_refuses)
{
    uint32_t start = prepare(), size = MK_FlashBytes(PART);
    MK_FLASH_BLOCK block;

    /* Only the last byte needs an erase, and no byte changes. */
    OK(MK_FlashWrite(PART, start + 99, "\x0F", 1));
    EXPECT(MK_FlashWrite(PART, start, pattern, 100), MK_ERR_FULL);
    expect_contents(start, "\xFF\xFF", 2);
    OK(MK_FlashWrite(PART, start + 99, "\x05", 1));

    EXPECT(MK_FlashErase(PART, start, 256 * KIB + 1), MK_ERR_ARGUMENT);
    EXPECT(MK_FlashErase(PART, start - 1, 256 * KIB + 1), MK_ERR_ARGUMENT);
    EXPECT(MK_FlashErase(PART, start, -start), MK_ERR_ARGUMENT);
    expect_contents(start + 99, "\x05", 1);

    EXPECT(MK_FlashRead(PART, size - 1, copy, 2), MK_ERR_ARGUMENT);
    EXPECT(MK_FlashRead(PART, 0, NULL, 2), MK_ERR_ARGUMENT);
    EXPECT(MK_FlashWrite(PART, UINT32_MAX, copy, 2), MK_ERR_ARGUMENT);
    EXPECT(MK_FlashBlockAt(PART, size, &block), MK_ERR_ARGUMENT);
    EXPECT(MK_FlashRead(MK_FLASH_AMD + 1, 0, copy, 1), MK_ERR_ARGUMENT);
    EXPECT(MK_FlashBytes(MK_FLASH_AMD + 1), 0);
    MK_IrqEnable(soft_irq("h", 0, read_in_a_handler));
    expect_notes("h");
}

/* The host has filled the part with 0x77. */
HOSTED_CASE(write_protected)
{
    EXPECT(MK_FlashErase(PART, 0, 256 * KIB), MK_ERR_STATE);
    EXPECT(MK_FlashWrite(PART, 8, "\x11\x22", 2), MK_ERR_STATE);
    expect_contents(8, "\x77\x77", 2);
}

/* Two tasks note the longest that they were kept from the processor. */

static MK_SEMAPHORE released;
static uint64_t released_counts, worst_counts[2];

static void release(void *unused)
{
    (void)unused;
    released_counts = MK_ClockCounts();
    MK_SemaphorePut(&released);
}

static void note_wait(unsigned task, uint64_t since_counts, uint64_t now_counts)
{
    if (now_counts - since_counts > worst_counts[task]) {
        worst_counts[task] = now_counts - since_counts;
    }
}

static void higher(void *unused)
{
    (void)unused;
    while (MK_SemaphoreGet(&released, MK_FOREVER) == MK_OK) {
        note_wait(0, released_counts, MK_ClockCounts());
    }
}

static void lower(void *unused)
{
    (void)unused;
    for (uint64_t before = released_counts, now;; before = now) {
        note_wait(1, before, now = MK_ClockCounts());
        spin(500);
    }
}

HOSTED_CASE(other_tasks_go_on)
{
    uint32_t start = prepare();

    MK_SemaphoreCreate(&released, "released", 0, 1);
    spawn("higher", higher, CASE_PRIORITY - 1);
    spawn("lower", lower, CASE_PRIORITY + 1);
    OK(MK_Timer2Attach("timer", 0, release, NULL));
    OK(MK_Timer2StartPeriodic(97));
    MK_TaskSleep(2);
    worst_counts[1] = 0;

    uint64_t before_counts = MK_TaskCounts(MK_TaskSelf());

    OK(MK_FlashErase(PART, start, 512 * KIB));
    MK_TaskSleep(1);
    OK(MK_FlashWrite(PART, start, pattern, sizeof pattern));
    MK_TaskSleep(1);

    /* Long enough that only resting keeps the lower task's wait so short. */
    MK_ASSERT(MK_TaskCounts(MK_TaskSelf()) - before_counts >
              4 * MK_CountsPerTick());
    EXPECT_NEAR(worst_counts[0], MK_UsToCounts(10), MK_UsToCounts(10) - 1);
    EXPECT_NEAR(worst_counts[1], MK_CountsPerTick() / 2,
                MK_CountsPerTick() / 4);
}

static uint32_t victim_offset;

static void write_half(void *name)
{
    uint32_t skip = *(const char *)name == 'a' ? 0 : sizeof pattern / 2;

    OK(MK_FlashWrite(PART, victim_offset + skip, pattern + skip,
                     sizeof pattern / 2));
}

HOSTED_CASE(writers_take_turns)
{
    victim_offset = prepare();

    MK_TASK *a = spawn("a", write_half, CASE_PRIORITY + 1);
    MK_TASK *b = spawn("b", write_half, CASE_PRIORITY + 2);

    OK(MK_TaskJoin(a, MK_FOREVER));
    OK(MK_TaskJoin(b, MK_FOREVER));
    expect_contents(victim_offset, pattern, sizeof pattern);
}

static void write_victim(void *instructions)
{
    MK_Timer2StartOnce(100);
    spin((uintptr_t)instructions);
    MK_FlashWrite(PART, victim_offset, pattern + 1, 8);
}

static void erase_victim(void *unused)
{
    (void)unused;
    MK_Timer2StartOnce(100);
    MK_FlashErase(PART, 0, 256 * KIB);
}

/* Returns whether the task was still in its call. */
static bool run_and_delete(void (*entry)(void *), uintptr_t argument)
{
    static MK_TASK task;
    static MK_STACK(stack, 2048);

    OK(MK_TaskCreate(&task, "victim", entry, (void *)argument, stack,
                     sizeof stack, CASE_PRIORITY + 1, MK_FIFO));
    OK(MK_SemaphoreGet(&released, MK_FOREVER));
    return MK_TaskDelete(&task) == MK_OK;
}

/* The deletion moves through the call, from before its start to its end. */
HOSTED_CASE(a_deleted_task_leaves_the_part_usable)
{
    unsigned cut_short = 0;

    victim_offset = prepare();
    MK_SemaphoreCreate(&released, "released", 0, 1);
    OK(MK_Timer2Attach("timer", 0, release, NULL));
    for (uintptr_t delay = 12500; run_and_delete(write_victim, delay);
         delay -= 2, cut_short++) {
        MK_ASSERT(delay);
        OK(MK_FlashWrite(PART, victim_offset, pattern + 1, 8));
        expect_contents(victim_offset, "\1\2\3\4\5\6\7\10\xFF", 9);
        victim_offset += 16;
    }
    MK_ASSERT(cut_short > 100);
    MK_ASSERT(run_and_delete(erase_victim, 0));
    expect_contents(0, "\xFF\xFF\xFF\xFF", 4);
}

HOSTED_CASE(a_null_pointer_still_faults)
{

    OK(MK_FlashRead(MK_FLASH_INTEL, 0, copy, 4));
    MK_ASSERT(!MK_StaticBank(4));
    (void)*(const volatile uint32_t *)(uintptr_t)SETTING.parameter;
}
