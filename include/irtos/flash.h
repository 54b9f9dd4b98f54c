/* SPDX-License-Identifier: MIT */
/*
 * The board's two NOR flash parts. Erasing sets a whole block to 0xFF, and
 * writing can only clear bits.
 *
 * An offset counts from the start of its part, whichever bank the jumper has
 * put that in. A board that boots from flash has its image at offset 0 of the
 * part in bank 0, and nothing here protects it.
 *
 * Interrupts stay on throughout. Calls for one part take turns on a mutex, so a
 * read waits for an erase of the same part. If a task is deleted in mid-call,
 * the next call first lets the part finish.
 *
 * A part may still be busy at the first call, as after a reset in mid-erase.
 * That call waits for up to 33 s: a task sleeps, and main() spins. If the part
 * is busy even then, later calls do not wait, and find it once it has finished.
 *
 * Any call may return:
 *
 *   MK_ERR_ARGUMENT  The bytes are not all inside the part.
 *   MK_ERR_STATE     The part is missing, or it failed or is write-protected.
 *   MK_ERR_TIMEOUT   The part is still busy after the longest time that it
 *                    may take. A missing Intel part can look like that too.
 */
#ifndef IRTOS_FLASH_H
#define IRTOS_FLASH_H

#include <irtos/types.h>

MK_BEGIN_DECLS

typedef enum {
    MK_FLASH_INTEL, /* 16 MiB, in bank 0 unless the jumper is set */
    MK_FLASH_AMD,   /* 1 MiB */
} MK_FLASH_PART;

/* What one erase clears. The blocks of a part may differ in size. */
typedef struct {
    uint32_t offset;
    uint32_t bytes;
} MK_FLASH_BLOCK;

/* The part's size, or 0 if it is missing or stays busy. No handler. */
uint32_t MK_FlashBytes(MK_FLASH_PART part);

/* Finds the block that holds `offset`. No handler. */
MK_STATUS MK_FlashBlockAt(MK_FLASH_PART part, uint32_t offset,
                          MK_FLASH_BLOCK *block);

/* Any offset and length. From main(), or from a task, which waits. */
MK_STATUS MK_FlashRead(MK_FLASH_PART part, uint32_t offset, void *data,
                       size_t bytes);

/*
 * Erases whole blocks, and checks them. MK_ERR_ARGUMENT, with nothing erased,
 * unless the bytes begin and end where blocks do. The caller sleeps while the
 * part works, which on a real board is about a second a block. Task; waits.
 */
MK_STATUS MK_FlashErase(MK_FLASH_PART part, uint32_t offset, size_t bytes);

/*
 * Writes at any offset and length, and reads the result back. MK_ERR_FULL, with
 * nothing written, if a bit would have to go from 0 to 1: erase first.
 *
 * A word takes too little time to sleep through, so the caller polls. After
 * each half tick of that it sleeps until the next tick, so that tasks of lower
 * priority run too. Task; waits.
 */
MK_STATUS MK_FlashWrite(MK_FLASH_PART part, uint32_t offset, const void *data,
                        size_t bytes);

MK_END_DECLS

#endif
