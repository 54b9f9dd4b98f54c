/* SPDX-License-Identifier: MIT */
/*
 * What a port supplies: all that is particular to a processor.
 *
 * A port has the vectors, the switch and the start-up up to main(). Whenever
 * the processor changes hands it reads the board's counter once, and gives that
 * to the kernel through common/dispatch.h. docs/measurement.md says where those
 * readings must stand.
 *
 * The port's header may include any of common/. Assembly includes it too, so
 * its C is under #ifndef __ASSEMBLER__. Besides the functions below, it
 * defines:
 *
 * - MK_PORT_INLINE: how the functions marked so are declared.
 * - MK_PORT_TASK_IRQ_ON: the IRQ state of a task that has nothing masked.
 * - MK_PORT_STORE: the instruction that stores register %1 in the word of
 *   memory %0, such as "str %1, %0". Probes sit on it.
 * - MK_PORT_STORED: the constraint on that %1, such as "r".
 * - MK_COMPACT: the attributes of a function that runs seldom. They are
 *   compiler.h's MK_COLD and MK_NOINLINE, in the densest code that there is.
 *   Such a function masks interrupts only by calling mk_lock() or
 *   mk_lock_all().
 * - MK_PORT_READ_TP, only if the compiler gets the thread pointer by a call:
 *   the name of that function. Its body is MK_PORT_RETURN_WORD_BEFORE(p), which
 *   returns the word before the address in the variable p.
 *
 * It also sets each of these to 1 or 0. With 0 the kernel's C does the work.
 *
 *   MK_PORT_FAST_TASKS    MK_TaskYield(), and the first part of suspend and
 *                         resume: see kernel/sync/entries.c.
 *   MK_PORT_FAST_OBJECTS  The same for semaphores, pools and queues, and
 *                         mk_port_copy().
 *   MK_PORT_FAST_TRACE    mk_port_trace(), and the calls that mark the trace.
 *   MK_PORT_FAST_SPANS    mk_port_span_begin() and mk_port_span_end().
 */
#ifndef MK_PORT_H
#define MK_PORT_H

/* The list of ports. port.c and assembly.S list their sources. */
#if defined(MK_PORT_HEADER)
#include MK_PORT_HEADER
#elif defined(__ARM_ARCH_ISA_ARM)
#include "armv4t/armv4t.h"
#else
#error "iRTOS has no port for this processor. Check -mcpu."
#endif

#ifndef __ASSEMBLER__

#include "../board/board.h"
#include "../common/dispatch.h"
#include "../common/hooks.h"
#include "../common/ring.h"

/* NOLINTBEGIN(readability-redundant-declaration): they check the port. */

/*
 * Masks. "IRQ off" keeps out every handler that may call the kernel. Handlers
 * of zero latency may not, and only mk_port_mask_all() keeps those out. Both
 * return the state before, for mk_port_irq_restore().
 */
MK_PORT_INLINE uint32_t mk_port_irq_off(void);
MK_PORT_INLINE uint32_t mk_port_mask_all(void);
MK_PORT_INLINE void mk_port_irq_restore(uint32_t state);
MK_PORT_INLINE uint32_t mk_port_irq_state(void);
MK_PORT_INLINE bool mk_port_irq_was_on(uint32_t state);
MK_PORT_INLINE bool mk_port_in_zero_latency_irq(void);

/* Stops the processor until an interrupt is pending, even with IRQ off. */
MK_PORT_INLINE void mk_port_sleep(void);

/* Tasks. */

/* Lays out a new stack as a switch would leave it, and returns its t_Sp. */
uint32_t *mk_port_first_frame(uint32_t *top, void (*entry)(void *),
                              void *argument);

/* Calls mk_first_slice(), and runs the task. */
__attribute__((noreturn)) void mk_port_start(MK_TASK *task);

/*
 * Runs `next`. Called with IRQ off. When `old` runs again, these restore
 * `irq_state` and return MK_OK. MK_ContextSwitch() counts as a voluntary switch
 * of `old`, and mk_port_preempt() as a forced switch.
 */
MK_STATUS MK_ContextSwitch(MK_TASK *next, MK_TASK *old, uint32_t irq_state);
MK_PORT_INLINE MK_STATUS mk_port_preempt(MK_TASK *next, MK_TASK *old,
                                         uint32_t irq_state);

/* Stacks. */

/*
 * Returns the lowest word that a task may use of a stack, and makes `bytes` the
 * size from there. A stack made by MK_STACK() gets its guard here.
 */
uint32_t *mk_port_map_stack(void *stack, size_t *bytes);

/* Ends the run because of a task's stack, and does not use that stack. */
__attribute__((noreturn)) void mk_port_overflow(const MK_TASK *task);

/* Makes one call on the stack that ends at `top`. */
void mk_port_call_on_stack(void *argument, void (*call)(void *), uint32_t *top);

/*
 * Masks all interrupts, and makes a last call on a stack that is kept for that.
 * A caller that is on that stack already keeps its frames.
 */
__attribute__((noreturn)) void
mk_port_call_on_panic_stack(void *argument, void (*call)(void *));

extern uint32_t mk_port_panic_stack_top[];

/* The calibration. */

/*
 * Read the count as late after their first instruction as a switch does after
 * its change of stacks. They are two so that a debugger or an observer can tell
 * the start of a measurement from a snapshot.
 */
uint32_t MK_UsageBegins(void);
uint32_t MK_UsageInstant(void);

/*
 * Each loops `rounds` times, before the first task starts. In the overhead
 * loop, `with` adds what an interrupt runs after its second reading and before
 * its first. In the skew loop it adds no instruction, only as many cycles as an
 * interrupt's first reading is later than a switch's.
 */
void mk_port_overhead_loop(uint32_t rounds, bool with);
void mk_port_skew_loop(uint32_t rounds, bool with);

/* What C has no quick way to say. */

/* The number of the lowest or the highest set bit of a word that is not 0. */
MK_PORT_INLINE unsigned mk_port_lowest_bit(uint32_t word);
unsigned mk_port_highest_bit(uint32_t word);

/* An address just after the caller's own. */
MK_PORT_INLINE uintptr_t mk_port_here(void);

/* NOLINTEND(readability-redundant-declaration) */
#endif
#endif
