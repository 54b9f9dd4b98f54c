/* SPDX-License-Identifier: MIT */
/* Entering a task or another stack for the first time. */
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
