/* SPDX-License-Identifier: MIT */
/*
 * Boot code: from the chip's reset state in flash to main() in RAM. It also
 * starts in RAM, from a boot loader or from QEMU's -kernel.
 *
 * main() runs in Supervisor mode with interrupts and the MMU off. The processor
 * looks for its vectors at address 0, which is flash. So a program that started
 * in RAM must map these ones there, or at 0xFFFF0000, before any exception.
 */
    .section .start, "ax"
    .global _start
_start:
    b       reset
    ldr     pc, =on_undefined
    ldr     pc, =on_swi
    ldr     pc, =on_prefetch_abort
    ldr     pc, =on_data_abort
    b       .
    ldr     pc, =on_irq
    ldr     pc, =on_fiq

reset:
    ldr     r0, =0x10120000         @ stop the watchdog
    mov     r1, #0xa5
    str     r1, [r0, #4]

    ldr     r0, =0x10010004         @ this board's flash and SDRAM
    adr     r1, memory_timings
    ldmia   r1, {r1-r7}
    stmia   r0, {r1-r7}

    mrc     p15, 0, r1, c1, c0, 0
    orr     r1, r1, #3 << 30        @ run from FCLK, and not from the bus clock
    orr     r1, r1, #1 << 12        @ the instruction cache needs no MMU
    mcr     p15, 0, r1, c1, c0, 0

    mov     r0, #0x10000000         @ FCLK 200 MHz, HCLK 100, PCLK 50
    ldr     r1, [r0, #4]
    orr     r1, r1, #1 << 11
    str     r1, [r0, #4]
    ldr     r1, =0x5c010
    str     r1, [r0]

    ldr     r0, =0x10170000         @ UART 0: 8N1, FIFOs, 115200 baud
    mov     r1, #3
    str     r1, [r0]
    mov     r1, #1
    str     r1, [r0, #0x08]
    mov     r1, #26
    str     r1, [r0, #0x28]
    mov     r1, #5
    str     r1, [r0, #0x04]

    adr     r0, _start
    ldr     r1, =_start
    ldr     r2, =image_end
    ldr     r3, =bss_end
1:  cmp     r1, r2
    ldrlo   r4, [r0], #4
    movhs   r4, #0
    str     r4, [r1], #4
    cmp     r1, r3
    blo     1b

    @ 1 KiB each for FIQ, IRQ, Abort, Undefined and System, which User shares.
    @ Supervisor mode has the rest.
    ldr     r0, =stack_top
    .irp    mode, 0xd1, 0xd2, 0xd7, 0xdb, 0xdf, 0xd3
    msr     cpsr_c, #\mode
    mov     sp, r0
    sub     r0, r0, #1024
    .endr
    ldr     pc, =in_ram

memory_timings:                     @ SMBCON0 to 3, REFRESH, DMTMCON and MRSR
    .word   0xa2, 0xa1, 0xa2, 0xa2, 0x008301e9, 0x00020d55, 0x30

in_ram:
    bl      main
    ldr     r0, =0x10170000         @ let the UART finish, and reset the chip
1:  ldr     r1, [r0, #0x10]
    tst     r1, #4
    beq     1b
    mov     r0, #0x10000000
    mov     r1, #1
    str     r1, [r0, #0x10]

    .weak   on_undefined, on_swi, on_prefetch_abort, on_data_abort
    .weak   on_irq, on_fiq
on_undefined:
on_swi:
on_prefetch_abort:
on_data_abort:
on_irq:
on_fiq:
    b       .
