/* SPDX-License-Identifier: MIT */
/* Firmware without a kernel. The comments count each line's instructions. */
    .syntax unified
    .text

.macro function name
    .type \name, %function
\name:
.endm

    .global _start
function _start
    ldr     sp, =0x08100000         /* 1 */
    mov     r4, #100                /* 1 */
1:  bl      outer                   /* 100 */
    subs    r4, r4, #1              /* 100 */
    bne     1b                      /* 100 */
    mov     r0, #3                  /* 1 */
    bl      recurse                 /* 1 */
    ldr     r0, =in_thumb           /* 1 */
    mov     lr, pc                  /* 1 */
    bx      r0                      /* 1 */
    ldr     r0, =0x10000010         /* 1: SWRCON */
    mov     r1, #1                  /* 1 */
    str     r1, [r0]                /* 1 */
2:  b       2b

/* 6 a call. QEMU cuts the block at the device, and runs that load again. */
function outer
    push    {lr}
    ldr     r0, =0x10130008         /* TMCNT0 */
    ldrh    r0, [r0]
    bl      leaf
    pop     {lr}
    b       tail

/* 2 a call. */
function leaf
    nop
    bx      lr

/* 1 a call. */
function tail
    bx      lr

/* 5 a call. */
function recurse
    push    {lr}
    subs    r0, r0, #1
    blne    recurse
    pop     {lr}
    bx      lr
    .ltorg

    .thumb
/* 5, as QEMU takes BL's two halves as one instruction. */
function in_thumb
    push    {lr}
    bl      thumb_leaf
    pop     {r0}
    nop
    bx      r0

function thumb_leaf
    bx      lr
