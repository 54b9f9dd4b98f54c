/* SPDX-License-Identifier: MIT */
/* From the reset vector to main(). */
#include "asm.h"

function mk_port_reset
    msr     cpsr_c, #MODE_SVC | PSR_NO_IRQ_FIQ
    mov     r0, #0
    mcr     p15, 0, r0, c7, c5, 0   /* invalidate the instruction cache */
    mrc     p15, 0, r0, c1, c0, 0
    orr     r0, r0, #1 << 12        /* and turn it on */
    mcr     p15, 0, r0, c1, c0, 0
    cmp     pc, #MK_BOARD_RAM_START
    bllo    mk_board_start

    ldr     r0, =mk_zero_start
    ldr     r1, =mk_zero_end
    adr     r2, .Lzeros
    ldmia   r2, {r2-r5}
2:  stmia   r0!, {r2-r5}
    stmia   r0!, {r2-r5}
    cmp     r0, r1
    blo     2b

    msr     cpsr_c, #MODE_IRQ | PSR_NO_IRQ_FIQ
    ldr     sp, =mk_port_irq_stack_top
    msr     cpsr_c, #MODE_SVC | PSR_NO_IRQ_FIQ
    ldr     sp, =mk_main_stack_top
    bl      mk_port_reserve_ways
    bl      mk_port_map_memory
    mov     sp, r0
    bl      mk_port_lock_boundaries
    bl      mk_boot

    ldr     r4, =__init_array_start
    ldr     r5, =__init_array_end
3:  cmp     r4, r5
    ldrlo   r0, [r4], #4
    adrlo   lr, 3b
    bxlo    r0

    mov     r0, #0
    adr     r1, .Lzeros
    bl      main
    bl      MK_Exit

.Lzeros:
    .word   0, 0, 0, 0
endfunction mk_port_reset
