/* SPDX-License-Identifier: MIT */
/*
 * What a boot loader would do. One image serves as an ELF file, as a raw kernel
 * and as a flash image, so it does this itself when it finds that it is in
 * flash.
 */
#include "../../port/armv4t/asm.h"

/* Bits 31:30 of the control register: run from FCLK, not the bus clock. */
#define CONTROL_ASYNCHRONOUS 0xC0000000

/*
 * Sets up the memory and the clocks, copies the image to RAM, and returns to the
 * copy. There is no stack yet, and no register is kept.
 */
function mk_board_start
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
    ldr     r1, =mk_image_start
    ldr     r2, =mk_image_end
    add     lr, lr, r1
1:  ldmia   r0!, {r3-r10}
    stmia   r1!, {r3-r10}
    cmp     r1, r2
    blo     1b
    bx      lr

/* SMBCON0 to 3, REFRESH, DMTMCON and MRSR for this board's flash and SDRAM. */
.Lbus_timings:
    .word   0xA2, 0xA1, 0xA2, 0xA2, 0x008301E9, 0x00020D55, 0x30
endfunction mk_board_start
