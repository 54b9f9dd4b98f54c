/* SPDX-License-Identifier: MIT */
/*
 * Reading, erasing and writing the two flash parts.
 *
 * The part numbers on the board are not known, so sizes, blocks and time limits
 * come from each part's ID or CFI table. The program runs from RAM, so nothing
 * but this file notices that a busy part shows its status in place of its data.
 *
 * A task may be deleted at any instruction. So a command's bus cycles are made
 * with the scheduler locked, along with the note that the part has had one.
 */
#include <irtos/clock.h>
#include <irtos/driver.h>
#include <irtos/flash.h>
#include <irtos/mutex.h>
#include <irtos/task.h>

#include "flash-commands.h"

#define FLASH_PARTS 2
#define FLASH_BANKS 2

/* How long a call waits for an operation from before the reset. */
#define FLASH_FIRST_WAIT_MS 32768

/* What is written between two looks at the data, and at the clock. */
#define FLASH_CHUNK_BYTES 32

static struct flash {
    const struct mk_flash_commands *commands; /* NULL until it is found */
    uintptr_t base;
    uint32_t bytes;
    struct mk_flash_layout layout;
    MK_MUTEX mutex;

    /* The rest belongs to the mutex's owner. */
    enum {
        FLASH_READABLE,
        FLASH_PROGRAMMING,
        FLASH_ERASING,
    } state;
    uint32_t busy_offset;
    uint64_t program_limit_counts;
    uint64_t rest_at_counts;
} flashes[FLASH_PARTS];

/* Finding the parts. */

static enum mk_flash_progress identify_flash(MK_FLASH_PART part, uintptr_t base)
{
    const struct mk_flash_commands *commands =
        part == MK_FLASH_INTEL ? &mk_flash_intel : &mk_flash_amd;
    struct flash *flash = &flashes[part];
    enum mk_flash_progress progress =
        flash->commands ? MK_FLASH_FAILED
                        : commands->identify(base, &flash->layout);

    if (progress == MK_FLASH_DONE) {
        flash->commands = commands;
        flash->base = base;
        for (unsigned i = 0; i < flash->layout.region_count; i++) {
            flash->bytes += flash->layout.regions[i].blocks *
                            flash->layout.regions[i].block_bytes;
        }
        MK_MutexCreate(&flash->mutex, commands->name, MK_INHERIT);
    }
    return progress;
}

/* Returns a bit for each part that may be in the bank, but busy. */
static unsigned probe_flash_bank(unsigned bank)
{
    uintptr_t base = (uintptr_t)MK_StaticBank(bank);
    unsigned busy_parts = 0;

    /* Any write would cancel an erase that the AMD part has just been given. */
    if (mk_flash_amd.poll(base, 0) == MK_FLASH_BUSY) {
        return 1U << MK_FLASH_AMD;
    }
    for (unsigned part = 0; part < FLASH_PARTS; part++) {
        enum mk_flash_progress progress = identify_flash(part, base);

        if (progress == MK_FLASH_DONE) {
            return 0;
        }
        busy_parts |= (progress == MK_FLASH_BUSY) << part;
    }
    return busy_parts;
}

/*
 * MK_ERR_TIMEOUT if `part` may yet be found. A bank is left alone once its
 * contents are known, as a probe would disturb another task's operation.
 */
static MK_STATUS probe_flash_banks(MK_FLASH_PART part)
{
    static bool known[FLASH_BANKS];
    unsigned busy_parts = 0;
    MK_STATUS status = MK_SchedulerLock();

    if (status != MK_OK) {
        return status;
    }
    for (unsigned bank = 0; !flashes[part].commands && bank < FLASH_BANKS;
         bank++) {
        unsigned busy_here = known[bank] ? 0 : probe_flash_bank(bank);

        known[bank] = !busy_here;
        busy_parts |= busy_here;
    }
    status = flashes[part].commands   ? MK_OK
             : busy_parts >> part & 1 ? MK_ERR_TIMEOUT
                                      : MK_ERR_STATE;
    MK_SchedulerUnlock();
    return status;
}

/* Returns about how many milliseconds it took, and at least 1. */
static uint32_t pause_for_flash(void)
{
    /* The core runs at up to 200 MHz, and a turn takes 4 cycles or more. */
    const uint32_t turns_in_a_ms = 200000 / 4;

    if (MK_TaskSelf()) {
        uint64_t start_counts = MK_ClockCounts();

        if (MK_TaskSleepMs(1) == MK_OK) {
            return MK_CountsToNs(MK_ClockCounts() - start_counts) / 1000000;
        }
    }

    /* main() can neither sleep nor read the clock. */
    for (uint32_t turn = 0; turn < turns_in_a_ms; turn++) {
        __asm__ volatile("");
    }
    return 1;
}

/*
 * Checks a call's context and range, and waits until the part is known. An
 * empty bank may look like a busy Intel part for ever, so once a call has given
 * up, later ones only look again.
 */
static MK_STATUS find_flash(MK_FLASH_PART part, uint32_t offset, size_t bytes)
{
    static bool gave_up[FLASH_PARTS];
    MK_STATUS status;

    if ((unsigned)part >= FLASH_PARTS) {
        return MK_ERR_ARGUMENT;
    }
    for (uint32_t waited_ms = 0;
         (status = probe_flash_banks(part)) == MK_ERR_TIMEOUT && !gave_up[part];
         waited_ms += pause_for_flash()) {
        gave_up[part] = waited_ms >= FLASH_FIRST_WAIT_MS;
    }
    if (status != MK_OK) {
        return status;
    }
    return offset <= flashes[part].bytes &&
                   bytes <= flashes[part].bytes - offset
               ? MK_OK
               : MK_ERR_ARGUMENT;
}

/* At the part's end, this gives an empty block. */
static MK_FLASH_BLOCK flash_block_at(const struct flash *flash, uint32_t offset)
{
    uint32_t start = 0;

    for (unsigned i = 0; i < flash->layout.region_count; i++) {
        uint32_t bytes = flash->layout.regions[i].block_bytes;
        uint32_t end = start + flash->layout.regions[i].blocks * bytes;

        if (bytes && offset < end) {
            return (MK_FLASH_BLOCK){ offset - (offset - start) % bytes, bytes };
        }
        start = end;
    }
    return (MK_FLASH_BLOCK){ start, 0 };
}

/* Waiting for a part. */

static void start_flash_burst(struct flash *flash)
{
    flash->rest_at_counts = MK_ClockCounts() + MK_CountsPerTick() / 2;
}

static void rest_from_flash(struct flash *flash)
{
    MK_TaskSleep(1);
    start_flash_burst(flash);
}

/* Lets tasks of lower priority run during a long call. */
static void pace_flash(struct flash *flash)
{
    if (MK_ClockCounts() >= flash->rest_at_counts) {
        rest_from_flash(flash);
    }
}

static enum mk_flash_progress await_flash(struct flash *flash)
{
    bool erasing = flash->state == FLASH_ERASING;
    uint64_t deadline_counts =
        MK_ClockCounts() +
        (erasing ? MK_UsToCounts(1000) << flash->layout.erase_ms_shift
                 : flash->program_limit_counts);

    for (;;) {
        /* The clock is read first, so that being preempted is no time-out. */
        bool late = MK_ClockCounts() > deadline_counts;
        enum mk_flash_progress progress =
            flash->commands->poll(flash->base, flash->busy_offset);

        if (progress != MK_FLASH_BUSY || late) {
            return progress;
        }
        if (erasing) {
            rest_from_flash(flash);
        }
    }
}

/* Waits for the latest operation, if any, and makes the part readable. */
static MK_STATUS finish_flash(struct flash *flash)
{
    if (flash->state == FLASH_READABLE) {
        return MK_OK;
    }

    enum mk_flash_progress progress = await_flash(flash);

    if (progress == MK_FLASH_BUSY) {
        return MK_ERR_TIMEOUT;
    }
    MK_SchedulerLock();
    flash->commands->read_array(flash->base, progress == MK_FLASH_FAILED);
    flash->state = FLASH_READABLE;
    MK_SchedulerUnlock();
    return progress == MK_FLASH_DONE ? MK_OK : MK_ERR_STATE;
}

/* On MK_OK the caller owns the part, and it is readable. */
static MK_STATUS acquire_flash(struct flash *flash)
{
    MK_STATUS status = MK_MutexLock(&flash->mutex, MK_FOREVER);

    if (status < 0) {
        return status;
    }
    start_flash_burst(flash);

    /* The failure of a deleted task's operation is not this caller's. */
    if (finish_flash(flash) == MK_ERR_TIMEOUT) {
        MK_MutexUnlock(&flash->mutex);
        return MK_ERR_TIMEOUT;
    }
    return MK_OK;
}

/* Reading and erasing. */

uint32_t MK_FlashBytes(MK_FLASH_PART part)
{
    return find_flash(part, 0, 0) == MK_OK ? flashes[part].bytes : 0;
}

MK_STATUS MK_FlashBlockAt(MK_FLASH_PART part, uint32_t offset,
                          MK_FLASH_BLOCK *block)
{
    MK_STATUS status = block ? find_flash(part, offset, 1) : MK_ERR_ARGUMENT;

    if (status == MK_OK) {
        *block = flash_block_at(&flashes[part], offset);
    }
    return status;
}

static void copy_from_flash(const struct flash *flash, uint32_t offset,
                            void *data, size_t bytes)
{
    /* The compiler does not know that a command changes what is read. */
    __asm__ volatile("" ::: "memory");
    __builtin_memcpy(data, (const void *)(flash->base + offset), bytes);
}

MK_STATUS MK_FlashRead(MK_FLASH_PART part, uint32_t offset, void *data,
                       size_t bytes)
{
    MK_STATUS status = data ? find_flash(part, offset, bytes) : MK_ERR_ARGUMENT;

    if (status != MK_OK) {
        return status;
    }

    struct flash *flash = &flashes[part];

    /* Before the start there is no other caller, and no mutex can be locked. */
    if (!MK_TaskSelf()) {
        copy_from_flash(flash, offset, data, bytes);
    } else if ((status = acquire_flash(flash)) == MK_OK) {
        copy_from_flash(flash, offset, data, bytes);
        MK_MutexUnlock(&flash->mutex);
    }
    return status;
}

static MK_STATUS erase_flash_block(struct flash *flash, MK_FLASH_BLOCK block)
{
    const uint32_t pace_bytes = 256; /* every block is a multiple of this */

    MK_SchedulerLock();
    flash->commands->erase(flash->base, block.offset);
    flash->state = FLASH_ERASING;
    flash->busy_offset = block.offset;
    MK_SchedulerUnlock();

    MK_STATUS status = finish_flash(flash);
    const volatile uint32_t *words = (void *)(flash->base + block.offset);

    for (uint32_t at = 0; status == MK_OK && at < block.bytes; at += 4) {
        if (at % pace_bytes == 0) {
            pace_flash(flash);
        }
        status = words[at / 4] == UINT32_MAX ? MK_OK : MK_ERR_STATE;
    }
    return status;
}

MK_STATUS MK_FlashErase(MK_FLASH_PART part, uint32_t offset, size_t bytes)
{
    MK_STATUS status = find_flash(part, offset, bytes);

    if (status != MK_OK) {
        return status;
    }

    struct flash *flash = &flashes[part];
    uint32_t end = offset + bytes;

    if (flash_block_at(flash, offset).offset != offset ||
        flash_block_at(flash, end).offset != end) {
        return MK_ERR_ARGUMENT;
    }
    if ((status = acquire_flash(flash)) != MK_OK) {
        return status;
    }
    while (status == MK_OK && offset < end) {
        MK_FLASH_BLOCK block = flash_block_at(flash, offset);

        status = erase_flash_block(flash, block);
        offset += block.bytes;
    }
    MK_MutexUnlock(&flash->mutex);
    return status;
}

/* Writing. */

/* An aligned piece of a part, as it is and as it should be. */
struct flash_chunk {
    uint32_t offset;
    uint8_t old[FLASH_CHUNK_BYTES];
    uint8_t wanted[FLASH_CHUNK_BYTES];
};

static MK_STATUS check_flash_chunk(struct flash *flash,
                                   struct flash_chunk *chunk)
{
    (void)flash;
    for (unsigned i = 0; i < FLASH_CHUNK_BYTES; i++) {
        if (chunk->wanted[i] & ~chunk->old[i]) {
            return MK_ERR_FULL;
        }
    }
    return MK_OK;
}

static MK_STATUS program_flash_chunk(struct flash *flash,
                                     struct flash_chunk *chunk)
{
    unsigned word_bytes = flash->commands->word_bytes;

    for (unsigned at = 0; at < FLASH_CHUNK_BYTES; at += word_bytes) {
        uint32_t old = 0, wanted = 0;

        for (unsigned i = word_bytes; i--;) {
            old = old << 8 | chunk->old[at + i];
            wanted = wanted << 8 | chunk->wanted[at + i];
        }
        if (wanted == old) {
            continue;
        }
        MK_SchedulerLock();
        flash->commands->program(flash->base, chunk->offset + at, wanted);
        flash->state = FLASH_PROGRAMMING;
        flash->busy_offset = chunk->offset + at;
        MK_SchedulerUnlock();
        if (await_flash(flash) != MK_FLASH_DONE) {
            break;
        }
        pace_flash(flash);
    }

    MK_STATUS status = finish_flash(flash);

    if (status != MK_OK) {
        return status;
    }
    copy_from_flash(flash, chunk->offset, chunk->old, FLASH_CHUNK_BYTES);
    return __builtin_memcmp(chunk->old, chunk->wanted, FLASH_CHUNK_BYTES) == 0
               ? MK_OK
               : MK_ERR_STATE;
}

static MK_STATUS each_flash_chunk(struct flash *flash, uint32_t offset,
                                  const uint8_t *data, size_t bytes,
                                  MK_STATUS (*step)(struct flash *,
                                                    struct flash_chunk *))
{
    MK_STATUS status = MK_OK;

    while (status == MK_OK && bytes) {
        uint32_t skip = offset % FLASH_CHUNK_BYTES;
        size_t room = FLASH_CHUNK_BYTES - skip;
        size_t taken = bytes < room ? bytes : room;
        struct flash_chunk chunk;

        pace_flash(flash);
        chunk.offset = offset - skip;
        copy_from_flash(flash, chunk.offset, chunk.old, FLASH_CHUNK_BYTES);
        __builtin_memcpy(chunk.wanted, chunk.old, FLASH_CHUNK_BYTES);
        __builtin_memcpy(chunk.wanted + skip, data, taken);
        status = step(flash, &chunk);
        offset += taken;
        data += taken;
        bytes -= taken;
    }
    return status;
}

MK_STATUS MK_FlashWrite(MK_FLASH_PART part, uint32_t offset, const void *data,
                        size_t bytes)
{
    MK_STATUS status = data ? find_flash(part, offset, bytes) : MK_ERR_ARGUMENT;

    if (status != MK_OK || (status = acquire_flash(&flashes[part])) != MK_OK) {
        return status;
    }

    struct flash *flash = &flashes[part];

    flash->program_limit_counts = MK_UsToCounts(1)
                                  << flash->layout.program_us_shift;
    status = each_flash_chunk(flash, offset, data, bytes, check_flash_chunk);
    if (status == MK_OK) {
        status =
            each_flash_chunk(flash, offset, data, bytes, program_flash_chunk);
    }
    MK_MutexUnlock(&flash->mutex);
    return status;
}
