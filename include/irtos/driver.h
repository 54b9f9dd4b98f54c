/* SPDX-License-Identifier: MIT */
/*
 * What a driver needs to know of the chip, besides <s3c2800/regs.h>. The chip's
 * own registers are mapped uncached at their physical addresses.
 */
#ifndef IRTOS_DRIVER_H
#define IRTOS_DRIVER_H

#include <irtos/types.h>

MK_BEGIN_DECLS

/* The clock of the timers and the UARTs, as MK_Init() found it. Anywhere. */
uint32_t MK_PclkHz(void);

/*
 * The address of static bank 0 to 3, uncached, or NULL for any other number.
 * Bank 0 lies at address 0, which stays unmapped so that a null pointer faults,
 * so this maps it at a second address. The flash is in banks 0 and 1, and shows
 * no data while MK_FlashErase() or MK_FlashWrite() is at work. Anywhere.
 */
volatile void *MK_StaticBank(unsigned bank);

MK_END_DECLS

#endif
