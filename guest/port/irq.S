/* SPDX-License-Identifier: MIT */
/*
 * The IRQ path: cases 2 and 3 of the paper's measurement.
 *
 * A handler runs in Supervisor mode with higher sources let in. Across it,
 * r4-r6 keep the owner, preempt_count and allowed to go back to, r8 the SPSR,
 * r9 a level source's bit, r10 the controller and r11 &mk_cpu.
 */
#include "boundary.h"

/* Each level of nesting takes a frame, and the innermost may call C. */
#define IRQ_STACK_BYTES 2560

outermost MK_IntEnter
    open_frame MODE_IRQ
    bill_interrupted

    /* Sources are listed by priority, and the last matches anything. */
    ldr     r8, [r10, #MK_BOARD_PENDING]
1:  ldmia   lr, {r1-r3, r12, lr}    /* account, bit, allowed, one-shot, next */
    bics    r9, r2, r8
    bne     1b

    str     r2, [r10, #MK_BOARD_REQUESTS]
    bic     r7, r7, r12
    and     r2, r7, r3
    str     r2, [r10, #MK_BOARD_MASK]
    stats_irq_enter
    add     r2, r5, #1
    stmib   r11, {r0-r3, r7}        /* StartClocks to enabled */

    ldmdb   r1, {r0, r3, r9}        /* argument, handler, level bit */
    mrs     r8, spsr
    cmp     r5, #0
    msr     cpsr_c, #MODE_SVC
    bne     .Lno_switch
    mov     lr, pc
    bx      r3
    msr     cpsr_c, #MODE_IRQ | PSR_NO_IRQ_FIQ

entry MK_IntExit
    begin_exit
    cmp     r0, r4
    bne     .Lpreempt
.Lunmask:
    str     r9, [r10, #MK_BOARD_REQUESTS]
    and     r12, r12, r6
    str     r12, [r10, #MK_BOARD_MASK]
#if MK_ACCOUNTING
    ldr     r3, [r2, #20]           /* any miss on the tally comes now */
#endif

/* The last 14 instructions. FIQ ends here too. */
entry mk_port_return
#if MK_ACCOUNTING
    ldrh    r0, [lr]
    measure r1, r0, r10, r3
    bmi     .Lcatch_up
#endif
    stmib   r11, {r0, r4-r6}        /* StartClocks to allowed */
#if MK_ACCOUNTING
    ldmia   r2, {r3-r7, r9}
    add64   r3, r4, r1
    add64   r7, r9, #1
    stmia   r2, {r3-r7, r9}
#endif
    msr     spsr_fsxc, r8
    ldmfd   sp!, {r0-r12, pc}^

    bill_interrupted_slowly

/*
 * Nested, or the scheduler is locked: no switch can follow. An interrupted
 * handler needs its lr back, and may have left its stack out of alignment.
 */
.Lno_switch:
    bic     r7, sp, #7
    mov     r2, sp
    mov     sp, r7
    push    {r2, lr}
    mov     lr, pc
    bx      r3
    pop     {r2, lr}
    mov     sp, r2
    msr     cpsr_c, #MODE_IRQ | PSR_NO_IRQ_FIQ
    begin_exit
    b       .Lunmask

#if MK_ACCOUNTING
/*
 * The distance from the reading to the return must not change, so bill up to
 * now and read again. The tick's request may stay latched for long, so look at
 * a word of 0 instead: a reload this soon makes the length negative.
 */
.Lcatch_up:
    bl      mk_account_bill
    load_for_exit
    adr     r10, .Lno_requests - MK_BOARD_REQUESTS
    b       mk_port_return
.Lno_requests:
    .word   0
#endif

/*
 * Moves the frame to the task's stack, under one like a switch's that leads to
 * mk_port_resume, and returns into the next task's switch instead.
 */
.Lpreempt:
    mov     r7, sp
    msr     cpsr_c, #MODE_SYS | PSR_NO_IRQ_FIQ
    add     r12, r7, #FRAME_BYTES
    ldmdb   r12!, {r0, r1}
    push    {r1}                    /* pc */
    push    {r0, lr}                /* r12 and lr */
    ldmia   r7, {r0-r3}
    push    {r0-r3}
    push    {r8}                    /* cpsr */
    ldr     lr, =mk_port_resume
    mov     r8, #MODE_SYS | PSR_NO_IRQ_FIQ
    ldmdb   r12!, {r0-r3}
    push    {r0-r3, lr}             /* r8-r11 */
    ldmdb   r12, {r0-r3}
    push    {r0-r3}                 /* r4-r7 */
    push    {r8}
    str     sp, [r4, #MK_TASK_SP]
    ldr     r0, [r11, #MK_CPU_NEXT]
    ldr     sp, [r0, #MK_TASK_SP]
    msr     cpsr_c, #MODE_IRQ | PSR_NO_IRQ_FIQ

    ldr     r0, =mk_port_switch_in
    str     r0, [sp, #FRAME_PC]
    mov     r0, r4
    bl      mk_preempt
    mov     r4, r0
    load_for_exit
    b       .Lunmask

    .global mk_port_irq_literals
mk_port_irq_literals:
    .ltorg
endoutermost MK_IntEnter

/* Only an exception return restores pc and the Thumb bit together. */
function mk_port_resume
    mov     r0, sp
    ldr     lr, [sp, #24]
    add     sp, sp, #32
    msr     cpsr_c, #MODE_IRQ | PSR_NO_IRQ_FIQ
    ldr     r1, [r0], #4
    msr     spsr_fsxc, r1
    ldmia   r0, {r0-r3, r12, lr, pc}^
endfunction mk_port_resume

#if MK_ACCOUNTING
#define WIDE 0x40000000

/*
 * Each round goes through the real mk_port_return, which comes back to a copy
 * of the vector and of the entry up to its reading. Taking an exception costs 3
 * cycles and no instruction, and so does a wide multiplier beside a narrow one.
 */
function mk_port_overhead_loop
    push    {r3-r11, lr}
    msr     cpsr_c, #MODE_IRQ | PSR_NO_IRQ_FIQ
    cmp     r1, #0
    ldrne   r1, =mk_port_return
    adreq   r1, 3f
    push    {r0, r1}
    mov     r0, #0
    movne   r0, #WIDE
    push    {r0, r1}
1:  ldr     pc, =2f
2:  open_frame MODE_IRQ
3:  ldr     r0, [sp, #FRAME_BYTES]
    mul     r1, r0, r0
    ldr     r0, [sp, #FRAME_BYTES + 8]
    subs    r0, r0, #1
    str     r0, [sp, #FRAME_BYTES + 8]
    adr     r0, 1b
    str     r0, [sp, #FRAME_PC]
    load_for_exit
    mov     r1, #0x10000            /* above any count */
    mrs     r8, cpsr
    ldrpl   pc, [sp, #FRAME_BYTES + 12]

    add     sp, sp, #FRAME_BYTES + 16
    msr     cpsr_c, #MODE_SVC | PSR_NO_IRQ_FIQ
    pop     {r3-r11, lr}
    bx      lr
endfunction mk_port_overhead_loop

function mk_port_skew_loop
    cmp     r1, #0
    movne   r1, #WIDE
1:  .rept   SKEW_CYCLES / 3
    mul     r2, r1, r1
    .endr
    subs    r0, r0, #1
    bne     1b
    bx      lr
endfunction mk_port_skew_loop
#endif

    .section .bss.mk_port_irq_stack, "aw", %nobits
    .balign 32
    .space  IRQ_STACK_BYTES
    .global mk_port_irq_stack_top
mk_port_irq_stack_top:
