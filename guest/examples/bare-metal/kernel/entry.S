/* SPDX-License-Identifier: MIT */
/* From a vector to C and back to a task, which may be another one. */
    .syntax unified
    .arm
    .text

#define FRAME_REGISTERS 8           /* after the psr and the pc */

/*
 * `back` is how far the processor's lr is past the instruction to go on from.
 * The ^ forms reach User mode's sp and lr. On the ARM920T the instruction after
 * one must not touch a banked register, hence each nop.
 */
.macro exception name, handler, back
    .global \name
    .type   \name, %function
\name:
    sub     lr, lr, #\back
    push    {lr}
    ldr     lr, =current_task
    ldr     lr, [lr]
    add     lr, lr, #FRAME_REGISTERS
    stmia   lr, {r0-lr}^
    nop
    mrs     r0, spsr
    pop     {r1}
    stmdb   lr, {r0, r1}
    bl      \handler
    b       start_tasks
    .size   \name, . - \name
.endm

    exception on_irq, handle_irq, 4
    exception on_swi, handle_swi, 0
    exception on_undefined, handle_undefined, 0
    exception on_prefetch_abort, handle_prefetch_abort, 4
    exception on_data_abort, handle_data_abort, 8

    .global start_tasks
    .type   start_tasks, %function
start_tasks:
    ldr     r0, =current_task
    ldr     r0, [r0]
    ldmia   r0!, {r1, lr}
    msr     spsr_fsxc, r1
    ldmia   r0, {r0-lr}^
    nop
    movs    pc, lr                  @ which also loads the cpsr from the spsr
    .size   start_tasks, . - start_tasks
