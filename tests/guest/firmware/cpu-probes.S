/* SPDX-License-Identifier: MIT */
/* The parts of cpu.c that C cannot say. */
    .global on_undefined, on_data_abort
    .global count_undefined_v5, load_odd_pc, leave_mmu

on_undefined:
    add     r0, r0, #1
    movs    pc, lr

on_data_abort:
    subs    pc, lr, #4

count_undefined_v5:
    mov     r0, #0
    .inst   0xe16f1f11              @ clz r1, r1
    .inst   0xe12fff31              @ blx r1
    .inst   0xfa000000              @ blx .+8
    .inst   0xe1cd20d0              @ ldrd r2, [sp]
    .inst   0xf5ddf000              @ pld [sp]
    .inst   0xe1011051              @ qadd r1, r1, r1
    .inst   0xe1610181              @ smulbb r1, r1, r1
    .inst   0xe1200070              @ bkpt
    bx      lr

load_odd_pc:
    mov     r0, #0
    ldr     pc, =1f + 1
1:  mov     r0, #1
    bx      lr

/* Turns the MMU off from an address that then no longer exists. */
leave_mmu:
    adr     r1, 1f
    adr     r2, 2f
    mov     r3, #0x78
    add     pc, r1, r0
1:  mcr     p15, 0, r3, c1, c0, 0
    mcr     p15, 0, r3, c8, c7, 0
    mov     pc, r2
2:  bx      lr
