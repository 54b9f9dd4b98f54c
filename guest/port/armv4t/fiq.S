/* SPDX-License-Identifier: MIT */
/* The FIQ path. Charged like an IRQ, but its handler stays in FIQ mode. */
#include "boundary.h"

#define FIQ_STACK_BYTES 1536

/*
 * Only this function refers to mk_port_fiq, so a program without FIQ links
 * none.
 */
function mk_port_prepare_fiq
    mrs     r0, cpsr
    msr     cpsr_c, #MODE_FIQ | PSR_NO_IRQ_FIQ
    ldr     sp, =.Lfiq_stack + FIQ_STACK_BYTES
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

#if !MK_FAST_PATHS
outermost mk_port_fiq
    open_frame MODE_FIQ
    ldrh    r0, [r0]
    ldr     r1, [sp, #FRAME_PC]
    ldr     r4, [r5, #MK_CPU_OWNER]
    bl      mk_port_dispatch_fiq
    b       mk_port_settle
    frame_literals
endfunction mk_port_fiq
#endif

    .section .bss.mk_port_fiq_stack, "aw", %nobits
    .align 3
.Lfiq_stack:
    .space  FIQ_STACK_BYTES
