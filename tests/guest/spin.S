/* SPDX-License-Identifier: MIT */
    .syntax unified
    .arm
    .text
    .global spin
    .type spin, %function

/* 2 instructions, 1 more if odd, 2 for each pair and 2 again, and the return. */
spin:
    movs    r0, r0, lsr #1
    bcc     1f
    nop
1:  subs    r0, r0, #1
    bcs     1b
    bx      lr
    .size spin, . - spin
