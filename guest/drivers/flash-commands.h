/* SPDX-License-Identifier: MIT */
/*
 * What differs between the two flash parts: the width of the bus, and the
 * commands. These functions only make bus cycles. flash.c does the waiting and
 * the locking.
 */
#ifndef MK_FLASH_COMMANDS_H
#define MK_FLASH_COMMANDS_H

#include <stdbool.h>
#include <stdint.h>

enum mk_flash_progress {
    MK_FLASH_BUSY,
    MK_FLASH_DONE,
    MK_FLASH_FAILED,
};

/* `base` is the part's address. An offset is a multiple of word_bytes. */
struct mk_flash_commands {
    const char *name;
    uint8_t cfi_command_set;
    uint8_t word_bytes; /* 2 for each chip on the bus */

    /* Starts showing the Common Flash Interface's table. */
    void (*query)(uintptr_t base);

    /* Each starts an operation, which is then polled at the same offset. */
    void (*erase)(uintptr_t base, uint32_t offset);
    void (*program)(uintptr_t base, uint32_t offset, uint32_t word);
    enum mk_flash_progress (*poll)(uintptr_t base, uint32_t offset);

    /* Shows the data again, after a query or an operation that has ended. */
    void (*read_array)(uintptr_t base, bool failed);
};

extern const struct mk_flash_commands mk_flash_intel, mk_flash_amd;

#endif
