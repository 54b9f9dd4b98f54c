/* SPDX-License-Identifier: MIT */
/*
 * Intel's command set, for two 16-bit chips side by side. Both get each
 * command, and each has its own status. A locked block stays locked, and fails.
 */
#include "flash-commands.h"

#define INTEL_WORD(base, offset) (*(volatile uint32_t *)((base) + (offset)))
#define INTEL_BOTH(byte) ((byte) << 16 | (byte))

#define INTEL_ERASE INTEL_BOTH(0x20U)
#define INTEL_PROGRAM INTEL_BOTH(0x40U)
#define INTEL_CLEAR_STATUS INTEL_BOTH(0x50U)
#define INTEL_QUERY INTEL_BOTH(0x98U)
#define INTEL_CONFIRM INTEL_BOTH(0xD0U)
#define INTEL_READ_ARRAY INTEL_BOTH(0xFFU)

#define INTEL_READY INTEL_BOTH(0x80U)
#define INTEL_ERRORS INTEL_BOTH(0x3AU) /* erase, program, voltage and lock */

static void intel_query(uintptr_t base)
{
    INTEL_WORD(base, 0x55 * 4) = INTEL_QUERY;
}

static void intel_erase(uintptr_t base, uint32_t offset)
{
    INTEL_WORD(base, offset) = INTEL_ERASE;
    INTEL_WORD(base, offset) = INTEL_CONFIRM;
}

static void intel_program(uintptr_t base, uint32_t offset, uint32_t word)
{
    INTEL_WORD(base, offset) = INTEL_PROGRAM;
    INTEL_WORD(base, offset) = word;
}

static enum mk_flash_progress intel_poll(uintptr_t base, uint32_t offset)
{
    uint32_t status = INTEL_WORD(base, offset);

    if ((status & INTEL_READY) != INTEL_READY) {
        return MK_FLASH_BUSY;
    }
    return status & INTEL_ERRORS ? MK_FLASH_FAILED : MK_FLASH_DONE;
}

static void intel_read_array(uintptr_t base, bool failed)
{
    if (failed) {
        INTEL_WORD(base, 0) = INTEL_CLEAR_STATUS;
    }
    INTEL_WORD(base, 0) = INTEL_READ_ARRAY;
}

const struct mk_flash_commands mk_flash_intel = {
    .name = "intel flash",
    .cfi_command_set = 1,
    .word_bytes = 4,
    .query = intel_query,
    .erase = intel_erase,
    .program = intel_program,
    .poll = intel_poll,
    .read_array = intel_read_array,
};
