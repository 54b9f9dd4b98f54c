/* SPDX-License-Identifier: MIT */
/* What the kernel needs of the processor. */
#ifndef MK_PORT_H
#define MK_PORT_H

#include <irtos/types.h>

#include "arm.h"

#ifdef __thumb__
#error "Build the kernel as ARM code. Applications may be Thumb."
#endif

/* Thumb code is smaller, but cannot reach the status register. */
#define MK_PORT_DENSE __attribute__((target("thumb")))

/* What mk_port_mask() returns in a task with interrupts on. */
#define MK_PORT_TASK_OPEN MODE_SYS

static inline uint32_t mk_port_status(void)
{
    uint32_t status;

    __asm__ volatile("mrs %0, cpsr" : "=r"(status));
    return status;
}

static inline void mk_port_restore(uint32_t status)
{
    __asm__ volatile("msr cpsr_c, %0" : : "r"(status) : "memory");
}

/* Turns IRQ off, and returns what mk_port_restore() needs to undo that. */
static inline uint32_t mk_port_mask(void)
{
    uint32_t status = mk_port_status();

    mk_port_restore(status | PSR_NO_IRQ);
    return status;
}

/* The same for IRQ and FIQ. */
static inline uint32_t mk_port_freeze(void)
{
    uint32_t status = mk_port_status();

    mk_port_restore(status | PSR_FROZEN);
    return status;
}

static inline bool mk_port_was_open(uint32_t status)
{
    return !(status & PSR_NO_IRQ);
}

static inline bool mk_port_in_fiq(void)
{
    return (mk_port_status() & MODE_MASK) == MODE_FIQ;
}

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
 * Bills `old` and runs `next`. Called masked, with what mk_port_mask()
 * returned. When `old` runs again this unmasks and returns MK_OK.
 */
MK_STATUS MK_ContextSwitch(uint32_t mask, MK_TASK *next, MK_TASK *old);

/*
 * The same as a tail call. For ARMv4T GCC makes none to another file by name,
 * lest it be Thumb, but it does through a pointer.
 */
static inline MK_STATUS mk_port_switch(uint32_t mask, MK_TASK *next,
                                       MK_TASK *old)
{
    MK_STATUS (*call)(uint32_t, MK_TASK *, MK_TASK *) = MK_ContextSwitch;

    __asm__("" : "+r"(call));
    return call(mask, next, old);
}

/* Copies 1 or more bytes. */
void mk_port_copy(void *to, const void *from, uint32_t bytes);

/* Lays out a new stack as a switch would leave it, and returns its t_Sp. */
uint32_t *mk_port_first_frame(uint32_t *top, void (*entry)(void *),
                              void *argument);

/* Moves to the task's stack, calls mk_first_slice() and runs the task. */
__attribute__((noreturn)) void mk_port_start(MK_TASK *task);

/*
 * Read the count as late after their first instruction as a switch or an
 * interrupt does after its own. They are two so that a debugger or an observer
 * can tell the start of a measurement from a snapshot.
 */
uint32_t MK_UsageBegins(void);
uint32_t MK_UsageInstant(void);

/*
 * Loops `rounds` times; `with` adds what an interrupt runs after its second
 * reading and before its first. Frozen, before the start.
 */
void mk_port_rehearse(uint32_t rounds, bool with);

/* Gives FIQ mode its stack. Referring to this links the FIQ path. */
void mk_port_prepare_fiq(void);

/* Turns the MMU and the caches on. */
void mk_port_map_memory(void);

/* Guards a stack made by MK_STACK(). Returns the lowest word of any stack. */
uint32_t *mk_port_guard_stack(void *stack, size_t stack_bytes);

/* Whether an address is among the stacks made by MK_STACK(). */
bool mk_port_is_guarded(uintptr_t address);

/* Ends the run because of a task's stack, and does not use that stack. */
__attribute__((noreturn)) void mk_port_overflow(const MK_TASK *task);

/* Calls a function that does not return on a stack kept for that. Frozen. */
__attribute__((noreturn)) void mk_port_call_on_last_stack(void *argument,
                                                          void (*call)(void *));

#endif
