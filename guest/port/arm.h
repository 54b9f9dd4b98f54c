/* SPDX-License-Identifier: MIT */
/* The ARM920T's status register, for C and for assembly. */
#ifndef MK_ARM_H
#define MK_ARM_H

#define MODE_MASK 0x1F
#define MODE_FIQ 0x11
#define MODE_IRQ 0x12
#define MODE_SVC 0x13 /* main() and handlers */
#define MODE_SYS 0x1F /* tasks */
#define PSR_THUMB 0x20
#define PSR_NO_FIQ 0x40
#define PSR_NO_IRQ 0x80
#define PSR_FROZEN (PSR_NO_IRQ | PSR_NO_FIQ)

#ifdef __ASSEMBLER__
/* clang-format off */

    .syntax unified
    .arm
    .cfi_sections .debug_frame

/* A global function in a section of its own, which the linker may drop. */
.macro function name
    .section .text.\name, "ax", %progbits
    .align 2
    .global \name
    .type \name, %function
\name:
.endm

.macro endfunction name
    .size \name, . - \name
    .ltorg
.endm

/* The same for one that nothing calls, where a debugger's backtrace ends. */
.macro outermost name
    function \name
    .cfi_startproc
    .cfi_undefined lr
.endm

.macro endoutermost name
    .cfi_endproc
    endfunction \name
.endm

/* Another way into the function in hand. */
.macro entry name
    .global \name
    .type \name, %function
\name:
.endm

/* clang-format on */
#endif
#endif
