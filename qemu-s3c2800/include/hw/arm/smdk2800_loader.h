/*
 * Firmware images for the Samsung SMDK2800 board
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_ARM_SMDK2800_LOADER_H
#define HW_ARM_SMDK2800_LOADER_H

#include "exec/memory.h"

/*
 * Load @file, an ELF or a raw image, into the first @ram_size bytes of DRAM at
 * each reset, and set @entry to its first instruction.
 */
bool smdk2800_load_kernel(const char *file, uint64_t ram_size, hwaddr *entry,
                          Error **errp);

/* Erase @flash and program the raw image @file into it. */
bool smdk2800_load_bios(const char *file, MemoryRegion *flash, Error **errp);

#endif
