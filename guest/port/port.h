/* SPDX-License-Identifier: MIT */
/*
 * The port layer: all that is particular to the ARM920T. It has the vectors,
 * the context switch, the interrupt paths and the MMU.
 *
 * It may touch the processor, the board and mk_cpu. Tasks run in System mode,
 * and main() and the handlers in Supervisor mode. Whenever the processor
 * changes hands, the port reads timer 0 once, with IRQ and FIQ off, and bills
 * the owner that is leaving: see boundary.h.
 *
 * The vectors are where all work begins, so the port also calls upward. The end
 * of this file declares those calls.
 */
#ifndef MK_PORT_H
#define MK_PORT_H

#include "../board/board.h"
#include "../common/hooks.h"
#include "arm.h"
#include "cpu.h"
#include "ring.h"
#include "span.h"

/* What mk_port_irq_off() returns in a task with interrupts on. */
#define MK_PORT_TASK_IRQ_ON MODE_SYS

static inline uint32_t mk_port_status(void)
{
    uint32_t status;

    __asm__ volatile("mrs %0, cpsr" : "=r"(status));
    return status;
}

static inline void mk_port_irq_restore(uint32_t status)
{
    __asm__ volatile("msr cpsr_c, %0" : : "r"(status) : "memory");
}

/* Turns IRQ off, and returns what mk_port_irq_restore() needs to undo that. */
static inline uint32_t mk_port_irq_off(void)
{
    uint32_t status = mk_port_status();

    mk_port_irq_restore(status | PSR_NO_IRQ);
    return status;
}

/* The same for IRQ and FIQ. */
static inline uint32_t mk_port_irq_fiq_off(void)
{
    uint32_t status = mk_port_status();

    mk_port_irq_restore(status | PSR_NO_IRQ_FIQ);
    return status;
}

/* The same pair as calls, for Thumb code. */
uint32_t mk_port_freeze(void);
void mk_port_thaw(uint32_t status);

static inline bool mk_port_irq_was_on(uint32_t status)
{
    return !(status & PSR_NO_IRQ);
}

static inline bool mk_port_in_fiq(void)
{
    return (mk_port_status() & MODE_MASK) == MODE_FIQ;
}

/* An address just after the caller's own. */
static MK_INLINE uintptr_t mk_port_here(void)
{
    uintptr_t address;

    __asm__ volatile("sub %0, pc, #4" : "=r"(address));
    return address;
}

/* It wakes for an interrupt even if that is turned off. */
static inline void mk_port_sleep(void)
{
    __asm__ volatile("mcr p15, 0, %0, c7, c0, 4" : : "r"(0) : "memory");
}

/* Hides a constant, which the compiler would turn into many shifts. */
static inline uint32_t mk_port_multiply(uint32_t value, uint32_t constant)
{
    __asm__("" : "+r"(constant));
    return value * constant;
}

/*
 * Bills `old` and runs `next`. Called with IRQ off. When `old` runs again,
 * this restores `irq_state` and returns MK_OK. With the first `old` gives way,
 * and with the second it is preempted.
 */
typedef MK_STATUS mk_switch(MK_TASK *next, MK_TASK *old, uint32_t irq_state);
mk_switch MK_ContextSwitch, mk_port_preempt;

/*
 * For ARMv4T GCC makes no tail call to another file by name, lest it be Thumb,
 * but it does through a pointer.
 */
static inline mk_switch *mk_port_far(mk_switch *call)
{
    __asm__("" : "+r"(call));
    return call;
}

/* Copies 1 or more bytes. */
void mk_port_copy(void *to, const void *from, uint32_t bytes);

/* Lays out a new stack as a switch would leave it, and returns its t_Sp. */
uint32_t *mk_port_first_frame(uint32_t *top, void (*entry)(void *),
                              void *argument);

/* Calls mk_first_slice(), and runs the task. */
__attribute__((noreturn)) void mk_port_start(MK_TASK *task);

/* Makes one call on the stack that ends at `top`. */
void mk_port_call_on_stack(void *argument, void (*call)(void *), uint32_t *top);

/*
 * Read the count as late after their first instruction as a switch or an
 * interrupt does after its own. They are two so that a debugger or an observer
 * can tell the start of a measurement from a snapshot.
 */
uint32_t MK_UsageBegins(void);
uint32_t MK_UsageInstant(void);

/*
 * Loops `rounds` times; `with` adds what an interrupt runs after its second
 * reading and before its first. Only before the first task starts.
 */
void mk_port_overhead_loop(uint32_t rounds, bool with);

/*
 * Likewise, but `with` adds no instruction, only as many cycles as an
 * interrupt's first reading is later than a switch's.
 */
void mk_port_skew_loop(uint32_t rounds, bool with);

#define MK_HIGH_VECTORS 0xFFFF0000U

#define MK_WRITE_CP15(registers, value) \
    __asm__ volatile("mcr p15, 0, %0, " registers : : "r"(value) : "memory")

/* At reset: the first before the memory is mapped, and the second after. */
void mk_port_reserve_ways(void);
void mk_port_lock_boundaries(void);

/* Gives FIQ mode its stack. Referring to this links the FIQ path. */
void mk_port_prepare_fiq(void);

/* Turns the MMU and the caches on, and returns the top of main()'s stack. */
uint32_t *mk_port_map_memory(void);

/*
 * Returns the lowest word that a task may use of a stack, and makes `bytes` the
 * size from there. One made by MK_STACK() gets an address with a guard below.
 */
uint32_t *mk_port_map_stack(void *stack, size_t *bytes);

/* Whose stack has overflowed, if `address` is in a guard. Otherwise NULL. */
const char *mk_port_overflowed_stack(uintptr_t address);

/* Ends the run because of a task's stack, and does not use that stack. */
__attribute__((noreturn)) void mk_port_overflow(const MK_TASK *task);

/*
 * Turns IRQ and FIQ off, and makes a last call on a stack kept for that. A
 * caller that is on that stack already keeps its frames.
 */
__attribute__((noreturn)) void
mk_port_call_on_panic_stack(void *argument, void (*call)(void *));

extern uint32_t mk_port_panic_stack_top[];

/* What the port calls in the layers above. IRQ and FIQ are off in each. */

/* kernel/system: the stacks and the MMU are ready, and main() comes next. */
void mk_boot(void);

/* kernel/system: the first task is about to run. */
void mk_first_slice(void);

/*
 * kernel/time: the timer has reloaded, or its reading makes no sense, so the
 * port cannot bill the slice by one subtraction.
 *
 * The first takes a count that was read a moment ago, lets the clock catch up,
 * and returns the count as it now compares with StartClocks. The second bills
 * the owner up to now, and returns that time.
 */
uint32_t mk_account_resolve(uint32_t raw);
uint64_t mk_account_bill(void);

/*
 * kernel/sync: the whole calls that objects.S has shortcuts for. IRQ is on in
 * the first four. In the other two FIQ is, and they restore `irq_state`.
 */
MK_STATUS mk_semaphore_get(MK_SEMAPHORE *semaphore, uint32_t timeout_ticks);
MK_STATUS mk_semaphore_put(MK_SEMAPHORE *semaphore);
MK_STATUS mk_pool_alloc(MK_POOL *pool, void **block, uint32_t timeout_ticks);
MK_STATUS mk_pool_free(MK_POOL *pool, void *block);
MK_STATUS mk_queue_send(MK_QUEUE *queue, const void *message,
                        uint32_t timeout_ticks, uint32_t irq_state);
MK_STATUS mk_queue_receive(MK_QUEUE *queue, void *message,
                           uint32_t timeout_ticks, uint32_t irq_state);

/* kernel/sched: the statistics begin to time what is left of such a call. */
void mk_stats_time_section(uint32_t irq_state);

/* kernel/sched: the whole calls that switch.S has shortcuts for. IRQ is on. */
MK_STATUS mk_task_suspend(MK_TASK *task);
MK_STATUS mk_task_resume(MK_TASK *task);

/*
 * It also calls the application's main(), the public MK_Exit() when that
 * returns, and MK_TaskExit() when a task's entry function returns.
 */

#endif
