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

#define MK_FLASH_MAX_REGIONS 4

/* A run of equal blocks. */
struct mk_flash_region {
    uint32_t blocks;
    uint32_t block_bytes;
};

struct mk_flash_layout {
    struct mk_flash_region regions[MK_FLASH_MAX_REGIONS]; /* from offset 0 */
    unsigned region_count;
    uint8_t program_us_shift; /* log2 of the longest that a word may take */
    uint8_t erase_ms_shift;   /* and a block */
};

/* `base` is the part's address. An offset is a multiple of word_bytes. */
struct mk_flash_commands {
    const char *name;
    uint8_t word_bytes; /* 2 for each chip on the bus */

    /*
     * Takes the part out of any mode that an earlier program left it in, and
     * fills in `layout`. MK_FLASH_FAILED if `base` has no part of this kind,
     * and MK_FLASH_BUSY if an operation must end before that can be known.
     */
    enum mk_flash_progress (*identify)(uintptr_t base,
                                       struct mk_flash_layout *layout);

    /* Each starts an operation, which is then polled at the same offset. */
    void (*erase)(uintptr_t base, uint32_t offset);
    void (*program)(uintptr_t base, uint32_t offset, uint32_t word);
    enum mk_flash_progress (*poll)(uintptr_t base, uint32_t offset);

    /* Shows the data again, after an operation that has ended. */
    void (*read_array)(uintptr_t base, bool failed);
};

extern const struct mk_flash_commands mk_flash_intel, mk_flash_amd;

/*
 * The Common Flash Interface's table, for a part that is showing it. The
 * regions are in the table's order. False if the table is missing or is for
 * another command set.
 */
bool mk_flash_read_cfi(uintptr_t base, unsigned word_bytes,
                       unsigned command_set, struct mk_flash_layout *layout);

/* A byte of the maker's own table, which begins with "PRI". */
uint8_t mk_flash_cfi_extension(uintptr_t base, unsigned word_bytes,
                               unsigned place);

#endif
