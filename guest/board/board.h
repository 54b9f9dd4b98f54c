/* SPDX-License-Identifier: MIT */
/*
 * What a board supplies: the counter, the tick, the interrupt controller, and
 * two serial lines. Its linker script is NAME.ld beside this file, and its
 * drivers are in its own folder.
 *
 * The board's header may include any of common/. Assembly includes it too, so
 * its C is under #ifndef __ASSEMBLER__. Besides the functions below, it
 * defines:
 *
 * - MK_BOARD_INLINE: how the functions marked so are declared.
 * - MK_BOARD_GLITCH_COUNT: what the fine counter may show by mistake as it
 *   reloads, or UINT32_MAX.
 * - MK_BOARD_CONSOLE, MK_BOARD_REPORT: the two serial lines.
 * - MK_BOARD_TICK_SOURCE: the interrupt that comes at each reload. The board
 *   numbers its sources as it likes, from 0 to 511.
 * - MK_BOARD_REPORT_SOURCE, MK_BOARD_STDOUT_SOURCE: level interrupts, for a
 *   line that has sent all that it had.
 * - MK_BOARD_STDIN_SOURCE: a level interrupt, for a byte that has come.
 * - MK_BOARD_REQUEST_ADDRESS: RAM that the start-up leaves alone, where a
 *   loader may put a struct irtos_request.
 *
 * The linker script defines these, as smdk2800.ld does:
 *
 *   StartClocks, MK_CountNesting          mk_cpu + 4 and mk_cpu + 12.
 *   mk_libc_hooks, mk_libc_hooks_end      Around the sections .mk.libc_hooks.*
 *   mk_constants_start, mk_constants_end  Around the constants.
 *   mk_heap_start, mk_heap_end
 *   mk_tls_image, mk_tls_image_bytes, mk_tls_bytes, mk_tls_alignment
 */
#ifndef MK_BOARD_H
#define MK_BOARD_H

/* The list of boards. board.c and start.S list their sources. */
#if defined(MK_BOARD_HEADER)
#include MK_BOARD_HEADER
#else /* MK_BOARD_SMDK2800, the default */
#include "smdk2800/smdk2800.h"
#endif

#ifndef __ASSEMBLER__

#include <irtos/system.h>

#include "../common/counter.h"
#include "../common/cpu.h"

/* NOLINTBEGIN(readability-redundant-declaration): they check the board. */

/* Leaves the counters stopped and every interrupt disabled. */
void mk_board_init(void);

/*
 * Sets the baud rates, and works out the counters' rate and ratio for the tick.
 * If the chip cannot do all of that, it changes nothing and returns false.
 */
bool mk_board_configure(const MK_CONFIG *config, uint32_t *hz,
                        mk_counter_ratio *ratio);

/* Waits for both lines to finish, and resets the chip. */
__attribute__((noreturn)) void mk_board_reset(void);

/* Whether a text at this address can be read without a fault. */
MK_BOARD_INLINE bool mk_board_is_memory(uintptr_t address);

/* The counters. common/counter.h says what they must be. */

/* Starts both from the top, with or without the tick. */
void mk_board_start_counters(bool ticking);

/* The fine counter, by one reading. */
MK_BOARD_INLINE uint32_t mk_board_count(void);

/* Both counters. The fine count is never MK_BOARD_GLITCH_COUNT. */
MK_BOARD_INLINE mk_counter_reading mk_board_read_counters(void);

/* Whether the fine counter has reloaded since the tick was last taken. */
MK_BOARD_INLINE bool mk_board_reloaded(void);

/*
 * The interrupt controller. A handler is interrupted only by one of a strictly
 * higher priority, and the tick waits while MK_PREEMPT_KERNEL_MASK has a bit
 * set. IRQ is off in these calls, but for init, check and attach.
 */

/* `spurious` is to get an interrupt whose request has gone. */
void mk_board_irq_init(MK_IRQ *spurious);

/* MK_OK if an application may attach this source, or else why not. */
MK_STATUS mk_board_irq_check(unsigned source);

/* `irq` is about to join mk_cpu.irqs, and has its priority and `next`, and its
 * source in account.id. */
void mk_board_irq_attach(MK_IRQ *irq, unsigned flags);

MK_BOARD_INLINE void mk_board_irq_enable(const MK_IRQ *irq);
MK_BOARD_INLINE void mk_board_irq_disable(const MK_IRQ *irq);
void mk_board_irq_disable_all(void);

/* MK_PREEMPT_DEFERRED has just been cleared: lets in what was held back. */
MK_BOARD_INLINE void mk_board_irq_release(void);

/* mk_port_sleep(), which this source also ends if it is disabled. */
void mk_board_sleep_for(const MK_IRQ *irq);

/* The serial lines, which have 8 data bits and no parity. */

/* The bytes that the line will take without waiting. */
MK_BOARD_INLINE uint32_t mk_board_tx_room(uintptr_t line);
MK_BOARD_INLINE void mk_board_send(uintptr_t line, uint8_t byte);

/* Only the console receives, and only after mk_board_start_receiving(). */
MK_BOARD_INLINE void mk_board_start_receiving(void);
MK_BOARD_INLINE bool mk_board_has_received(void);
MK_BOARD_INLINE char mk_board_receive(void);

/* NOLINTEND(readability-redundant-declaration) */
#endif
#endif
