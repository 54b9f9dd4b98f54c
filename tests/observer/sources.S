/* SPDX-License-Identifier: MIT */
/*
 * Timer 0's interrupt, acknowledged where an observer might not see it: with
 * ALIASED at another address, and otherwise by code that has run before.
 */
#ifdef ALIASED
#define CONTROLLER 0x40020000
#else
#define CONTROLLER 0x10020000
#endif

#define TABLE 0x08100000
#define SECTION 0x412

.macro map virtual, physical
    ldr     r0, =TABLE + (\virtual >> 18)
    ldr     r1, =\physical | SECTION
    str     r1, [r0]
.endm

    .org    0x18
    ldr     pc, =on_tick

    .global _start, on_tick, acknowledge
_start:
    map     0, 0x08000000
    map     0x08000000, 0x08000000
    map     0x10100000, 0x10100000
    map     (CONTROLLER & 0xFFF00000), 0x10000000
    ldr     r0, =TABLE
    mcr     p15, 0, r0, c2, c0, 0
    mov     r0, #1
    mcr     p15, 0, r0, c3, c0, 0
    mcr     p15, 0, r0, c1, c0, 0
    ldr     r8, =CONTROLLER
    mov     r9, #1 << 14
    str     r9, [r8, #8]
    bl      acknowledge
    ldr     r0, =0x10130000
    mov     r1, #0x1000
    mov     r2, #3
    str     r1, [r0, #4]
    str     r2, [r0]
    msr     cpsr_c, #0x5F
    b       .

on_tick:
    sub     r10, lr, #4
    bl      acknowledge
    movs    pc, r10

acknowledge:
    str     r9, [r8]
    bx      lr
