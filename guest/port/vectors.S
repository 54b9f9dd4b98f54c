/* SPDX-License-Identifier: MIT */
/*
 * The exception vectors, and the way from a processor exception to its report.
 *
 * The vectors begin the image, so reset finds them at the start of flash or of
 * RAM. The MMU shows the same page at 0xFFFF0000 for the rest.
 */
#include "arm.h"

#define LAST_STACK_BYTES 3072

    .section .vectors, "ax", %progbits
entry _start
    b       mk_board_start
    b       .Lundefined
    b       .Lswi
    b       .Lprefetch_abort
    b       .Ldata_abort
    nop
    ldr     pc, =MK_IntEnter
    ldr     pc, mk_port_fiq_address

    .global mk_port_fiq_address
mk_port_fiq_address:
    .word   .Lstray_fiq

/* Each passes the number of its vector. */
.macro exception number
    mov     r0, #\number
    ldr     pc, =.Lexception
.endm

.Lundefined:
    exception 1
.Lswi:
    exception 2
.Lprefetch_abort:
    exception 3
.Ldata_abort:
    exception 4
.Lstray_fiq:
    exception 7

.Lexception:
    mov     r1, lr
    mrs     r2, spsr
    ldr     r3, =mk_port_exception
    b       .Lcall

entry mk_port_overflow
    ldr     r3, =mk_port_report_overflow
    b       .Lcall

entry mk_port_call_on_last_stack
    mov     r3, r1

/* What is already on the last stack stays there. */
.Lcall:
    msr     cpsr_c, #MODE_SVC | PSR_FROZEN
    ldr     r12, =.Llast_stack
    sub     lr, sp, r12
    cmp     lr, #LAST_STACK_BYTES
    addhs   sp, r12, #LAST_STACK_BYTES
    bic     sp, sp, #7
    bx      r3
    .size   _start, . - _start
    .ltorg

    .section .bss.mk_port_last_stack, "aw", %nobits
    .align 3
.Llast_stack:
    .space  LAST_STACK_BYTES
