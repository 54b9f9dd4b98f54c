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
    bill_interrupted

    /* It has the highest priority, so it is the first in the list. */
    ldmia   lr, {r1, r2}
    str     r2, [r10, #MK_BOARD_REQUESTS]
    stats_irq_enter
    add     r2, r5, #1
    stmib   r11, {r0-r2}            /* StartClocks to preempt_count */
    ldmdb   r1, {r0, r3, r9}
    mrs     r8, spsr
    mov     lr, pc
    bx      r3
    str     r9, [r10, #MK_BOARD_REQUESTS]
    begin_exit
    b       mk_port_return

    bill_interrupted_slowly
endoutermost mk_port_fiq

    .section .bss.mk_port_fiq_stack, "aw", %nobits
    .align 3
.Lstack:
    .space  FIQ_STACK_BYTES
