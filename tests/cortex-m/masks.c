/* SPDX-License-Identifier: MIT */
/* Spans with interrupts masked, and masks that are no such span. */
#include "firmware.h"

/* As in test_masks.py. */
enum {
    PRIMASK,
    FAULTMASK,
    BASEPRI,
    LIBRARY,
    HANDLER,
    ASLEEP,
    START_UP,
    NO_INTERRUPTS,
    LOW_ONES_MASKED,
    THROUGH_A_CALL,
};

/* 2001 instructions. */
#define WORK "ldr r3, =1000\n 1: subs r3, #1\n bne 1b\n"

#define SPAN(on, off) \
    __asm__ volatile(".syntax unified\n" on "\n" WORK off ::: "r3", "cc")

void library_lock(void);
static volatile uint32_t ticks;

static inline __attribute__((always_inline)) void mask(void)
{
    __asm__ volatile("cpsid i" ::: "memory");
}

void SysTick_Handler(void)
{
    /* The return lifts FAULTMASK. */
    if (++ticks == 2 && SETTING == HANDLER) {
        SPAN("cpsid f", ""); /* in a handler */
    }
}

/* As a kernel's switch does, it lifts the mask of its caller. */
void SVC_Handler(void)
{
    __asm__ volatile("msr basepri, %0" : : "r"(0));
}

/* It writes over the frames that library_lock() has left. */
static __attribute__((noinline)) void use_stack(void)
{
    volatile uint32_t words[16];

    for (unsigned i = 0; i < 16; i++) {
        words[i] = 0;
    }
    spin(1000 + words[0]);
}

static void make_span(void)
{
    switch (SETTING) {
    case PRIMASK:
        mask(); /* by PRIMASK */
        SPAN("", "cpsie i");
        break;
    case FAULTMASK:
        SPAN("cpsid f", "cpsie f"); /* by FAULTMASK */
        break;
    case BASEPRI:
        /* One mask takes over from the other. */
        __asm__ volatile("msr basepri, %0\n" /* by BASEPRI */
                         "cpsid i\n msr basepri, %1\n" WORK "cpsie i"
                         :
                         : "r"(0x80), "r"(0)
                         : "r3", "cc");
        break;
    case LIBRARY:
        library_lock(); /* by a library */
        use_stack();
        __asm__ volatile("cpsie i");
        break;
    case ASLEEP:
        __asm__ volatile("cpsid i\n wfi\n cpsie i");
        break;
    case THROUGH_A_CALL:
        __asm__ volatile("msr basepri, %0\n" WORK "svc 0"
                         :
                         : "r"(0x80)
                         : "r3", "cc");
        break;
    default:
        break;
    }
}

int main(void)
{
    if (SETTING == NO_INTERRUPTS) {
        for (unsigned i = 0; i < 3; i++) {
            SPAN("cpsid i", "cpsie i");
            SPAN("cpsid i\n ldr r3, =9000\n 2: subs r3, #1\n bne 2b",
                 "cpsie i");
        }
        for (mask();; ticks++) {
        }
    }
    if (SETTING == START_UP) {
        mask();
        start_systick(25000);
        spin(1500000);
        __asm__ volatile("cpsie i");
    }
    start_systick(25000);
    if (SETTING == LOW_ONES_MASKED) {
        __asm__ volatile("wfi\n msr basepri, %0\n b ." : : "r"(0x80));
    }
    for (;;) {
        __asm__ volatile("wfi");
        make_span();
    }
}

#line 1 "/newlib/lock.c"
static __attribute__((noinline)) void lock_inside(void)
{
    volatile uint32_t depth = 0;

    __asm__ volatile("cpsid i" ::: "memory");
    depth++;
}

__attribute__((noinline)) void library_lock(void)
{
    lock_inside();
    __asm__ volatile("");
}
