/* SPDX-License-Identifier: MIT */
/*
 * One task runs 10,000,000 instructions under a 10 kHz interrupt whose handler
 * runs 2,000. The parameter is the phase: the instructions, of a cycle each,
 * between the start of the clock's count and the start of the interrupt's
 * timer. With SWEEP added to it, the task instead keeps the whole data cache
 * dirty.
 */
#include <irtos/irtos.h>
#include <s3c2800/regs.h>

#include "bench.h"

#define TIMER S3C2800_TIMER(2)
#define SWEEP 0x100
#define MAX_PHASE 64

static void delay(uint32_t instructions)
{
    __asm__ volatile("add pc, pc, %0, lsl #2; .rept %c1 + 1; nop; .endr"
                     :
                     : "r"(MAX_PHASE - instructions), "i"(MAX_PHASE));
}

static void sweep(void)
{
    static volatile uint32_t words[16384];

    for (int round = 0; round < 150; round++) {
        for (size_t i = 0; i < sizeof words / sizeof *words; i += 4) {
            words[i]++;
        }
    }
}

static void handler(void *unused)
{
    (void)unused;
    spin(2000);
}

static void work(void *unused)
{
    (void)unused;
    for (volatile int warm = 0; warm < 2; warm++) {
        delay(warm ? BENCH_PARAMETER % SWEEP : MAX_PHASE);
    }
    S3C2800_REG(TIMER, S3C2800_TMDATA) = 12500000 / 10000 - 1;
    S3C2800_REG(TIMER, S3C2800_TMCON) = S3C2800_TMCON_INT | S3C2800_TMCON_RUN;
    MK_UsageReset();
    if (BENCH_PARAMETER >= SWEEP) {
        sweep();
    } else {
        spin(10000000);
    }
    MK_Exit(0);
}

int main(void)
{
    static MK_TASK task;
    static MK_STACK(stack, 2048);
    static MK_IRQ irq;

    MK_Init(&(MK_CONFIG){ .tick_us = BENCH_TICK_US });
    MK_IrqAttach(&irq, "timer", S3C2800_INT_TIMER(2), 0, 0, handler, NULL);
    MK_IrqEnable(&irq);
    MK_TaskCreate(&task, "work", work, NULL, stack, sizeof stack, 1, MK_FIFO);
    MK_Start();
}
