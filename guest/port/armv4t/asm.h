/* SPDX-License-Identifier: MIT */
/* What every file of assembly includes: constants, and macros for its form. */
#ifndef MK_ASM_H
#define MK_ASM_H

#include "../../board/board.h"
#include "../../common/cpu.h"
#include "../port.h"
#include "offsets.h"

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
    .cfi_startproc
.endm

/* The function's size takes in what it has put aside, in subsection 1. */
.macro endfunction name
    .cfi_endproc
    .ltorg
    .subsection 1
    .size \name, . - \name
    .ltorg
.endm

/* A function that nothing calls, where a debugger's backtrace ends. */
.macro outermost name
    function \name
    .cfi_undefined lr
.endm

/* Another way into the function in hand. */
.macro entry name
    .global \name
    .type \name, %function
\name:
.endm

/* A place in the function in hand that C knows of. It is no way in. */
.macro label name
    .global \name
    .type \name, %object
\name:
.endm

/* Code that runs seldom goes between these, and lands after the function. */
.macro aside
    .subsection 1
.endm

.macro endaside
    .subsection 0
.endm

/* A public call. A debug build has it under this name, behind its checks. */
.macro fast_path name
#if MK_DEBUG
    function \name\()Unchecked
#else
    function \name
#endif
.endm

.macro end_fast_path name
#if MK_DEBUG
    endfunction \name\()Unchecked
#else
    endfunction \name
#endif
.endm

/* A probe on the next instruction. */
#define PROBE(...) PROBE_TEXT(__VA_ARGS__)
#define PROBE_TEXT(...) probe #__VA_ARGS__

.macro probe text
.Lprobe\@:
    .pushsection .irtos.probes, "o", %progbits, .Lprobe\@
    .4byte  .Lprobe\@
    .asciz  "\text"
    .popsection
.endm

/* clang-format on */
#endif
