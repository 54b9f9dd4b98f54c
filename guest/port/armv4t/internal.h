/* SPDX-License-Identifier: MIT */
/*
 * What the files of this port share, and what they need of a board. Beyond
 * board.h, the board's header defines:
 *
 * - MK_BOARD_COUNTER_ADDRESS: of the fine counter, which has 16 bits.
 * - MK_BOARD_COARSE_OFFSET: from there to the coarse counter.
 * - MK_BOARD_CONTROLLER_ADDRESS: of the interrupt controller. Its register at
 *   MK_BOARD_REQUESTS has bit MK_BOARD_TICK_SOURCE set after a reload.
 * - For the memory map: MK_BOARD_RAM_START, MK_BOARD_RAM_END, MK_BOARD_MAP_END,
 *   MK_BOARD_STATIC_BANKS and MK_BOARD_BANK_BYTES.
 *
 * Its mk_board_start() sets up the memory if the image starts outside RAM. With
 * MK_FAST_PATHS it has its own MK_IntEnter and mk_port_fiq, which know its
 * controller, in the place of those in irq.S and fiq.S.
 */
#ifndef MK_ARMV4T_INTERNAL_H
#define MK_ARMV4T_INTERNAL_H

#include "../port.h"

/*
 * From the board: acknowledges the source that is to run now, and lets only
 * those of a higher priority in. NULL if all that request have to wait.
 * mk_board_irq_finish() undoes that. IRQ and FIQ are off.
 */
MK_IRQ *mk_board_irq_take(void);
void mk_board_irq_finish(const MK_IRQ *irq, const MK_ACCOUNT *interrupted);

/* As those two, for FIQ, which never waits. */
MK_IRQ *mk_board_fiq_take(void);
void mk_board_fiq_finish(const MK_IRQ *irq);

/* Gives FIQ mode its stack. Referring to this links the FIQ path. */
void mk_port_prepare_fiq(void);

#define LINE_BYTES 32 /* of both caches */
#define MK_HIGH_VECTORS 0xFFFF0000U

#define MK_WRITE_CP15(registers, value) \
    __asm__ volatile("mcr p15, 0, %0, " registers : : "r"(value) : "memory")

/* At reset: the first before the memory is mapped, and the second after. */
void mk_port_reserve_ways(void);
void mk_port_lock_boundaries(void);

/* Turns the MMU and the caches on, and returns the top of main()'s stack. */
uint32_t *mk_port_map_memory(void);

/* Whose stack has overflowed, if `address` is in a guard. Otherwise NULL. */
const char *mk_port_overflowed_stack(uintptr_t address);

#endif
