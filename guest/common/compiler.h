/* SPDX-License-Identifier: MIT */
/* Attributes that say how code is compiled. Every layer may use them. */
#ifndef MK_COMPILER_H
#define MK_COMPILER_H

#include "options.h"

#define MK_UNLIKELY(condition) __builtin_expect(!!(condition), 0)

/* Code that runs once or seldom, and is compiled for size. */
#define MK_COLD __attribute__((cold))

#define MK_INLINE inline __attribute__((always_inline))

/* Keeps a fast path free of the registers and the frame of its slow path. */
#define MK_NOINLINE __attribute__((noinline))

/* A function that is NULL unless something else has linked its file. */
#define MK_WEAK __attribute__((weak))

#endif
