/* SPDX-License-Identifier: MIT */
/* What an emulated board is timed on. Each loop ends by resetting the board. */
#ifdef BOARD_smdk2800
#define TIMER 0x10130000
#define COUNT 8
#else
#define TIMER 0x101E2000
#define COUNT 4
#endif

.macro put address, value
    ldr     r0, =\address
    ldr     r1, =\value
    str     r1, [r0]
.endm

    .global _start
_start:
#ifdef BOARD_smdk2800
    mrc     p15, 0, r0, c1, c0, 0
    orr     r0, r0, #1 << 12        /* the instruction cache */
    mcr     p15, 0, r0, c1, c0, 0
#endif

    /* 100 kHz on either board. */
#if defined BOARD_smdk2800 && defined LOOP_interrupt
    put     TIMER + 4, 124
    put     TIMER, 3
    put     0x10020008, 1 << 14
#elif defined BOARD_smdk2800
    put     TIMER + 4, 0xFFFF
    put     TIMER, 1
#elif defined LOOP_interrupt
    put     TIMER, 10
    put     TIMER + 8, 0xE0
    put     0x10140010, 1 << 4
#else
    put     TIMER, 0xFFFF
    put     TIMER + 8, 0xC0
#endif

#if defined LOOP_compute
    ldr     r4, =100000000
1:  mla     r5, r4, r5, r4
    eor     r5, r5, r5, lsr #7
    subs    r4, r4, #1
    bne     1b
#elif defined LOOP_poll
    ldr     r4, =1000000
    ldr     r0, =TIMER
1:  ldr     r5, [r0, #COUNT]
    subs    r4, r4, #1
    bne     1b
#elif defined LOOP_interrupt
    /* The MMU puts RAM at 0 for the vectors, and all else where it is. */
    ldr     r0, =table
    ldr     r1, =0x412
1:  str     r1, [r0, r1, lsr #18]
    adds    r1, r1, #1 << 20
    bcc     1b
    ldr     r1, =_start
    mov     r1, r1, lsr #20
    ldr     r2, =0x412
    orr     r1, r2, r1, lsl #20
    str     r1, [r0]
    mcr     p15, 0, r0, c2, c0, 0
    mov     r1, #1
    mcr     p15, 0, r1, c3, c0, 0
    mrc     p15, 0, r1, c1, c0, 0
    orr     r1, r1, #1
    mcr     p15, 0, r1, c1, c0, 0
    b       2f
2:  put     0x118, handler
    put     0x18, 0xE59FF0F8        /* ldr pc, [pc, #0xF8] */
    ldr     r4, =30000
    msr     cpsr_c, #0x53
3:  cmp     r4, #0
    bgt     3b
#endif

#ifdef BOARD_smdk2800
    put     0x10000010, 1
#else
    put     0x10000020, 0xA05F
    put     0x10000040, 0x105
#endif
    b       .

handler:
#ifdef BOARD_smdk2800
    put     0x10020000, 1 << 14
#else
    put     TIMER + 12, 1
#endif
    sub     r4, r4, #1
    subs    pc, lr, #4

    .ltorg

    .bss
    .align  14
table:
    .space  16384
