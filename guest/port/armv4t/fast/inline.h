/* SPDX-License-Identifier: MIT */
/* The fast paths that go inside the kernel's C. */
#ifndef MK_FAST_INLINE_H
#define MK_FAST_INLINE_H

#include "../../../board/board.h"
#include "../../../common/hooks.h"

/* Copies 1 or more bytes. */
void mk_port_copy(void *to, const void *from, uint32_t bytes);

/* As mk_trace_record(), but not from FIQ. It keeps more registers than C does.
 */
static MK_INLINE void mk_port_trace(uint32_t first, uint32_t second,
                                    uint32_t last)
{
    register uint32_t r0 __asm__("r0") = first;
    register uint32_t r1 __asm__("r1") = second;
    register uint32_t r2 __asm__("r2") = last;

    __asm__ volatile("bl mk_port_trace_words"
                     :
                     : "r"(r0), "r"(r1), "r"(r2)
                     : "r3", "r12", "lr", "cc", "memory");
}

/*
 * Timing a span with IRQ off. These load and store runs of words, and the rare
 * call for a long span costs their callers no frame.
 */
static MK_INLINE void mk_port_span_begin(uintptr_t address)
{
    register uintptr_t last __asm__("r12") = address;

    __asm__ volatile("ldr r3, [%0, #-%c3]\n"
                     "ldrh r2, [r3]\n"
                     "add r3, r3, %2\n"
                     "ldrh r3, [r3]\n"
                     "stmia %0, {r2, r3, %1}"
                     :
                     : "r"(&mk_span.start), "r"(last),
                       "I"(MK_BOARD_COARSE_OFFSET),
                       "i"(offsetof(struct mk_span, start))
                     : "r2", "r3", "memory");
}

/* A reload that makes the length negative also makes it look very long. */
static MK_INLINE void mk_port_span_end(void)
{
    __asm__ volatile("ldmia %0, {r1-r3, r12}\n"
                     "ldrh r1, [r1]\n"
                     "ldr r2, [r2]\n"
                     "sub r1, r12, r1\n"
                     "movs r2, r2, lsl %1\n"
                     "cmpcc r1, r3\n"
                     "bcs .Llong%=\n"
                     ".Lback%=:\n"
                     ".subsection 1\n"
                     ".balign 4\n"
                     ".Llong%=: push {r0, lr}\n"
                     "bl %c2\n"
                     "pop {r0, lr}\n"
                     "b .Lback%=\n"
                     ".subsection 0"
                     :
                     : "r"(&mk_span), "I"(32 - MK_BOARD_TICK_SOURCE),
                       "i"(mk_stats_long_span)
                     : "r1", "r2", "r3", "r12", "cc", "memory");
}

#endif
