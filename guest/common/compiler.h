/* SPDX-License-Identifier: MIT */
/*
 * Attributes for C and macros for assembly, which every layer may use. They
 * say how code is compiled, and depend on nothing.
 */
#ifndef MK_COMPILER_H
#define MK_COMPILER_H

#include "options.h"

#ifndef __ASSEMBLER__

#ifdef __thumb__
#error "Build the kernel as ARM code. Applications may be Thumb."
#endif

#define MK_UNLIKELY(condition) __builtin_expect(!!(condition), 0)

/* Code that runs once or seldom, and is compiled for size. */
#define MK_COLD __attribute__((cold))

/*
 * Cold code compiled as Thumb, which is smaller still. Thumb has no MSR, so
 * such a function calls mk_lock() or mk_port_freeze(), and whatever else it
 * calls that has one is MK_NOINLINE.
 */
#define MK_THUMB MK_COLD __attribute__((target("thumb"), noinline))

#define MK_INLINE inline __attribute__((always_inline))

/* Keeps a fast path free of the registers and the frame of its slow path. */
#define MK_NOINLINE __attribute__((noinline))

/* A function that is NULL unless something else has linked its file. */
#define MK_WEAK __attribute__((weak))

#else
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

/* Its size takes in what it has put aside, in subsection 1. */
.macro endfunction name
    .cfi_endproc
    .ltorg
    .subsection 1
    .size \name, . - \name
    .ltorg
.endm

/* The same for one that nothing calls, where a debugger's backtrace ends. */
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
.macro landmark name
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
.macro shortcut name
#if MK_DEBUG
    function \name\()Unchecked
#else
    function \name
#endif
.endm

.macro endshortcut name
#if MK_DEBUG
    endfunction \name\()Unchecked
#else
    endfunction \name
#endif
.endm

/* clang-format on */
#endif
#endif
