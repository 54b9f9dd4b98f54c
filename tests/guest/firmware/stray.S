/* SPDX-License-Identifier: MIT */
/*
 * Firmware that takes an exception which it cannot handle, in one of three ways.
 * It is linked at the start of RAM.
 */
#define TABLE 0x08100000
#define RAM_SECTION 0x08000C12

    .global _start
vectors:
    .space  8
    b       1f                      /* SWI */
    .space  4
1:  ldr     r0, [r5]                /* data abort */

_start:
#ifndef NO_VECTORS
    ldr     r0, =TABLE
    ldr     r1, =RAM_SECTION
    str     r1, [r0, #0x80 * 4]
#ifdef DATA_LOOP
    str     r1, [r0]
    mov     r5, #0x40000000
#endif
    mcr     p15, 0, r0, c2, c0, 0
    mov     r0, #1
    mcr     p15, 0, r0, c3, c0, 0
    mcr     p15, 0, r0, c1, c0, 0
#endif
    svc     0
