/* SPDX-License-Identifier: MIT */
/* The readings of a snapshot, and the loops that the calibration times. */
#include "boundary.h"

/* As many instructions and cycles before the reading as a switch has. */
.macro instant name
function \name
    ldr     r0, =MK_BOARD_COUNTER_ADDRESS
    .rept   5
    mov     r1, r1
    .endr
    ldrh    r0, [r0]
    bx      lr
endfunction \name
.endm

    instant MK_UsageBegins
    instant MK_UsageInstant

#if MK_ACCOUNTING
#define WIDE 0x40000000

/*
 * Each round goes through the real mk_port_last_reading, which comes back to a
 * copy of the vector and of the entry up to its reading. Taking an exception
 * costs 3 cycles and no instruction, and so does a wide multiplier beside a
 * narrow one.
 */
function mk_port_overhead_loop
    push    {r4-r8, lr}
    msr     cpsr_c, #MODE_IRQ | PSR_NO_IRQ_FIQ
    mov     r6, r0
    movs    r7, r1
    movne   r7, #WIDE
    ldrne   r8, =mk_port_last_reading
    adreq   r8, 3f
    mrs     r0, cpsr
    msr     spsr_fsxc, r0
1:  ldr     pc, =2f
2:  open_frame MODE_IRQ
3:  mul     r1, r7, r7
    adr     r1, 1b
    str     r1, [sp, #FRAME_PC]
    ldmib   r5, {r2, r3, r12}
    mov     r2, #0x10000            /* above any count */
#if MK_FAST_PATHS
    mov     r1, r3
    mov     r4, #0                  /* no carry out of the totals */
    mov     lr, #0
#else
    mov     r4, r3
    str     r2, [r5, #MK_CPU_START_CLOCKS]
    str     r2, [r5, #MK_CPU_PREEMPT_COUNT]
#endif
    subs    r6, r6, #1
    bxpl    r8

    add     sp, sp, #FRAME_BYTES
    msr     cpsr_c, #MODE_SVC | PSR_NO_IRQ_FIQ
    pop     {r4-r8, lr}
    bx      lr
    frame_literals
endfunction mk_port_overhead_loop

/* A multiplier of two bytes takes 1 cycle more than one of 0. */
function mk_port_skew_loop
    mov     r3, r1, lsl #8
    mov     r1, r1, lsl #30
1:  .rept   SKEW_CYCLES / 3
    mul     r2, r1, r1
    .endr
    .rept   SKEW_CYCLES % 3
    mul     r2, r3, r3
    .endr
    subs    r0, r0, #1
    bne     1b
    bx      lr
endfunction mk_port_skew_loop
#endif
