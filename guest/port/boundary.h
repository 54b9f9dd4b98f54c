/* SPDX-License-Identifier: MIT */
/*
 * The billing that the switch, the IRQ path and the FIQ path share.
 *
 * A slice is a stretch of time in which one task or handler has the processor.
 * A boundary between two slices is one reading of timer 0.
 *
 * The calibration rests on two distances. A vector, a switch of stacks and a
 * snapshot's instant are each followed by 6 instructions and then the reading.
 * An interrupt's second reading is the first of its last 14. So an error
 * cancels unless a slice starts or ends at a return, and there it is the 20
 * that mk_port_overhead_loop() measures. 20 instructions are a whole number of
 * counts at most speeds, which leaves nothing to round.
 *
 * In cycles, those 6 instructions take 21 after a switch or an instant. After a
 * vector they take 36, with the exception's entry.
 */
#ifndef MK_BOUNDARY_H
#define MK_BOUNDARY_H

#include "../board/board.h"
#include "../common/options.h"
#include "arm.h"
#include "cpu.h"

#define SKEW_CYCLES (36 - 21)

/* An interrupt saves r0-r12 and the return address on its mode's stack. */
#define FRAME_BYTES 56
#define FRAME_PC 52

/* clang-format off */

/*
 * With \count just read and \start holding StartClocks, leaves the slice's
 * length in \start. Sets N if that cannot be trusted: it is negative, or the
 * timer has reloaded since the tick was last acknowledged.
 */
.macro measure start, count, controller, scratch
    ldr     \scratch, [\controller, #MK_BOARD_REQUESTS]
    sub     \start, \start, \count
    orrs    \scratch, \start, \scratch, lsl #31 - MK_BOARD_TICK_SOURCE
.endm

/* Corrects r0, the count, and \start after `measure` has set N. r11 is &mk_cpu. */
.macro resolve start
    push    {r1-r3, r12, lr}
    push    {r0}
    bl      mk_account_resolve
    add     sp, sp, #4
    pop     {r1-r3, r12, lr}
    ldr     \start, [r11, #MK_CPU_START_CLOCKS]
    sub     \start, \start, r0
.endm

.macro add64 low, high, value
    adds    \low, \low, \value
    adc     \high, \high, #0
.endm

/*
 * The 5 instructions after a vector. They leave, from mk_cpu in r11:
 * r1 StartClocks, r4 owner, r5 preempt_count, r6 allowed, r7 enabled,
 * r8 counter, r10 controller and lr the first MK_IRQ.
 */
.macro open_frame mode
    sub     lr, lr, #4
    msr     cpsr_c, #\mode | PSR_NO_IRQ_FIQ
    push    {r0-r12, lr}
    ldr     r11, =mk_cpu
    ldmib   r11, {r1, r4-r8, r10, lr}
.endm

/*
 * Bills the interrupted owner, and leaves the reading in r0. The caller puts
 * `bill_interrupted_slowly` somewhere out of the way.
 */
.macro bill_interrupted
#if MK_ACCOUNTING
    ldrh    r0, [r8]
    measure r1, r0, r10, r2
    bmi     98f
99: ldmia   r4, {r2, r3, r9, r12}
    add64   r2, r3, r1
    add64   r9, r12, #1
    stmia   r4, {r2, r3, r9, r12}
#endif
.endm

.macro bill_interrupted_slowly
#if MK_ACCOUNTING
98: resolve r1
    b       99b
#endif
.endm

/* With the handler's account in r1. */
.macro stats_irq_enter
#if MK_STATS
    push    {r0-r3, r12, lr}
    mov     r0, r1
    bl      mk_stats_irq_enter
    pop     {r0-r3, r12, lr}
#endif
.endm

/*
 * Leaves r0 next, r1 StartClocks, r2 owner, r12 enabled and lr counter, which
 * is what mk_port_return wants.
 */
.macro load_for_exit
    ldmia   r11, {r0-r3, r7, r12, lr}
.endm

.macro begin_exit
#if MK_STATS
    bl      mk_stats_irq_exit
#endif
    load_for_exit
.endm

/* clang-format on */
#endif
