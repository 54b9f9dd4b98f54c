/* SPDX-License-Identifier: MIT */
/*
 * The switch from task to task: cases 1 and 4 of the paper's measurement.
 *
 * A task that is not running has {cpsr, r4-r11, lr} at its t_Sp.
 */
#include "boundary.h"

/* r0 the IRQ state, r1 the next task, r2 the old. */
function MK_ContextSwitch
    push    {r0, r4-r11, lr}
    msr     cpsr_c, #MODE_SYS | PSR_NO_IRQ_FIQ
#if MK_STATS
    push    {r1, r2}
    mov     r0, r2
    bl      mk_stats_switch
    pop     {r1, r2}
#endif
    str     sp, [r2, #MK_TASK_SP]
    ldr     r0, [r2, #MK_TASK_STACK_BASE]
    ldr     r3, [r0]
    cmp     sp, r0
    teqhs   r3, r0
    bne     .Loverflow
    ldr     sp, [r1, #MK_TASK_SP]

    /* The 6 instructions before the reading. */
    ldr     r11, =mk_cpu
    ldmib   r11, {r3-r10, r12}      /* r3 StartClocks, r8 counter, r9 controller */
    str     r1, [r11, #MK_CPU_CURRENT]
    ldr     r0, [r1, #MK_TASK_LIBC]
    str     r0, [r12]
#if MK_ACCOUNTING
    ldmia   r2, {r4-r7, r10, r12}

    ldrh    r0, [r8]
    measure r3, r0, r9, lr
    bmi     2f
1:  add64   r4, r5, r3
    add64   r10, r12, #1
    stmia   r2, {r4-r7, r10, r12}
#endif
    stmib   r11, {r0, r1}           /* StartClocks and owner */

entry mk_port_switch_in
    pop     {r0, r4-r11, lr}
    msr     cpsr_c, r0
    mov     r0, #0
    bx      lr

#if MK_ACCOUNTING
2:  resolve r3
    b       1b
#endif

.Loverflow:
    mov     r0, r2
    b       mk_port_overflow
endfunction MK_ContextSwitch

/* Where a task's first switch returns to, with its entry and argument. */
outermost mk_port_task_entry
    msr     cpsr_c, #MODE_SYS
    mov     r0, r5
    mov     lr, pc
    bx      r4
    bl      MK_TaskExit
endoutermost mk_port_task_entry

function mk_port_start
    msr     cpsr_c, #MODE_SYS | PSR_NO_IRQ_FIQ
    ldr     sp, [r0, #MK_TASK_SP]
    bl      mk_first_slice
    b       mk_port_switch_in
endfunction mk_port_start

/* As many instructions and cycles before the reading as a switch has. */
function MK_UsageBegins
    b       1f
entry MK_UsageInstant
    b       1f
1:  ldr     r0, =MK_BOARD_COUNTER_ADDRESS
    mul     r1, r0, r0
    mul     r1, r0, r0
    mov     r1, r1, lsl r1
    mov     r1, r1, lsl r1
    ldrh    r0, [r0]
    bx      lr
endfunction MK_UsageBegins
