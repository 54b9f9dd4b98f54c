/* SPDX-License-Identifier: MIT */
/* Copying a message, by words if its size and its addresses allow. */
#include "../asm.h"

#if MK_FAST_PATHS

function mk_port_copy
    orr     r12, r0, r1
    orr     r12, r12, r2
    tst     r12, #3
    bne     2f
1:  ldr     r12, [r1], #4
    subs    r2, r2, #4
    str     r12, [r0], #4
    bne     1b
    bx      lr

2:  ldrb    r12, [r1], #1
    subs    r2, r2, #1
    strb    r12, [r0], #1
    bne     2b
    bx      lr
endfunction mk_port_copy

#endif
