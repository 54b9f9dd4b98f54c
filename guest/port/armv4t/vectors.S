/* SPDX-License-Identifier: MIT */
/*
 * The exception vectors.
 *
 * The vectors begin the image, so reset finds them at the start of flash or of
 * RAM. The MMU shows the same page at 0xFFFF0000 for the rest.
 */
#include "asm.h"

    .section .mk.vectors, "ax", %progbits
entry _start
    b       mk_port_reset
    b       .Lundefined
    b       .Lswi
    b       .Lprefetch_abort
    b       .Ldata_abort
1:  .word   MK_IntEnter             /* no exception uses this one */
    ldr     pc, 1b
    ldr     pc, mk_port_fiq_address

    .global mk_port_fiq_address
mk_port_fiq_address:
    .word   .Lstray_fiq

/* Each passes the number of its vector. */
.macro exception number
    mov     r0, #\number
    ldr     pc, =mk_port_exception_entry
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

    .size   _start, . - _start
    .ltorg
