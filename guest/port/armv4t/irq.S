/* SPDX-License-Identifier: MIT */
/*
 * The IRQ path: cases 2 and 3 of the paper's measurement. This reads the
 * counter and changes modes and stacks, and dispatch.c does the rest.
 */
#include "boundary.h"

#if MK_FAST_PATHS

/* Each level of nesting takes a frame, and the innermost may call C. */
#define IRQ_STACK_BYTES 2048

#else

/* Each level also has the frames of C. */
#define IRQ_STACK_BYTES 4096

outermost MK_IntEnter
    open_frame MODE_IRQ
    ldrh    r0, [r0]
    ldr     r1, [sp, #FRAME_PC]
    ldr     r4, [r5, #MK_CPU_OWNER]
    bl      mk_port_dispatch_irq
    cmp     r0, #0
    bne     MK_IntExit
    ldmfd   sp!, {r0-r5, r12, pc}^

/* With the account to return to in r0, and the interrupted one in r4. */
entry MK_IntExit
    cmp     r0, r4
    beq     mk_port_settle

    /* Returns into the next task's switch instead. */
    mov     r1, r0
    mov     lr, r4
    mrs     r4, spsr
    park_interrupted
    str     sp, [r2, #MK_TASK_SP]
    ldr     sp, [r1, #MK_TASK_SP]
    msr     cpsr_c, #MODE_IRQ | PSR_NO_IRQ_FIQ
    ldr     r0, =mk_port_switch_in
    str     r0, [sp, #FRAME_PC]
    mov     r4, r1
    mov     r0, r1
    mov     r1, r2
    bl      mk_irq_switch

/* With the account to return to in r4. */
entry mk_port_settle
    bl      mk_account_charge
    ldr     r0, =MK_BOARD_COUNTER_ADDRESS
label mk_port_last_reading
    ldrh    r0, [r0]
    mov     r1, r4
    bl      mk_irq_return
    cmp     r0, #0
    beq     mk_port_settle
    ldmfd   sp!, {r0-r5, r12, pc}^
label mk_port_returned
label mk_port_irq_literals
    frame_literals
    resume_parked
endfunction MK_IntEnter

#endif

    .section .bss.mk_port_irq_stack, "aw", %nobits
    .balign 32
    .space  IRQ_STACK_BYTES
    .global mk_port_irq_stack_top
mk_port_irq_stack_top:
