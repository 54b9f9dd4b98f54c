/* SPDX-License-Identifier: MIT */
/*
 * Bare metal, from flash: notes at which instruction things happen, as a list
 * of words in DRAM. tests/qtest/s3c2800-icount-test.c knows what they must be.
 */
#include <s3c2800/smdk2800.h>

#define TIMER_BIT (1 << S3C2800_INT_TIMER(0))
#define SVC_MASKED 0xd3
#define SVC_OPEN 0x53

timer   .req    r8
intc    .req    r9
notes   .req    r10

.macro  put base, offset, value
        ldr     r0, =\value
        str     r0, [\base, #\offset]
.endm

.macro  note register
        str     \register, [notes], #4
.endm

.macro  repeat count, instruction:vararg
        .rept   \count
        \instruction
        .endr
.endm

/* The last instruction of this starts the timer. */
.macro  start reload
        put     timer, S3C2800_TMCON, 0
        put     intc, S3C2800_SRCPND, TIMER_BIT
        put     timer, S3C2800_TMDATA, \reload
        put     timer, S3C2800_TMCON, S3C2800_TMCON_RUN | S3C2800_TMCON_INT
.endm

/* Notes the count in the ninth and the tenth instruction from here. */
.macro  note_wake_up
        repeat  8, nop
        ldr     r1, [timer, #S3C2800_TMCNT]
        ldr     r2, [timer, #S3C2800_TMCNT]
        note    r1
        note    r2
.endm

        .global _start
_start: b       reset
        repeat  5, b .

irq:    note    r5
        put     intc, S3C2800_INTMSK, 0
        subs    pc, lr, #4

reset:  ldr     r11, =S3C2800_CLKMAN
        put     r11, S3C2800_CLKCON, 0x1ffc
        put     r11, S3C2800_PLLCON, SMDK2800_PLLCON
        ldr     timer, =S3C2800_TIMER(0)
        ldr     intc, =S3C2800_INTC
        ldr     notes, =S3C2800_DRAM

        /* The count, read in three ways and at every phase. */
        start   9
        .rept   10
        ldr     r1, [timer, #S3C2800_TMCNT]
        ldrh    r2, [timer, #S3C2800_TMCNT]
        nop
        nop
        nop
        ldm     timer, {r3, r4, r5}
        stm     notes!, {r1, r2, r5}
        .endr

        /* The request, just before and just at the reload. */
        .irp    delay, 8, 9
        start   0
        repeat  \delay, nop
        ldr     r1, [intc, #S3C2800_SRCPND]
        note    r1
        .endr

        /* How many instructions run before an interrupt. */
        start   9
        mov     r5, #0
        put     intc, S3C2800_INTMSK, TIMER_BIT
        msr     cpsr_c, #SVC_OPEN
        repeat  110, add r5, r5, #1

        ldr     r1, =S3C2800_UART(0)
        put     r1, S3C2800_UCON, S3C2800_UCON_TX_ON | S3C2800_UCON_TX_LEVEL
        mov     r5, #0
        put     intc, S3C2800_INTMSK, 1 << S3C2800_INT_UART_TX(0)
        repeat  10, add r5, r5, #1
        msr     cpsr_c, #SVC_MASKED

        /* Both ways to sleep, with IRQ masked in the processor. */
        put     intc, S3C2800_INTMSK, TIMER_BIT
        start   999
        mcr     p15, 0, r0, c7, c0, 4
        note_wake_up
        start   999
        put     r11, S3C2800_CLKCON, 0x1ffc | S3C2800_CLKCON_IDLE
        note_wake_up

        /* Laps of three instructions, until the machine is stopped. */
        mov     r5, #0
1:      add     r5, r5, #1
        str     r5, [notes]
        b       1b
