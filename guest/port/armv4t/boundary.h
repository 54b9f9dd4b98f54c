/* SPDX-License-Identifier: MIT */
/*
 * What the switch, the IRQ path and the FIQ path share.
 *
 * A slice is a stretch of time in which one task or handler has the processor.
 * A boundary between two slices is one reading of the counter.
 *
 * The calibration rests on two distances. A vector, a switch of stacks and a
 * snapshot's instant are each followed by 6 instructions and then the reading.
 * An interrupt's second reading is a fixed way before its return. So an error
 * cancels unless a slice starts or ends at a return, and there it is the sum
 * that mk_port_overhead_loop() measures. On the fast path that is 6 + 14
 * instructions: a whole number of counts at most speeds, with nothing to round.
 *
 * In cycles, those 6 instructions take 6 after a switch or an instant. After a
 * vector they take 25, with the exception's entry.
 */
#ifndef MK_BOUNDARY_H
#define MK_BOUNDARY_H

#include "asm.h"

#define SKEW_CYCLES (25 - 6)

/* clang-format off */

/* An interrupt saves r0-r5, r12 and the return address on its mode's stack. */
#define FRAME_BYTES 32
#define FRAME_PC 28

/* A task that is not running has {cpsr, r4-r11, lr} at its t_Sp. */
#define SWITCH_FRAME {r2, r4-r11, lr}

/*
 * The 5 instructions after a vector. From here on r5 is &mk_cpu. They also give
 * the write buffer time to empty, so that the reading seldom waits for it.
 */
.macro open_frame mode
    sub     lr, lr, #4
    msr     cpsr_c, #\mode | PSR_NO_IRQ_FIQ
    push    {r0-r5, r12, lr}
    adr     r0, 8f
    ldmia   r0, {r0, r4, r5, r12}
.endm

/* What open_frame loads. It comes within 1 KiB after that. */
.macro frame_literals
8:  .word   MK_BOARD_COUNTER_ADDRESS
#if MK_FAST_PATHS
    .word   mk_port_restartable
#else
    .word   0
#endif
    .word   mk_cpu, MK_BOARD_CONTROLLER_ADDRESS
.endm

/*
 * In IRQ mode, with the interrupted task in lr, its CPSR in r4 and &mk_cpu in
 * r5. Moves the frame to the task's stack, under one like a switch's that leads
 * to mk_port_resume. Ends in System mode, with the task in r2, &mk_cpu in r12,
 * and an SPSR that suits mk_port_switch_in.
 */
.macro park_interrupted
    mov     r2, lr
    mov     r3, sp
    mov     r12, r5
    mov     r0, #MODE_SYS | PSR_NO_IRQ_FIQ
    msr     spsr_c, r0
    msr     cpsr_c, r0
    mov     r5, lr
    adr     lr, mk_port_resume
    sub     sp, sp, #FRAME_BYTES
    push    {r0, r4-r11, lr}
    ldmia   r3, {r4-r11}
    add     lr, sp, #40
    stmia   lr, {r4-r11}
.endm

/*
 * A parked task's switch comes here, with its CPSR in r4 and its lr in r5. Only
 * an exception return restores pc and the Thumb bit together.
 */
.macro resume_parked
entry mk_port_resume
    mov     lr, r5
    mov     r0, sp
    add     sp, sp, #FRAME_BYTES
    msr     cpsr_c, #MODE_IRQ | PSR_NO_IRQ_FIQ
    msr     spsr_fsxc, r4
    ldmia   r0, {r0-r5, r12, pc}^
.endm

/* clang-format on */
#endif
