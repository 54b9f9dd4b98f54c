/* SPDX-License-Identifier: MIT */
/* The switch from task to task: cases 1 and 4 of the paper's measurement. */
#include "boundary.h"

#if !MK_FAST_PATHS

/* r0 the next task, r1 the old, r2 the IRQ state. */
function MK_ContextSwitch
    mov     r3, #0
    b       1f
entry mk_port_switch_preempted
    mov     r3, #1
1:  msr     cpsr_c, #MODE_SYS | PSR_NO_IRQ_FIQ
    push    SWITCH_FRAME
    .cfi_undefined lr
    str     sp, [r1, #MK_TASK_SP]
    ldr     sp, [r0, #MK_TASK_SP]

    /* The 6 instructions before the reading. */
    ldr     r4, =MK_BOARD_COUNTER_ADDRESS
    .rept   5
    mov     r2, r3
    .endr
    ldrh    r3, [r4]

    /* The stack of IRQ mode is free while a task runs. */
    msr     cpsr_c, #MODE_IRQ | PSR_NO_IRQ_FIQ
    bl      mk_task_switch
    msr     cpsr_c, #MODE_SYS | PSR_NO_IRQ_FIQ

entry mk_port_switch_in
    pop     SWITCH_FRAME
    .cfi_same_value lr
    mov     r0, #0
    msr     cpsr_c, r2
    bx      lr
endfunction MK_ContextSwitch

#endif
