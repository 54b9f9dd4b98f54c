/* SPDX-License-Identifier: MIT */
/* The ways into a task, a handler, and another stack. */
#include "asm.h"

/* Where a task's first switch returns to, with its entry and argument. */
outermost mk_port_task_entry
    msr     cpsr_c, #MODE_SYS
    mov     r0, r5
    mov     lr, pc
    bx      r4
    bl      MK_TaskExit
endfunction mk_port_task_entry

function mk_port_start
    msr     cpsr_c, #MODE_SYS | PSR_NO_IRQ_FIQ
    ldr     sp, [r0, #MK_TASK_SP]
    msr     cpsr_c, #MODE_SVC | PSR_NO_IRQ_FIQ
    bl      mk_first_slice
    msr     cpsr_c, #MODE_SYS | PSR_NO_IRQ_FIQ
    b       mk_port_switch_in
endfunction mk_port_start

function mk_port_call_on_stack
    push    {r11, lr}
    .cfi_def_cfa_offset 8
    .cfi_offset r11, -8
    .cfi_offset lr, -4
    mov     r11, sp
    .cfi_def_cfa_register r11
    mov     sp, r2
    mov     lr, pc
    bx      r1
    mov     sp, r11
    .cfi_def_cfa_register sp
    pop     {r11, lr}
    .cfi_def_cfa_offset 0
    .cfi_restore r11
    .cfi_restore lr
    bx      lr
endfunction mk_port_call_on_stack

#if !MK_FAST_PATHS
/*
 * A handler that this one interrupts needs its lr back, and may have left the
 * stack out of alignment.
 */
outermost mk_port_call_handler
    push    {r4, lr}
    mrs     r4, spsr
    msr     cpsr_c, #MODE_SVC | PSR_NO_IRQ_FIQ
    mov     r2, sp
    bic     sp, sp, #7
    push    {r2, lr}
    msr     cpsr_c, #MODE_SVC
    mov     lr, pc
    bx      r1
    msr     cpsr_c, #MODE_SVC | PSR_NO_IRQ_FIQ
    pop     {r2, lr}
    mov     sp, r2
    msr     cpsr_c, #MODE_IRQ | PSR_NO_IRQ_FIQ
    msr     spsr_fsxc, r4
    pop     {r4, lr}
    bx      lr
endfunction mk_port_call_handler
#endif
