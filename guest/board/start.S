/* SPDX-License-Identifier: MIT */
/*
 * From reset to main(). One image serves as an ELF, as a raw kernel and as a
 * flash image: when it finds itself in flash it does a boot loader's work.
 */
#include "../port/arm.h"
#include "board.h"

/* Each level of nesting takes a frame, and the innermost may call C. */
#define IRQ_STACK_BYTES 2560

/* Bits 31:30 of the control register: run from FCLK, not the bus clock. */
#define CONTROL_ASYNCHRONOUS 0xC0000000

function mk_board_start
    msr     cpsr_c, #MODE_SVC | PSR_FROZEN
    cmp     pc, #MK_BOARD_RAM_START
    bhs     .Lin_ram

    ldr     r0, =S3C2800_MEMCTL + S3C2800_SMBCON(0)
    adr     r1, .Lbus_timings
    ldmia   r1, {r1-r7}
    stmia   r0, {r1-r7}

    /* The bus must be halved before the PLL speeds it up. */
    ldr     r0, =S3C2800_CLKMAN
    ldr     r1, [r0, #S3C2800_CLKCON]
    orr     r1, r1, #S3C2800_CLKCON_HCLK_HALF
    str     r1, [r0, #S3C2800_CLKCON]
    mrc     p15, 0, r1, c1, c0, 0
    orr     r1, r1, #CONTROL_ASYNCHRONOUS
    mcr     p15, 0, r1, c1, c0, 0
    ldr     r1, =SMDK2800_PLLCON
    str     r1, [r0, #S3C2800_PLLCON]

    mov     r0, #0
    ldr     r1, =_start
    ldr     r2, =mk_image_end
1:  ldmia   r0!, {r3-r10}
    stmia   r1!, {r3-r10}
    cmp     r1, r2
    blo     1b
    ldr     pc, =.Lin_ram

.Lin_ram:
    ldr     r0, =mk_zero_start
    ldr     r1, =mk_zero_end
    adr     r2, .Lzeros
    ldmia   r2, {r2-r5}
2:  stmia   r0!, {r2-r5}
    stmia   r0!, {r2-r5}
    cmp     r0, r1
    blo     2b

    msr     cpsr_c, #MODE_IRQ | PSR_FROZEN
    ldr     sp, =.Lirq_stack + IRQ_STACK_BYTES
    msr     cpsr_c, #MODE_SVC | PSR_FROZEN
    ldr     sp, =mk_main_stack_top
    bl      mk_port_map_memory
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

/* SMBCON0 to 3, REFRESH, DMTMCON and MRSR for this board's flash and SDRAM. */
.Lbus_timings:
    .word   0xA2, 0xA1, 0xA2, 0xA2, 0x008301E9, 0x00020D55, 0x30
.Lzeros:
    .word   0, 0, 0, 0
endfunction mk_board_start

    .section .bss.mk_board_irq_stack, "aw", %nobits
    .align 3
.Lirq_stack:
    .space  IRQ_STACK_BYTES
