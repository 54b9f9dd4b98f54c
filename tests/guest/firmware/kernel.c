/* SPDX-License-Identifier: MIT */
/*
 * A kernel of two tasks that switch at each tick, in the ways that others do.
 * `long` runs 4,000,000 instructions and `short` 1,000,000, and then the
 * pointer is 0. CURRENT is that pointer.
 *
 * With BY_MSR it leaves its interrupt by a change of mode, and not by a return.
 * With INLINE_NAMES a task's block holds its name. LAST is what it does at
 * last. With SLOW_START it sets the pointer long before it sets a flag and lets
 * a task run.
 */
#include "chip.h"

struct task {
    uint32_t rounds_left;
#ifdef INLINE_NAMES
    char name[8];
#else
    const char *name;
#endif
};

static struct task tasks[] = { { 2000000, "long" }, { 500000, "short" } };
static uint32_t table[4096] __attribute__((aligned(16384)));

struct task *volatile pxCurrentTCB, *volatile running;
struct {
    int other;
    struct {
        struct task *volatile current;
    } rlist;
} ch0;

#ifndef CURRENT
#define CURRENT running
#endif

/* A task's whole state is its count in r4. Returns the next task's. */
uint32_t schedule(uint32_t rounds_left);
uint32_t schedule(uint32_t rounds_left)
{
    struct task *next = CURRENT == tasks ? tasks + 1 : tasks;

    SRCPND = INT_TIMER0;
    if (CURRENT) {
        CURRENT->rounds_left = rounds_left;
    }
    next = next->rounds_left ? next : rounds_left ? CURRENT : 0;
    CURRENT = next;
    return next ? next->rounds_left : 0;
}

__asm__(".global on_irq, work\n"
        "on_irq: mov r0, r4; bl schedule; movs r4, r0\n"
#ifdef BY_MSR
        "msr cpsr_c, #0x53; b work\n"
#else
        "adr lr, work; movs pc, lr\n"
#endif
        "work: cmp r4, #0; beq 2f\n"
        "1: subs r4, r4, #1; bne 1b\n"
        "2: ldr r0, =finish; bx r0\n"
        ".ltorg");

void finish(void);
void finish(void)
{
    for (;;) {
#ifdef LAST
        if (!CURRENT) {
            LAST;
        }
#endif
        __asm__ volatile("mov r4, #0; mcr p15, 0, r4, c7, c0, 4");
    }
}

#ifdef SLOW_START
static volatile int xSchedulerRunning;

/* Of 2,000,000 instructions before the flag, and 1,000,000 after it. */
static void start_slowly(void)
{
    pxCurrentTCB = tasks;
    for (int part = 2; part; part--) {
        uint32_t rounds = 500000 * part;

        __asm__ volatile("1: subs %0, %0, #1; bne 1b" : "+r"(rounds) : : "cc");
        xSchedulerRunning = 1;
    }
}
#endif

int main(void)
{
    enable_data_cache(table);
#ifdef SLOW_START
    start_slowly();
#endif
    INTMSK = INT_TIMER0;
    TMDATA = 12499;
    TMCON = 3;
#ifdef SLOW_START
    __asm__ volatile("mov r4, %0; msr cpsr_c, #0x13; b work"
                     :
                     : "r"(tasks[0].rounds_left));
#endif
    enable_interrupts();
    for (;;) {
        __asm__ volatile("mov r4, #0; mcr p15, 0, r4, c7, c0, 4");
    }
}
