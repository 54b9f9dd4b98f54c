/* SPDX-License-Identifier: MIT */
/* Semihosting without a C library. */
#ifndef SEMIHOSTING_H
#define SEMIHOSTING_H

#include "firmware.h"

enum {
    SYS_OPEN = 0x01,
    SYS_WRITEC = 0x03,
    SYS_WRITE = 0x05,
    SYS_READC = 0x07,
    SYS_TMPNAM = 0x0D,
    SYS_REMOVE = 0x0E,
    SYS_RENAME = 0x0F,
    SYS_SYSTEM = 0x12,
    SYS_GET_CMDLINE = 0x15,
    SYS_EXIT_EXTENDED = 0x20,
    SYS_ELAPSED = 0x30,
};

static inline int semihost(int call, const volatile void *parameter)
{
    register int r0 __asm__("r0") = call;
    register const volatile void *r1 __asm__("r1") = parameter;

    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

static inline void semihost_exit(int status)
{
    semihost(SYS_EXIT_EXTENDED, (const int[]){ 0x20026, status });
}

#endif
