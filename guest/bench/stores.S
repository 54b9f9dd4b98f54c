/* SPDX-License-Identifier: MIT */
/*
 * Loops of stores that miss the data cache, for the host's cost of cycle time.
 * The parameter is the loop's number times 4, plus the buffer's C and B bits.
 */
#define PARAMETER 0x08000100
#define SWRCON 0x10000010
#define BUFFER 0x08400000
#define BUFFER_BYTES 0x10000
#define PASSES 4000

#define SECTION 0x412
#define WRITE_BACK 0xC

/* Each pass moves r0 through the buffer. */
.macro loop first, second=
1:  ldr     r0, =BUFFER
    add     r9, r0, #BUFFER_BYTES
2:  \first
    \second
    cmp     r0, r9
    bne     2b
    subs    r10, r10, #1
    bne     1b
    b       finish
.endm

.macro four_stores
    .rept   4
    str     r1, [r0], #4
    .endr
.endm

    .global _start
_start:
    ldr     r4, =PARAMETER
    ldr     r4, [r4]

    /* All is mapped where it is, and the program's own MiB is cached. */
    ldr     r0, =table
    ldr     r1, =SECTION
1:  str     r1, [r0, r1, lsr #18]
    adds    r1, r1, #1 << 20
    bcc     1b
    ldr     r1, =0x08000000 | SECTION | WRITE_BACK
    str     r1, [r0, r1, lsr #18]
    ldr     r1, =BUFFER | SECTION
    and     r2, r4, #3
    orr     r1, r1, r2, lsl #2
    str     r1, [r0, r1, lsr #18]
    mcr     p15, 0, r0, c2, c0, 0
    mov     r1, #1
    mcr     p15, 0, r1, c3, c0, 0
    mrc     p15, 0, r1, c1, c0, 0
    orr     r1, r1, #1 << 12        /* the instruction cache */
    orr     r1, r1, #5              /* the data cache and the MMU */
    mcr     p15, 0, r1, c1, c0, 0

    ldr     r10, =PASSES
    mov     r11, #BUFFER_BYTES
    bic     r4, r4, #3
    ldr     pc, [pc, r4]
    nop
    .word   words, bytes, multiple, two_rows, copy, unrolled

words:
    loop    "str r1, [r0], #4"
bytes:
    mov     r10, r10, lsr #2
    loop    "strb r1, [r0], #1"
multiple:
    mov     r10, r10, lsl #2
    loop    "stmia r0!, {r1-r8}"
two_rows:
    loop    "str r1, [r0, r11]", "str r1, [r0], #4"
copy:
    loop    "ldr r1, [r0, r11]", "str r1, [r0], #4"
unrolled:
    loop    four_stores

finish:
    ldr     r0, =SWRCON
    mov     r1, #1
    str     r1, [r0]
    b       .

    .ltorg

    .bss
    .align  14
table:
    .space  16384
