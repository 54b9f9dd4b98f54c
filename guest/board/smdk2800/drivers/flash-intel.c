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
#define INTEL_READ_STATUS INTEL_BOTH(0x70U)
#define INTEL_QUERY INTEL_BOTH(0x98U)
#define INTEL_CONFIRM INTEL_BOTH(0xD0U)
#define INTEL_READ_ARRAY INTEL_BOTH(0xFFU)

#define INTEL_READY INTEL_BOTH(0x80U)
#define INTEL_ERRORS INTEL_BOTH(0x3AU) /* erase, program, voltage and lock */

#define INTEL_CFI_COMMAND_SET 1
#define INTEL_QUERY_OFFSET (0x55 * 4)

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

static enum mk_flash_progress intel_identify(uintptr_t base,
                                             struct mk_flash_layout *layout)
{
    /* Ones do no harm as the data of a command that was left half given. */
    INTEL_WORD(base, 0) = UINT32_MAX;
    INTEL_WORD(base, 0) = INTEL_READ_STATUS;

    /* A table that shows in place of the status is another part's data. */
    if (mk_flash_read_cfi(base, 4, INTEL_CFI_COMMAND_SET, layout)) {
        return MK_FLASH_FAILED;
    }

    bool was_busy = intel_poll(base, 0) == MK_FLASH_BUSY;

    INTEL_WORD(base, INTEL_QUERY_OFFSET) = INTEL_QUERY;

    bool found = mk_flash_read_cfi(base, 4, INTEL_CFI_COMMAND_SET, layout);

    intel_read_array(base, false);
    if (!found) {
        return was_busy ? MK_FLASH_BUSY : MK_FLASH_FAILED;
    }

    /* An error from before the reset would be taken for one of ours. */
    intel_read_array(base, true);
    return MK_FLASH_DONE;
}

const struct mk_flash_commands mk_flash_intel = {
    .name = "intel flash",
    .word_bytes = 4,
    .identify = intel_identify,
    .erase = intel_erase,
    .program = intel_program,
    .poll = intel_poll,
    .read_array = intel_read_array,
};
