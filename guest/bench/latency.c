/* SPDX-License-Identifier: MIT */
/*
 * From timer 2's event to its handler, and to the task that the handler wakes,
 * each up to its reading of that timer. A parameter of 1 makes the caches and
 * TLBs cold before each event, by filling them with other things. Run it in
 * cycle time.
 */
#include <s3c2800/regs.h>

#include "bench.h"

#define TIMER(offset) S3C2800_REG(S3C2800_TIMER(2), offset)
#define ROUNDS 64
#define CYCLES_PER_COUNT 16
#define PERIOD_COUNTS 100

static MK_SEMAPHORE signal;
static volatile uint32_t at_handler, at_task;
static volatile bool woken;

static void on_timer(void *unused)
{
    (void)unused;
    at_handler = TIMER(S3C2800_TMCNT);
    MK_SemaphorePut(&signal);
}

static void wake(void *unused)
{
    (void)unused;
    while (MK_SemaphoreGet(&signal, MK_FOREVER) == MK_OK) {
        at_task = TIMER(S3C2800_TMCNT);
        TIMER(S3C2800_TMCON) = 0;
        woken = true;
    }
}

static __attribute__((noinline)) void run_other_code(void)
{
    __asm__ volatile(".rept 16384; nop; .endr");
}

/* Replacement is random, so it takes several times their size. */
static void evict(void)
{
    static volatile uint32_t words[32768];

    for (int round = 0; round < 2; round++) {
        for (size_t i = 0; i < sizeof words / sizeof *words; i += 8) {
            words[i]++;
        }
        run_other_code();
    }
    __asm__ volatile("mcr p15, 0, %0, c8, c7, 0" : : "r"(0));
}

static void drive(void *unused)
{
    uint32_t to_handler = 0, to_task = 0;

    (void)unused;
    for (int round = -1; round < ROUNDS; round++) {
        if (!round) {
            to_handler = to_task = 0;
            MK_UsageReset();
        }
        MK_TaskSleep(1);
        if (BENCH_PARAMETER) {
            evict();
        }
        woken = false;
        TIMER(S3C2800_TMDATA) = PERIOD_COUNTS;
        TIMER(S3C2800_TMCON) = S3C2800_TMCON_INT | S3C2800_TMCON_RUN;
        TIMER(S3C2800_TMDATA) = UINT16_MAX;
        while (!woken) {
        }
        to_handler += UINT16_MAX - at_handler;
        to_task += UINT16_MAX - at_task;
    }
    MK_Stop();

    /* A reading is up to a count early. */
    bench_print_figure("to_handler",
                       (to_handler / ROUNDS + 1) * CYCLES_PER_COUNT);
    bench_print_figure("to_task", (to_task / ROUNDS + 1) * CYCLES_PER_COUNT);
    MK_Exit(0);
}

int main(void)
{
    static MK_TASK tasks[2];
    static MK_STACK(stacks[2], 2048);
    static MK_IRQ irq;

    MK_Init(&(MK_CONFIG){ .tick_us = BENCH_TICK_US });
    MK_SemaphoreCreate(&signal, "signal", 0, 1);
    MK_IrqAttach(&irq, "timer", S3C2800_INT_TIMER(2), 0, 0, on_timer, NULL);
    MK_IrqEnable(&irq);
    MK_TaskCreate(&tasks[0], "woken", wake, NULL, stacks[0], sizeof stacks[0],
                  1, MK_FIFO);
    MK_TaskCreate(&tasks[1], "driver", drive, NULL, stacks[1], sizeof stacks[1],
                  9, MK_FIFO);
    MK_Start();
}
