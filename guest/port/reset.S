/* SPDX-License-Identifier: MIT */
/* From the reset vector to main(). */
#include "../board/board.h"
#include "arm.h"

/* Each level of nesting takes a frame, and the innermost may call C. */
#define IRQ_STACK_BYTES 2560

function mk_port_reset
    msr     cpsr_c, #MODE_SVC | PSR_NO_IRQ_FIQ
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
    ldr     sp, =.Lirq_stack + IRQ_STACK_BYTES
    msr     cpsr_c, #MODE_SVC | PSR_NO_IRQ_FIQ
    ldr     sp, =mk_main_stack_top
    bl      mk_port_map_memory
    mov     sp, r0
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

    .section .bss.mk_port_irq_stack, "aw", %nobits
    .align 3
.Lirq_stack:
    .space  IRQ_STACK_BYTES
