/* SPDX-License-Identifier: MIT */
/*
 * The FIQ path. It is billed like an IRQ, but it may come while the kernel is
 * changing the controller's mask, so it leaves that alone.
 */
#include "boundary.h"

#define FIQ_STACK_BYTES 1536

/* Only this refers to the FIQ path, so it is linked only if this is. */
function mk_port_prepare_fiq
    mrs     r0, cpsr
    msr     cpsr_c, #MODE_FIQ | PSR_NO_IRQ_FIQ
    ldr     sp, =.Lstack + FIQ_STACK_BYTES
    msr     cpsr_c, r0
    ldr     r0, =mk_port_fiq_address
    ldr     r1, =mk_port_fiq
    str     r1, [r0]

    /* The vector reads that word at its other address. */
    bic     r0, r0, #31
    mcr     p15, 0, r0, c7, c10, 1  /* clean the line */
    ldr     r0, =0xFFFF0020
    mcr     p15, 0, r0, c7, c6, 1   /* invalidate the other */
    bx      lr
endfunction mk_port_prepare_fiq

outermost mk_port_fiq
    open_frame MODE_FIQ
    read_on_entry
    ldr     r4, [r12, #MK_BOARD_REQUESTS]
    bill_interrupted

    /* It has the highest priority, so it is the first in the list. */
    ldr     r1, [r5, #MK_CPU_IRQS]
    ldr     r3, [r5, #MK_CPU_PREEMPT_COUNT]
    ldr     r4, [r1, #MK_IRQ_BIT]
    mov     r8, r2
    str     r4, [r12, #MK_BOARD_REQUESTS]
    add     r2, r3, #1
    begin_handler
    mov     lr, pc
    bx      r3

    ldmib   r5, {r2, r3, r12}
    ldr     r0, [r5, #MK_CPU_CONTROLLER]
    ldr     r3, [r3, #MK_IRQ_LEVEL_BIT]
    mov     r1, r8
    sub     r12, r12, #1
    str     r3, [r0, #MK_BOARD_REQUESTS]
    b       mk_port_settle
    frame_literals
endfunction mk_port_fiq

    .section .bss.mk_port_fiq_stack, "aw", %nobits
    .align 3
.Lstack:
    .space  FIQ_STACK_BYTES
