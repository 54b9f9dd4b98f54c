/* SPDX-License-Identifier: MIT */
/* The ways onto the stack that is kept for ending a run. */
#include "asm.h"

#define PANIC_STACK_BYTES 3072

/* From a vector, with its number in r0. */
function mk_port_exception_entry
    mov     r1, lr
    mrs     r2, spsr
    ldr     r3, =mk_port_exception
    b       .Lpanic

entry mk_port_overflow
    ldr     r3, =mk_port_report_overflow
    b       .Lpanic

entry mk_port_call_on_panic_stack
    mov     r3, r1

/* A fault while a fault is reported goes on below what is on the stack. */
.Lpanic:
    msr     cpsr_c, #MODE_SVC | PSR_NO_IRQ_FIQ
    ldr     r12, =.Lpanic_stack
    sub     lr, sp, r12
    cmp     lr, #PANIC_STACK_BYTES
    addhs   sp, r12, #PANIC_STACK_BYTES
    bic     sp, sp, #7
    bx      r3
endfunction mk_port_exception_entry

    .section .bss.mk_port_panic_stack, "aw", %nobits
    .align 3
.Lpanic_stack:
    .space  PANIC_STACK_BYTES
    .global mk_port_panic_stack_top
mk_port_panic_stack_top:
