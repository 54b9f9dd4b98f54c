/* SPDX-License-Identifier: MIT */
/*
 * Timing a span with IRQ off, for the statistics. It is in assembly to load and
 * store runs of words, and so that the rare call for a long span costs the
 * callers no frame.
 */
#ifndef MK_SPAN_H
#define MK_SPAN_H

#include "../board/board.h"
#include "../common/hooks.h"

struct mk_span {
    volatile const uint16_t *counter;
    volatile uint32_t *requests;
    uint32_t longer_counts; /* one more than the longest so far */
    mk_counter_reading start;
    uintptr_t address;
};

extern struct mk_span mk_span;

static MK_INLINE void mk_span_begin(uintptr_t address)
{
    register uintptr_t last __asm__("r12") = address;

    __asm__ volatile("ldr r3, [%0, #-12]\n"
                     "ldrh r2, [r3]\n"
                     "add r3, r3, %2\n"
                     "ldrh r3, [r3]\n"
                     "stmia %0, {r2, r3, %1}"
                     :
                     : "r"(&mk_span.start), "r"(last),
                       "I"(S3C2800_TIMER(1) - S3C2800_TIMER(0))
                     : "r2", "r3", "memory");
}

/* A reload that makes the length negative also makes it look very long. */
static MK_INLINE void mk_span_end(void)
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
