/* SPDX-License-Identifier: MIT */
/* Copying a message by four words, by words or by bytes, as its size allows. */
#include "arm.h"

function mk_port_copy
    push    {r4-r10}
    mrs     r3, cpsr

/* With those registers pushed. Restores the status in r3; returns MK_OK. */
entry mk_port_copy_and_return
    orr     r12, r0, r1
    orr     r12, r12, r2
    tst     r12, #3
    bne     3f
    tst     r2, #12
    bne     2f
1:  ldmia   r1!, {r4-r7}
    stmia   r0!, {r4-r7}
    subs    r2, r2, #16
    bne     1b
0:  msr     cpsr_c, r3
    pop     {r4-r10}
    mov     r0, #0
    bx      lr

2:  subs    r2, r2, #4
    ldr     r12, [r1, r2]
    str     r12, [r0, r2]
    bne     2b
    b       0b

3:  subs    r2, r2, #1
    ldrb    r12, [r1, r2]
    strb    r12, [r0, r2]
    bne     3b
    b       0b
endfunction mk_port_copy
